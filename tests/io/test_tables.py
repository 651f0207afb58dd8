"""Hand-worked cases: steps, gaps, registers, clock changes, warnings and refusals."""

import gzip
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers.meter_files import BOTH, LOADS, SOLARS, home

import pysizing as ps
from pysizing.io import CoarseDataError, cells, read_series, source

NAN = np.nan


def table(header, times, *columns):
    lines = (",".join(map(str, row)) for row in zip(times, *columns, strict=True))
    return "\n".join([header, *lines])


def hours(count, start="2024-01-20", step="h"):
    return pd.date_range(start, periods=count, freq=step)


def test_missing_rows_and_empty_cells_are_gaps(write):
    text = table("time,kWh", hours(7, step="30min").delete(4), [1, "", "n/a", 2, -9999, 0.5])
    load = ps.read_load(write(text))
    np.testing.assert_array_equal(load, [2, NAN, NAN, 4, NAN, NAN, 1])
    assert load.index.freq == "30min"


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_step_that_changes_keeps_the_energy_and_is_told_from_a_gap(stamps, write):
    starts = hours(12, step="15min").delete(5).append(hours(5, "2024-01-20 03:00"))
    lengths = pd.to_timedelta([15] * 11 + [60] * 5, "min")
    times = starts + lengths if stamps == "end" else starts
    load = ps.read_load(write(table(f"{stamps},kWh", times, [0.25] * 11 + [2] * 5)))
    np.testing.assert_allclose(load, [1] * 5 + [NAN] + [1] * 6 + [2] * 20)
    assert load.index[0] == starts[0]


def test_days_of_zeros_are_gaps_in_a_home_but_not_in_a_charger(write):
    load = home("1h").load.mask(lambda each: each.index.day == 12, 0)
    assert ps.read_load(write(table("time,load_kw", load.index, load))).isna().sum() == 24
    assert ps.read_load(write(table("time,charger_kw", load.index, load))).notna().all()


def test_daily_totals_before_the_hours_begin_are_spread(write):
    times = hours(5, step="D").append(hours(48, "2024-01-25"))
    with pytest.warns(ps.DataWarning, match="5 readings of the load cover many hours"):
        load = ps.read_load(write(table("time,Usage (kWh)", times, [12] * 5 + [1, 2] * 24)))
    np.testing.assert_allclose(load, [0.5] * 120 + [1, 2] * 24)


def test_a_logger_that_writes_when_it_likes_is_averaged(write):
    seconds = np.cumsum(np.random.default_rng(0).integers(1, 20, 2000))
    watts = 500 + 100 * (np.arange(2000) % 7)
    load = ps.read_load(
        write(table("time,W", pd.Timestamp("2024-01-20") + seconds * pd.Timedelta("1s"), watts))
    )
    assert load.index.freq == "min"
    assert load.sum() * 60 == pytest.approx(np.diff(seconds) @ watts[:-1] / 1000, rel=0.005)


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ([500, 501, 503, 504, 506, 507, 509, 510], [1, 2, 1, 2, 1, 2, 1]),
        ([500, 501, 503, 0, 507, 508, 510, 511], [1, 2, 2, 2, 1, 2, 1]),
        ([500, 501, 503, 9999, 507, 508, 510, 511], [1, 2, 2, 2, 1, 2, 1]),
        ([997, 998, 999, 1, 2, 4, 5, 7], [1, 1, 1, 1, 2, 1, 2]),
        ([900, 901, 903, 300, 301, 303, 304, 306], [1, 2, NAN, 1, 2, 1, 2]),
        ([500, 501, 503, 80000, 80001, 80003, 80004, 80006], [1, 2, NAN, 1, 2, 1, 2]),
    ],
    ids=["sound", "dip", "spike", "reset", "new meter below", "new meter above"],
)
def test_running_totals(readings, expected, write):
    load = ps.read_load(write(table("time,Meter reading (kWh)", hours(8), readings)))
    np.testing.assert_allclose(load, expected)


def test_an_outage_in_a_running_total_is_spread_like_the_usual_day(write):
    day = np.maximum(np.sin((np.arange(24) - 5.5) * np.pi / 12), 0)
    totals = np.cumsum([100, *np.tile(day, 6)])
    keep = (np.arange(145) <= 48) | (np.arange(145) >= 96)
    path = write(table("time,Total yield (kWh)", hours(145)[keep], totals[keep]))
    with pytest.warns(ps.DataWarning, match="hours apart"):
        np.testing.assert_allclose(ps.read_solar(path, kwp=1), np.tile(day, 6), atol=1e-4)


