"""Small load and solar Series whose values tell when they were taken."""

import numpy as np
import pandas as pd


def times(start="2021-01-01", end=None, *, days=365, step="1h", tz=None):
    end = end or pd.Timestamp(start) + pd.Timedelta(days=days)
    return pd.date_range(start, end, freq=step, inclusive="left", tz=tz)


def tag(index):
    """A number that tells the year, month, day and hour: 21.070113 is 1 July 2021, 13:00."""
    return np.asarray(index.year % 100 + index.month / 1e2 + index.day / 1e4 + index.hour / 1e6)


def tagged(index):
    return pd.Series(tag(index), index)


def load_on(index):
    """A load that varies with the hour and the date of standard time, but not with the year."""
    return pd.Series(0.3 + index.hour / 24 + index.month / 12 + index.day / 100, index)


def sun_on(index):
    """About 1,500 kWh a year per kWp, peaking at noon, and likewise the same each year."""
    arc = np.maximum(np.cos(np.pi * (np.asarray(index.hour) + 0.5 - 12) / 12), 0)
    return pd.Series(arc * (0.4 + index.month / 60 + index.day / 500), index)


def in_zone(series, standard_hours, zone):
    """The same readings, given in standard time, as true instants in a time zone."""
    utc = (series.index - pd.Timedelta(hours=standard_hours)).tz_localize("UTC")
    return series.set_axis(utc.tz_convert(zone))


def on_wall_clock(series, standard_hours, zone):
    return in_zone(series, standard_hours, zone).tz_localize(None)


def with_attrs(series, **attrs):
    series = series.copy()
    series.attrs = attrs
    return series


def said(result, words):
    return any(words in note for note in result.notes)
