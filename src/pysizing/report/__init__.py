"""Showing a result: its plots, a page to hand to an installer, and tables in Jupyter."""

from pysizing.report.page import write_report

__all__ = ["write_report"]
