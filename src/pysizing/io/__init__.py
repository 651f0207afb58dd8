"""Reading load, solar and weather files as they were downloaded."""

from pysizing.io.readers import read_load, read_series, read_solar
from pysizing.io.source import CoarseDataError

__all__ = ["CoarseDataError", "read_load", "read_series", "read_solar"]
