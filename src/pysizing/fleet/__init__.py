"""Sizing many homes, on one machine or a cluster, so that no finished home is lost."""

from pysizing.fleet.many import size_many

__all__ = ["size_many"]