@pytest.mark.parametrize(
    "zone", ["Europe/Berlin", "Europe/London", "America/Denver", "Australia/Sydney"]
)
@pytest.mark.parametrize("label", ["start", "end", "end by the old clock", "newest first"])
def test_daylight_saving_is_taken_out(zone, label, write):
    starts = pd.date_range("2023-01-10", "2023-12-01", freq="30min", tz=zone)
    starts = starts[starts.day_of_week >= 5]
    values = 1 + np.arange(len(starts)) % 11 / 10
    step = pd.Timedelta("30min")
    times = {
        "end": (starts + step).tz_localize(None),
        "end by the old clock": starts.tz_localize(None) + step,
    }
    order = slice(None, None, -1 if label == "newest first" else 1)
    heading = "end" if label in times else "start"
    text = table(f"{heading},kW", times.get(label, starts.tz_localize(None))[order], values[order])
    load = ps.read_load(write(text))
    standard = starts.tz_convert(None) + min(time.utcoffset() for time in starts[::100])
    assert load.attrs["clock"] == "standard"
    assert list(load.dropna().index) == list(standard)
    np.testing.assert_array_equal(load.dropna(), values)


def test_days_of_23_and_25_numbered_hours(write):
    for day, count in (("30/03/2024", 71), ("26/10/2024", 73)):
        times = pd.date_range(pd.to_datetime(day, dayfirst=True), periods=count, freq="h", tz="CET")
        number = pd.Series(1, times).groupby(times.date).cumsum()
        values = 1 + np.arange(count) % 5
        text = table("Fecha,Hora,Consumo_kWh", times.strftime("%d/%m/%Y"), number, values)
        np.testing.assert_array_equal(ps.read_load(write(text)), values)


def test_an_ordinary_gap_is_not_taken_for_a_clock_change(write):
    times = hours(100, "2024-03-29").delete(30)
    load = ps.read_load(write(table("time,kW", times, 1 + np.arange(99) % 3)))
    assert list(load.dropna().index) == list(times)


def test_offsets_that_change_give_a_zone(write):
    times = pd.date_range("2024-10-26", periods=72, freq="h", tz="Europe/Paris")
    load = ps.read_load(write(table("time,kW", times, 1 + np.arange(72) % 3)))
    assert [str(time) for time in load.index] == [str(time) for time in times]


def test_overlapping_downloads_count_once(write):
    times, values = hours(6), [1, 3, 2, 4, 1, 2]
    text = "\n".join(
        [table("time,kWh", times[:4], values[:4]), table("time,kWh", times[2:], values[2:])]
    )
    np.testing.assert_array_equal(ps.read_load(write(text)), values)


def test_blocks_of_export_under_their_own_header_are_set_apart(write):
    used = table("Energy Delivered time period,Usage (kWh)", hours(4), [1, 3, 2, 4])
    sent = table("Energy Received time period,Usage (kWh)", hours(4), [0, 5, 6, 0])
    with pytest.warns(ps.DataWarning, match=r"also exports \(11 kWh, against 10 kWh"):
        np.testing.assert_array_equal(ps.read_load(write(f"{used}\n\n{sent}")), [1, 3, 2, 4])


def test_a_net_meter_gives_its_import_with_a_warning(write):
    with pytest.warns(ps.DataWarning, match="also exports"):
        load = ps.read_load(write(table("time,Net (kWh)", hours(4), [1, -2, 3, 1])))
    np.testing.assert_array_equal(load, [1, 0, 3, 1])


