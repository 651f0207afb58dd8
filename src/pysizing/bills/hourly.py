"""From totals to hours: match a home, generate from it, and scale each period to its bill.

Equation numbers are those of Sun, Kazhamiaka, Keshav and Rosenberg, "Using Synthetic Traces for
Robust Energy System Sizing", section 5.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing import _checks
from pysizing._checks import Floats
from pysizing._text import figure, percent
from pysizing.bills.library import Home, day_of_year, modelled_loads, modelled_solar, own_library
from pysizing.bills.periods import Bills
from pysizing.bills.totals import as_bills
from pysizing.errors import InputError
from pysizing.traces.notes import Notes
from pysizing.traces.timeline import YEAR_DAYS

if TYPE_CHECKING:
    import pandas as pd

POOR_DISTANCE = 0.2
MOST_KW_PER_KWP = 1.1  # over an hour
USUAL_KWH_A_YEAR = (300, 200_000)


def load_from_bills(
    kwh: Any,
    *,
    library: Any = None,
    southern: bool = False,
    column: str | int | None = None,
    seed: int = 0,
) -> pd.Series:
    """Make an hourly load that adds up to each bill.

    The library's home with the most alike seasons lends its hours: an ARMA model of it is sampled,
    and each period is scaled to its total.

    Parameters
    ----------
    kwh : array-like, mapping, Series or path
        12 monthly, 52 weekly or 365 daily totals from 1 January; totals by month, by first day or
        by (first day, last day); or a file of any of these (docs/bills.md).
    library : folder or mapping, optional
        Meter files, or traces by name, each of a year or more. Modelled households by default.
    southern : bool
        Whether the modelled households have their winter in July.
    column : str or int, optional
        The title or the number of the totals, in a table with several columns of numbers.
    seed : int

    Returns
    -------
    pandas.Series
        In kW, on local standard time. Its `attrs` hold the `match`'s name, its `distance` from
        0 to 2, and `notes`.

    Warns
    -----
    DataWarning
        If the match is poor, or the yearly total is not that of a home.
    """
    seed, southern = _checks.whole("seed", seed), _checks.instance("southern", southern, bool)
    bills, notes = as_bills(kwh, column=column, kind="load"), Notes()
    _check_load(bills, notes)
    homes = modelled_loads(southern) if library is None else own_library(library, "load", notes)
    return _hourly(bills, homes, "load", notes, seed).rename("load_kw")


def solar_from_bills(
    kwh: Any, *, kwp: float, library: Any = None, column: str | int | None = None
) -> pd.Series:
    """Make hourly solar that adds up to each period's yield.

    The library's trace with the most alike seasons is scaled to each total. It is not sampled
    through ARMA as in the paper, since that noise brightens the dull spells that decide a size.

    Parameters
    ----------
    kwh : array-like, mapping, Series or path
        What the panels made, in any form that `load_from_bills` takes.
    kwp : float
        The size of those panels, in kW (peak).
    library : folder or mapping, optional
        Solar files, or traces by name, of any size. By default, panels modelled in the typical
        weather of two places, for either hemisphere.
    column
        As for `load_from_bills`.

    Returns
    -------
    pandas.Series
        In kW per kWp, with `attrs` as from `load_from_bills`.

    Warns
    -----
    DataWarning
        If the match is poor, or there is no `library`.
    """
    kwp = _checks.number("kwp", kwp, above=0)
    bills, notes = as_bills(kwh, column=column, kind="solar"), Notes()
    homes = modelled_solar() if library is None else own_library(library, "solar", notes)
    if library is None:
        notes.warn(
            "Solar totals do not show the runs of dull days that decide a size, and with another "
            "place's weather it often comes out too small. Give hourly solar or weather for the "
            "site, which PVGIS and PVWatts offer free, or a library of panels nearby."
        )
    bills = replace(bills, kwh=bills.kwh / kwp)
    return _hourly(bills, homes, "solar", notes).rename("solar_kw_per_kwp")


def nearest(bills: Bills, homes: list[Home]) -> tuple[Home, float]:
    """Return the home whose shares of the total are nearest to the bills' (equations 15 and 16).

    Days and weeks are compared by the month, since no other home had the same weather.
    """
    known = ~np.isnan(bills.kwh)
    by = bills.edges[:-1].astype("datetime64[M]") if bills.are_short else bills.edges[:-1]
    groups = np.unique(by, return_inverse=True)[1]
    days = day_of_year(np.arange(bills.edges[0], bills.edges[-1]))
    firsts = bills.days.cumsum() - bills.days

    def shares(kwh: Floats) -> Floats:
        totals = np.bincount(groups[known], kwh[known])
        return totals / (totals.sum() or 1)

    wanted = shares(bills.kwh)
    daily = (home.hours.reshape(YEAR_DAYS, 24).sum(axis=1)[days] for home in homes)
    distances = [np.abs(shares(np.add.reduceat(kwh, firsts)) - wanted).sum() for kwh in daily]
    return homes[int(np.argmin(distances))], float(min(distances))


def _check_load(bills: Bills, notes: Notes) -> None:
    known = ~np.isnan(bills.kwh)
    yearly = bills.kwh[known].sum() / bills.days[known].sum() * YEAR_DAYS
    cure = "Check that each is the whole period's energy in kWh, and not a reading of the meter."
    if not USUAL_KWH_A_YEAR[0] <= yearly <= USUAL_KWH_A_YEAR[1]:
        notes.warn(f"The bills come to {figure(yearly)} kWh a year, unusual for a home. {cure}")
    elif len(bills.kwh) >= 12 and np.all(np.diff(bills.kwh) > 0):
        notes.warn(f"Every bill is larger than the one before. {cure}")
    if bills.is_net:
        notes.warn(
            "The bills also show export, so their import is less than the home's load and the "
            "size will be too small. Give totals of import + solar - export."
        )


def _hourly(bills: Bills, homes: list[Home], kind: str, notes: Notes, seed: int = 0) -> pd.Series:
    import pandas as pd

    home, distance = nearest(bills, homes)
    made = (
        f"The hourly {kind} is made from {np.sum(~np.isnan(bills.kwh)):,} totals and the hours of "
        f"{home.name}, the nearest of {len(homes):,} at a distance of {distance:.3f}."
    )
    for note in (*bills.notes, made, *home.notes):
        notes.add(note)
    if distance > POOR_DISTANCE:
        notes.warn(
            f"The {kind}'s match is poor: {percent(distance / 2, 2)} of its energy falls in other "
            "periods than on the bills, so its hours may be unlike the real ones. Check the "
            "totals, or give a library of like places."
        )
    days = day_of_year(np.arange(bills.edges[0], bills.edges[-1]))
    years = _sample(home, math.ceil(len(days) / 366), seed) if kind == "load" else home.hours
    by_day = years.reshape(-1, YEAR_DAYS, 24)
    shape = by_day[np.arange(len(days)) // 366 % len(by_day), days].ravel()
    periods = np.split(shape, 24 * bills.days.cumsum()[:-1])
    usual_day = home.hours.reshape(YEAR_DAYS, 24).mean(axis=0)
    for period, (hours, total) in enumerate(zip(periods, bills.kwh, strict=True)):
        most = MOST_KW_PER_KWP if kind == "solar" else math.inf
        if not hours.any() or total > most * np.count_nonzero(hours):  # the match was off then
            hours[:] = np.resize(usual_day, len(hours))
        if total > most * np.count_nonzero(hours):
            raise InputError(
                f"The solar for {bills.name(period)} is {figure(total)} kWh per kWp, which is "
                "more than the sun can give. Check kwp, and that the totals are in kWh."
            )
        hours[:] = _scaled(hours, total, most)
    values = np.concatenate(periods)
    series = pd.Series(values, pd.date_range(bills.edges[0], periods=len(values), freq="h"))
    series.attrs = {
        "notes": list(notes.publish()),
        "source": "bills",
        "typical_year": not bills.dated,
        "clock": "standard",
        "match": home.name,
        "distance": distance,
    }
    return series


def _sample(home: Home, years: int, seed: int) -> Floats:
    """Draw years of load from an ARMA model of the home."""
    from pysizing.generators import Arma

    return Arma("load").fit(home.hours).sample(years, seed, threads=1, progress=False)


def _scaled(shape: Floats, total: float, most: float) -> Floats:
    """Return min(gain x shape, most), with the gain at which it sums to `total`."""
    free, left = shape > 0, total
    while True:
        scaled = shape * (left / (shape[free].sum() or 1))
        if not (over := free & (scaled > most)).any():
            return np.minimum(scaled, most)
        free &= ~over
        left -= most * over.sum()
