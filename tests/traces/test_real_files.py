"""Pairing what the readers make of real downloads."""

import numpy as np
import pandas as pd
import pytest
from helpers.clocked import said
from numpy.testing import assert_allclose

import pysizing as ps
from pysizing.traces import pair


def test_utc_solar_meets_a_wall_clock_meter_with_a_leap_day_and_a_june_start(shared):
    meter = shared / "formats/austria_portal/wienernetze_2023-2024.csv"
    ninja = shared / "formats/renewables_ninja/ninja_250kw_nl_2019.csv"
    both = pair(ps.read_load(meter), ps.read_solar(ninja))
    load, solar = (pd.Series(values, both.index()) for values in (both.load, both.solar))
    rows = pd.read_csv(meter, sep=";", decimal=",", usecols=range(4), header=0, names=list("dabk"))
    in_utc = pd.read_csv(ninja, comment="#", index_col=0).electricity / 250

    def metered(date, hour):
        return rows.k[(rows.d == date) & rows.a.str.startswith(hour)].sum()

    assert both.days == 366
    assert load["2023-07-20 18:00"] == pytest.approx(metered("20.07.2023", "19"))
    assert load["2024-02-29 18:00"] == pytest.approx(metered("29.02.2024", "18"))
    assert solar["2023-07-20 09:00"] == pytest.approx(in_utc["2019-07-20 08:00"])
    assert solar["2024-03-01 09:00"] == pytest.approx(in_utc["2019-03-01 08:00"])
    assert_allclose(solar["2024-02-29"], solar["2024-02-28"])


def test_sixteen_months_wrap_into_the_same_season(shared):
    path = shared / "data/konstanz/residential3.csv.gz"
    with pytest.warns(ps.DataWarning, match="Gaps in"):
        both = pair(ps.read_load(path), ps.read_solar(path, kwp=4), timezone="Europe/Berlin")
    assert both.time_at(both.wrap_to) == both.end.replace(year=2016)


def test_one_year_of_load_from_july_is_sized_on_ten_years_of_solar(shared):
    load = ps.read_load(shared / "data/ausgrid/home_012.csv.gz")
    year = ps.read_solar(shared / "formats/pvgis/tmy_45N_8E.csv").to_numpy()
    index = pd.date_range("2010", "2020", freq="h", inclusive="left")
    index = index[(index.month != 2) | (index.day != 29)]
    both = pair(load, pd.Series(np.outer(np.linspace(0.9, 1, 10), year).ravel(), index))
    paired = pd.Series(both.load, both.index())
    assert len(both.years()) == 10 and said(both, "The load is repeated")
    for number in (2010, 2011, 2019):
        assert paired[f"{number}-08-15 18:00"] == pytest.approx(load["2011-08-15 18"].mean())
