"""Wear and money, year by year. Year 0 is the day of purchase; the rest pay at their end."""

from __future__ import annotations

import numpy as np

from pysizing._checks import Floats
from pysizing.sizing.economics.settings import Lifetime


def discounts(lifetime: Lifetime) -> Floats:
    """Return what one unit of money in each year from 0 is worth today."""
    return (1 + lifetime.discount_rate) ** -np.arange(lifetime.years + 1.0)


def growth(lifetime: Lifetime, escalation: float) -> Floats:
    """Return a price in each year from 1, as a multiple of today's."""
    return (1 + escalation) ** np.arange(float(lifetime.years))


def wear(lifetime: Lifetime) -> tuple[Floats, Floats]:
    """Return the share of the PV and of the battery that is left in each year from 1."""
    age = np.arange(float(lifetime.years))
    battery_age = age % lifetime.battery_years
    return (1 - lifetime.pv_ageing) ** age, (1 - lifetime.battery_ageing) ** battery_age


def wear_at_end(lifetime: Lifetime) -> tuple[float, float]:
    """Return the share of the PV and of the battery that is left on the last day of each."""
    oldest = min(lifetime.battery_years, lifetime.years)
    return (1 - lifetime.pv_ageing) ** lifetime.years, (1 - lifetime.battery_ageing) ** oldest


def ages(lifetime: Lifetime, bought_escalation: float, sold_escalation: float) -> Floats:
    """Return a row for each state of wear, as the kernel's Age. Years in one state share a run."""
    states, state = np.unique(np.column_stack(wear(lifetime)), axis=0, return_inverse=True)
    worths = (
        np.bincount(state.ravel(), discounts(lifetime)[1:] * growth(lifetime, escalation))
        for escalation in (bought_escalation, sold_escalation)
    )
    return np.column_stack([states, *worths])


def equipment_flows(lifetime: Lifetime, pv_price: float, battery_price: float) -> dict[str, Floats]:
    """Return what equipment bought at these prices costs in each year from 0."""
    years, battery_years = lifetime.years, lifetime.battery_years
    capital, upkeep, replacement, salvage = np.zeros((4, years + 1))
    capital[0] = pv_price + battery_price
    upkeep[1:] = lifetime.pv_upkeep * pv_price + lifetime.battery_upkeep * battery_price
    replacement[battery_years:years:battery_years] = lifetime.replacement_share * battery_price
    last_price = battery_price * (lifetime.replacement_share if battery_years < years else 1)
    salvage[-1] -= last_price * (-years % battery_years) / battery_years
    return {"capital": capital, "upkeep": upkeep, "replacement": replacement, "salvage": salvage}


def ownership_factors(lifetime: Lifetime) -> tuple[float, float]:
    """Return the present cost of owning PV, and a battery, as multiples of the price paid."""
    pv, battery = (
        float((sum(equipment_flows(lifetime, *prices).values()) * discounts(lifetime)).sum())
        for prices in ((1, 0), (0, 1))
    )
    return pv, battery


def payback_years(savings: Floats) -> float:
    """Return the time from which the sum of the savings in years 0, 1, ... stays at zero or more.

    A year's saving is taken to come evenly over it. If that time never comes, it is infinite.
    """
    balance = np.cumsum(savings)
    behind = np.flatnonzero(balance < 0)
    if len(behind) == 0:
        return 0.0
    year = int(behind[-1])
    return np.inf if year + 1 == len(savings) else year + float(-balance[year] / savings[year + 1])