def test_generation_that_is_really_export_is_warned_of(write):
    net = home("1h").eval("load - pv")
    path = write(
        table("time,Consumption kWh,Generation kWh", net.index, net.clip(0), (-net).clip(0))
    )
    with pytest.warns(ps.DataWarning, match="also exports"):
        ps.read_load(path)
    with pytest.warns(ps.DataWarning, match="what a meter exported"):
        ps.read_solar(path, kwp=4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", sorted(BOTH.keys() - {"australian days"}))
def test_a_file_with_the_whole_load_gives_no_warning(name, write):
    assert ps.read_load(write(BOTH[name].text())).notna().all()


def test_implausible_totals_are_warned_of(write):
    with pytest.warns(ps.DataWarning, match="kWh a year, where a home"):
        ps.read_load(write(LOADS["plain"].text()), unit="W")
    with pytest.warns(ps.DataWarning, match="panels do not give"):
        ps.read_solar(write(SOLARS["by day only"].text()), kwp=1)
    with pytest.warns(ps.DataWarning, match="states 4 kWp"):
        ps.read_solar(write(SOLARS["ninja"].text()), kwp=5)


def test_an_unreadable_cell_is_a_gap_with_its_line_named(write):
    with pytest.warns(ps.DataWarning, match="'err' on line 3"):
        load = ps.read_load(write(table("time,kW", hours(4), [1, "err", 3, 1])))
    np.testing.assert_array_equal(load, [1, NAN, 3, 1])


ONE_DAY = hours(4, "2024-02-01").strftime("%d/%m/%Y %H:%M")
AMBIGUOUS = {
    "date_order": (table("time,kW", ONE_DAY, [1, 3, 2, 4]), "dmy"),
    "column": (table("time,a_kw,b_kw", hours(4, "2024-02-01"), [4, 2, 3, 1], [1, 3, 2, 4]), "b"),
    "unit": (table("time,value", hours(4, "2024-02-01"), [1, 3, 2, 4]), "kW"),
    "decimal": (table("time,W", hours(4, "2024-02-01"), [f'"{n},000"' for n in (1, 3, 2, 4)]), "."),
}


@pytest.mark.parametrize("option", AMBIGUOUS)
def test_an_ambiguity_names_the_option_that_settles_it(option, write):
    text, answer = AMBIGUOUS[option]
    with pytest.raises(ps.InputError, match=rf"file\.csv.*{option} \(--"):
        ps.read_load(write(text))
    load = ps.read_load(write(text), **{option: answer})
    assert (load.index[0], list(load)) == (pd.Timestamp("2024-02-01"), [1, 3, 2, 4])


def test_columns_can_be_chosen_by_number_and_added(write):
    path = write(AMBIGUOUS["column"][0])
    assert list(ps.read_load(path, column=2)) == [4, 2, 3, 1]
    assert list(ps.read_load(path, column="a_kw + b_kw")) == [5, 5, 5, 5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("Dear customer,\nyour bill is attached.", "Line 1 is 'Dear customer,'"),
        (b"%PDF-1.7", "is a PDF"),
        (b"\x00\x01\x02\x03" * 99, "not text"),
        (b"\x1f\x8b\x08 broken", "cannot be unpacked"),
        (b"PAR1 broken", "not a Parquet file"),
        ("<html><body>Please log in</body></html>", "web page"),
        ("<feed><entry>", "not valid XML.*line 1"),
        ('<!DOCTYPE a [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><feed>&b;</feed>', "XML entities"),
        ('{"values": [', "not valid JSON"),
        ("1.5\n2.5\noops\n1.5\n2.5", "Line 3 has 'oops'"),
        ("1.5\n-2.5\n1.5", "number 2 is negative"),
        (
            "200,1,E1,1,E1,N1,1,KWH,30,\n300,20240101" + ",1" * 40 + ",A",
            "Line 2 does not have the 48",
        ),
        (
            table("time,kW", hours(3), ["0,5", "1,25", "0,75"]),
            "more fields than headings on line 2",
        ),
        (table("time,kW", hours(3), [1, '"2', 3]), "Line 3 opens a quotation"),
        (table("time,Gas (m3)", hours(3), [1, 3, 2]), "no column of electric"),
        (table("time,kW", hours(3).repeat(2), range(6)), "Lines 2 and 3 have the same time"),
        (
            table("time,kW", [*hours(9), "2024-02-30 00:00", "2024-02-31 00:00"], range(11)),
            "line 11",
        ),
        (
            table("time,kW", [*hours(9, step="min"), "2124-01-01 00:00"], range(10)),
            "over the limit",
        ),
        (table("load_kw,pv_kw", [1.5, 2.5] * 30, [0.5, 0.1] * 30), "step_hours"),
        (SOLARS["pvwatts"].text(), "swapped"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_file_of_the_wrong_kind_is_refused(content, message, write):
    with pytest.raises(ps.InputError, match=message):
        ps.read_load(write(content))


def test_solar_needs_a_size_and_the_sun(write):
    with pytest.raises(ps.InputError, match=r"kwp \(--kwp\).*suggests about 3\.\d"):
        ps.read_solar(write(SOLARS["by day only"].text()))
    with pytest.raises(ps.InputError, match="swapped"):
        ps.read_solar(write(LOADS["plain"].text()), kwp=1)
    with pytest.raises(ps.InputError, match="not weather"):
        ps.read_solar(write(SOLARS["ninja"].text()), tilt_deg=20)


@pytest.mark.parametrize(
    "text",
    [
        table("date,kWh", hours(40, step="D").date, range(40)),
        table("time,kWh", hours(12, step="MS") + pd.Timedelta("9h"), range(12)),
        table("Date,kWh", range(44927, 44967), [10.5, 12.25] * 20),
        "300\n" * 12,
    ],
)
def test_bills_are_told_apart(text, write):
    with pytest.raises(CoarseDataError, match="load_from_bills"):
        ps.read_load(write(text))


def test_size_limits(write, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1_000_000)
    for content in (b"1\n" * 600_000, gzip.compress(b"1\n" * 600_000)):
        with pytest.raises(ps.InputError, match="limit of 1 MB"):
            ps.read_load(write(content))
    monkeypatch.setattr(cells, "MAX_ROWS", 100)
    with pytest.raises(ps.InputError, match="limit of 100 rows"):
        ps.read_load(write(LOADS["plain"].text()))


@pytest.mark.parametrize(
    "text",
    [
        "0.5\n1.25\n2",
        "\ufeffload\r\n0.5 \r\n\r\n1.25\r\n2\r\n\r\n",
        "Last\n0,5\n1,25\n2",
        "W\n500\n1,250\n2,000",
    ],
)
def test_one_value_a_line(text, write):
    load = ps.read_load(write(text), step_hours=0.5)
    assert list(load) == [0.5, 1.25, 2]
    assert (str(load.index[-1]), load.attrs["typical_year"]) == ("2001-01-01 01:00:00", True)


def test_one_value_a_line_of_pv_given_as_the_load_is_warned_of(write):
    with pytest.warns(ps.DataWarning, match="swapped"):
        ps.read_load(write("\n".join(map(str, home("1h", days=12).pv))))


def test_commands_read_one_value_a_line_without_pandas(write):
    code = (
        "import sys; from pysizing.cli.inputs import read_traces;"
        "print(*read_traces(sys.argv[1], sys.argv[1], {'kwp': 2}), 'pandas' in sys.modules)"
    )
    command = [sys.executable, "-c", code, write("kW\r\n0,5\r\n1\r\n")]
    assert subprocess.check_output(command, text=True) == "[0.5 1. ] [0.25 0.5 ] False\n"


def test_other_quantities_keep_their_unit_and_sign(write):
    prices = read_series(
        write(table("time,Price (EUR/MWh)", hours(4, step="15min"), [9, -5, 7, 8]))
    )
    assert (prices.name, prices.attrs["unit"], list(prices)) == (
        "Price (EUR/MWh)",
        "EUR/MWh",
        [9, -5, 7, 8],
    )
    monthly = read_series(write("month,price\n2024-01-01,3\n2024-02-01,4\n2024-03-01,5"))
    assert monthly["2024-01-31":"2024-02-01"].tolist() == [3, 4]


def test_spreadsheet_serial_times(write):
    serials = [f"{45311 + hour / 24:.5f}" for hour in range(4)]
    assert list(ps.read_load(write(table("Date,kW", serials, [1, 3, 2, 4]))).index) == list(
        hours(4)
    )


def test_green_button_links_each_block_to_its_type(write):
    def entry(own, content, *related):
        links = "".join(f'<link rel="related" href="{href}"/>' for href in related)
        return f'<entry><link rel="self" href="{own}"/>{links}<content>{content}</content></entry>'

    def stream(number, *values):
        readings = "".join(
            f"<IntervalReading><timePeriod><duration>3600</duration>"
            f"<start>{1704067200 + 3600 * hour}</start>"
            f"</timePeriod><value>{value}</value></IntervalReading>"
            for hour, value in enumerate(values)
        )
        return entry(f"M/{number}", "<MeterReading/>", f"T/{number}") + entry(
            f"M/{number}/B/1", f"<IntervalBlock>{readings}</IntervalBlock>"
        )

    types = "".join(
        entry(
            f"T/{n}",
            f"<ReadingType><flowDirection>{way}</flowDirection><uom>{uom}</uom></ReadingType>",
        )
        for n, way, uom in ((1, 19, 72), (2, 1, 72), (3, 1, 169))
    )
    zone = entry("L", "<LocalTimeParameters><tzOffset>-18000</tzOffset></LocalTimeParameters>")
    text = f"<feed>{types}{zone}{stream(1, 0, 700)}{stream(2, 500, 250)}{stream(3, 8, 9)}</feed>"
    with pytest.warns(ps.DataWarning, match=r"exports \(0.7 kWh"):
        load = ps.read_load(write(text))
    assert (list(load), load.attrs["utc_offset_hours"]) == ([0.5, 0.25], -5)


def test_nem12_adds_controlled_load_and_leaves_null_intervals_as_gaps(write):
    day = "300,20240120" + ",0.5" * 48
    text = f"200,N,E1E2,1,E1,,1,KWH,30,\n{day},V\n400,1,2,N\n400,3,48,A\n"
    text += f"200,N,E1E2,2,E2,,1,KWH,30,\n{day},A"
    np.testing.assert_array_equal(ps.read_load(write(text)), [NAN] * 2 + [2] * 46)
