"""The numbers on the page, against hand-worked cases and the public functions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers.homes import LOSSLESS, home

import pysizing as ps
from pysizing.report import units
from pysizing.report.alternatives import alternatives
from pysizing.report.flows import Installation, balance

LOAD, SOLAR = home()
SUN = np.repeat([0, 1.0, 0], [8, 8, 8])
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def steady(days, start=None):
    """1 kW of load, 8 hours of 3 kW and 10 kWh: each day has 8 direct, 10 stored and 6 unmet."""
    load, solar = np.ones(24 * days), np.tile(SUN, days)
    if start:
        index = pd.date_range(start, periods=len(load), freq="h")
        load, solar = pd.Series(load, index), pd.Series(solar, index)
    return Installation(3, 10, LOSSLESS, ps.Scenarios.from_windows(load, solar, [0], days=1))


@pytest.mark.parametrize("years", [1, 4])
def test_a_hand_worked_year_has_no_free_first_charge_and_years_are_averaged(years):
    found = balance(steady(365 * years))
    assert found.periods[::11] == ["Jan", "Dec"]
    daily = {"load": 24, "direct": 8, "from_battery": 10, "unmet": 6}
    for name, kwh in (daily | {"solar": 24, "to_battery": 10, "curtailed": 6}).items():
        assert getattr(found.kwh, name) == pytest.approx(kwh * MONTH_DAYS)


def test_less_than_a_year_keeps_its_order_and_marks_part_months():
    found = balance(steady(60, "2022-11-21"))
    assert found.periods == ["Nov (part)", "Dec", "Jan (part)"]
    assert found.kwh.load == pytest.approx(24 * np.array([10, 31, 19]))


def test_bare_scenarios_are_averaged_over_parts_of_the_window():
    scenarios = ps.Scenarios(np.outer([1, 3], np.ones(24 * 25)), np.zeros((2, 24 * 25)))
    found = balance(Installation(0, 0, LOSSLESS, scenarios))
    assert (found.monthly, found.periods[0], found.periods[-1]) == (False, "To day 3", "To day 25")
    assert found.kwh.unmet == pytest.approx(48 * np.array([3] * 8 + [1]))


def test_the_battery_gives_back_what_its_efficiencies_allow():
    scenarios = ps.Scenarios.from_windows(LOAD, SOLAR, [0], days=1)
    kwh = balance(Installation(5, 12, ps.Battery(min_soc=0.2), scenarios)).kwh
    assert kwh.direct + kwh.from_battery + kwh.unmet == pytest.approx(kwh.load)
    assert kwh.from_battery.sum() == pytest.approx(kwh.to_battery.sum() * 0.99 / 1.11)


@pytest.mark.parametrize(
    "options", [{"pv_max_kw": 9}, {"method": "snc"}, {"space": ps.SearchSpace(12, 60, 12, 12)}]
)
def test_each_alternative_is_what_size_gives_with_the_same_limits(options):
    def size(target):
        try:
            return ps.size(LOAD, SOLAR, target, n_scenarios=20, **options)
        except ps.InfeasibleError:
            return None

    rows = alternatives(size(ps.Target(limit=0.1, days=30, confidence=0.8)))
    assert [row.target.limit for row in rows] == [0.02, 0.05, 0.1, 0.2, 0.3, 0.1, 0.1]
    assert [row.target.confidence for row in rows[-3:]] == [0.8, 0.9, 0.5]
    for row in rows:
        expected = size(row.target)
        assert (row.system and row.system.cost) == (expected and expected.cost)


def test_there_is_no_row_for_a_target_that_cannot_be_posed():
    target = ps.Target(limit=0, days=10)
    rows = alternatives(ps.size(LOAD, SOLAR, target, n_scenarios=20))
    assert rows[0].chosen
    assert [row.target for row in rows[1:]] == [
        replace(target, limit=0.001),
        replace(target, limit=0.01),
        replace(target, confidence=0.9),  # 99% would need 99 scenarios
    ]


def test_quantities_are_written_in_units_that_suit_them():
    written = [
        *map(units.power, (0, 0.05, 22.6, 9000, 50_000, 2e7)),
        units.energy(0.5),
        *(units.money(amount, sign) for amount, sign in ((1234.4, "$"), (-0.25, "EUR"), (7, ""))),
        units.money(51_234_567),
        units.share(99_999, 100_000),
    ]
    assert " | ".join(written).replace("\N{NO-BREAK SPACE}", " ") == (
        "0 kW | 50 W | 22.6 kW | 9,000 kW | 50 MW | 20 GW | 500 Wh | "
        "$1,234 | \N{MINUS SIGN}EUR 0.25 | 7 | 51.23 million | over 99.9%"
    )
