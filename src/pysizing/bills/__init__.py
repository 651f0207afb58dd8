"""Hourly load or solar from the totals on bills."""

from pysizing.bills.hourly import load_from_bills, solar_from_bills

__all__ = ["load_from_bills", "solar_from_bills"]
