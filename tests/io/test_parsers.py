"""Properties of the parsers: what was written comes back, and no input crashes them."""

import contextlib
import csv
import functools
import io
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from helpers.meter_files import LOADS, SOLARS
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pysizing as ps
from pysizing.io import cells, grids, registers, units
from pysizing.io.dates import parse_moments
from pysizing.io.numbers import parse_numbers

SPELLINGS = [
    *("%Y-%m-%dT%H:%M:%S", "%Y/%m/%d %H:%M", "%d.%m.%Y %H:%M", "%d.%m.%Y %H.%M", "%d-%m-%Y %Hh%M"),
    *("%m/%d/%Y %I:%M %p", "%d/%m/%Y, %I:%M:%S%p", "%Y%m%d%H%M", "%Y%m%d:%H%M", "%d-%b-%Y %H:%M"),
    *("%a, %d %b %Y %H:%M:%S", "%B %d, %Y at %I:%M %p", "%a %b %d %H:%M:%S %Y", "%H:%M %d/%m/%Y"),
]


def parse_dates(texts):
    moments = parse_moments(cells.as_cells(texts))
    return (moments.day + np.nan_to_num(moments.clock)).astype("int64").astype("datetime64[s]")


@given(
    st.lists(st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)), max_size=8),
    st.sampled_from(SPELLINGS),
)
@settings(max_examples=80)
def test_dates_come_back(times, spelling):
    times = [time.replace(second=0, microsecond=0) for time in [*times, datetime(2024, 3, 25)]]
    assert parse_dates([time.strftime(spelling) for time in times]).tolist() == times


@pytest.mark.parametrize(
    "names",
    [
        "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
        "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu",
    ],
)
def test_month_names(names):
    dates = parse_dates([f"5 {name} 2024" for name in names.split()])
    assert dates.tolist() == [datetime(2024, month, 5) for month in range(1, 13)]


@given(
    st.lists(st.integers(-(10**11), 10**11), max_size=8),
    st.sampled_from([".,", ",.", ", ", ".'", ",\u202f", ".", ","]),
    st.integers(1, 4),
)
def test_numbers_come_back(wholes, marks, places):
    values = [whole / 10**places for whole in [*wholes, 5]]
    spelling = str.maketrans({".": marks[0], ",": marks[1:]})
    assert (
        parse_numbers([f"{x:,.{places}f}".translate(spelling) for x in values]).tolist() == values
    )


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *(
            ("USAGE_KWH", "kWh"),
            ("UsageKwh", "kWh"),
            ("Zużycie w kWh", "kWh"),
            ("P (kWatts)", "kW"),
        ),
        *(
            ("usage k wh", "kWh"),
            ("kilowatt-hours", "kWh"),
            ("Effekt kWh/h", "kW"),
            ("load_mw", "MW"),
        ),
        *(("TotWhOut", "Wh"), ("GHI (W/m2)", None), ("Week", None)),
    ],
)
def test_units(heading, unit):
    assert getattr(units.in_heading(heading), "name", None) == unit


@given(
    st.lists(
        st.lists(
            st.from_regex(r'[a-zé]([a-z;,|" ]*[a-z])?', fullmatch=True), min_size=1, max_size=3
        ),
        min_size=2,
        max_size=5,
    ),
    st.sampled_from(",;\t|"),
)
def test_cells_come_back(rows, separator):
    rows = [[str(number), *row] for number, row in enumerate(rows)]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(
        rows
    )
    grid = cells.from_content(text.getvalue())
    assert [grid.row(index) for index in range(len(grid))] == rows


@given(st.lists(st.tuples(st.integers(1, 200), st.integers(0, 50)), min_size=1, max_size=30))
def test_averaging_agrees_with_a_plain_mean_of_minutes(pieces):
    minutes, rates = np.array(pieces).T
    _, means = grids.averaged(60 * (np.cumsum(minutes) - minutes), 60 * minutes, 1.0 * rates, 60)
    np.testing.assert_allclose(means, np.repeat(rates, minutes), atol=1e-9)


@given(
    st.lists(st.integers(1, 9), min_size=30, max_size=60),
    st.integers(1, 20),
    st.integers(1, 5),
    st.sampled_from([0, 700, 99_999]),
)
def test_a_glitch_leaves_a_register_its_total(rises, at, length, stray):
    readings = 1000.0 + np.cumsum([0, *rises])
    readings[at : at + length] = stray
    assert registers.mend(900 * np.arange(len(readings)), readings).increments.sum() == sum(rises)


@pytest.mark.usefixtures("unwarned")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(
    max_examples=80,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(st.sampled_from(sorted(LOADS | SOLARS)), st.integers(1, 40), st.data())
def test_a_damaged_file_is_read_or_refused(write, name, count, data):
    text = "\n".join(_text(name).split("\n")[:count])
    for _ in range(data.draw(st.integers(0, 3))):
        at = data.draw(st.integers(0, len(text)))
        piece = data.draw(st.text('0129.,;:-/" \ne<{', max_size=4))
        text = text[:at] + piece + text[at + data.draw(st.integers(0, 12)) :]
    with contextlib.suppress(ps.InputError):
        series = ps.read_load(write(text)) if name in LOADS else ps.read_solar(write(text), kwp=4)
        assert isinstance(series.index, pd.DatetimeIndex)
        assert series.index.freq is not None
        assert 0 <= series.min() <= series.max() < np.inf


@functools.cache
def _text(name):
    return (LOADS | SOLARS)[name].text()
