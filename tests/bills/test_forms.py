"""Every way of writing bills gives the same periods and totals, and every fault is named."""

import calendar
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pysizing import InputError
from pysizing.bills.table import from_rows
from pysizing.bills.totals import as_bills

KWH = [1210, 980, 700, 540, 410, 450, 620, 655, 430, 505, 790, 1105]
NAMES = list(calendar.month_name)[1:]
FROM_JULY = [(2023 + (m < 7), m, KWH[m - 1]) for m in (*range(7, 13), *range(1, 7))]
FIRSTS = pd.date_range("2023-07-01", periods=13, freq="MS")
READS = [date(2023, 1, 10) + timedelta(days=round(30.4 * i) + i % 3) for i in range(13)]
DAY = timedelta(days=1)


@pytest.fixture
def read(tmp_path):
    def bills(lines, column=None, encoding="utf-8"):
        path = tmp_path / "bills.csv"
        path.write_text("\n".join(lines) + "\n", encoding)
        return as_bills(path, column=column, kind="load")

    return bills


def given_as(kwh):
    return as_bills(kwh, column=None, kind="load")


def by_name(line="{},{}", names=NAMES, kwh=KWH):
    return [line.format(name, total) for name, total in zip(names, kwh, strict=True)]


def by_month(line):
    return [
        line.format(d=date(y, m, 1), end=date(y, m, calendar.monthrange(y, m)[1]), kwh=kwh)
        for y, m, kwh in FROM_JULY
    ]


def by_reads(line):
    return [
        line.format(a=a, b=b, last=b - DAY, days=(b - a).days, kwh=kwh)
        for (a, b), kwh in zip(pairwise(READS), KWH, strict=True)
    ]


def assert_bills(bills, edges, kwh, dated=True):
    assert_array_equal(bills.edges, np.array(edges, dtype="datetime64[D]"))
    assert_allclose(bills.kwh, kwh)
    assert bills.dated == dated


def assert_typical_year(bills):
    assert_bills(bills, pd.date_range("2001", periods=13, freq="MS"), KWH, dated=False)


GERMAN = "Jänner Feb. März April Mai Juni Juli Aug. Sept. Okt. Nov. Dez."
FRENCH = "janv. février mars avril mai juin juil. août sept. oct. nov. déc."
UNDATED = {
    "bare": list(map(str, KWH)),
    "bare, with a title and a sum": ["kWh", *map(str, KWH), f"Total,{sum(KWH)}"],
    "in one line": [",".join(map(str, KWH))],
    "names": by_name(),
    "from May, under a title": ["My bills", "", "Month,kWh", *by_name()[4:], *by_name()[:4]],
    "with a sum": [*by_name(), f"Total,{sum(KWH)}", "Average,700"],
    "typed": by_name("{}: {} kWh", [name[:3].upper() for name in NAMES]),
    "spaced": by_name("{} {}"),
    "numbered from July": [f"{m},{kwh}" for _, m, kwh in FROM_JULY],
    "across": ["Month," + ",".join(NAMES), "kWh," + ",".join(map(str, KWH))],
    "German": ["Monat;Verbrauch", *by_name("{};{},0", GERMAN.split())],
    "French": by_name("{}\t{}", FRENCH.split()),
    "thousands": by_name('{},"{:,}"'),
    "German thousands": [line.replace(",", ".") for line in by_name("{};{:,}")],
    "Wh": ["Month,Energy (Wh)", *by_name("{},{}000")],
    "MWh": ["Month,MWh", *by_name("{},{:.3f}", kwh=np.divide(KWH, 1000))],
    "with costs": ["Month,Cost,Days,Usage,Avg kWh/day", *by_name("{},81.5,30,{},17")],
    "bare, with decimal commas": [f"{kwh},0" for kwh in KWH],
    "with a column of units": ["Month,Value,Unit", *by_name("{},{}000,Wh")],
    "beside its import": ["Month,Consumption,Import,Export", *by_name("{},{},200,90")],
    "with dollars": by_name("{},$81.50,{}"),
}


@pytest.mark.parametrize("lines", UNDATED.values(), ids=UNDATED)
def test_twelve_months(read, lines):
    assert_typical_year(read(lines))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(read, encoding):
    assert_typical_year(read(UNDATED["German"], encoding=encoding))


def test_a_workbook(tmp_path):
    table = pd.DataFrame({"Month": FIRSTS[:-1], "kWh": [kwh + 0.125 for *_, kwh in FROM_JULY]})
    table.to_excel(tmp_path / "bills.xlsx", index=False)
    assert_bills(given_as(tmp_path / "bills.xlsx"), FIRSTS, table.kWh)


@pytest.mark.parametrize(
    ("titles", "line"),
    [
        ("", "{d:%Y-%m},{kwh}"),
        ("", "{d:%b-%y},{kwh}"),
        ("", "{d:%B %Y},{kwh}"),
        ("", "{d:%m/%Y},{kwh}"),
        ("", "{d:%b %Y} {kwh}"),
        ("Date,kWh", "{d:%d/%m/%Y},{kwh}"),
        ("Date,kWh", "{d:%m/%d/%y},{kwh}"),
        ("Date,kWh", "{end:%d.%m.%Y},{kwh}"),
        ("Date,kWh", "{d} 00:00:00,{kwh}"),
        ("Year,Month,kWh", "{d:%Y},{d.month},{kwh}"),
        ("Month,Year,kWh", "{d:%b},{d:%Y},{kwh}"),
        ("From,To,kWh", "{d},{end},{kwh}"),
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_months_with_their_years(read, titles, line, direction):
    bills = read([titles, *by_month(line)[::direction]])
    assert_bills(bills, FIRSTS, [kwh for *_, kwh in FROM_JULY])


@pytest.mark.parametrize(
    ("titles", "line"),
    [
        ("", "{a},{last},{kwh}"),
        ("Start,End,Days,kWh", "{a:%m/%d/%Y},{b:%m/%d/%Y},{days},{kwh}"),
        ("Bill date,From,To,Usage", "{b},{a:%d/%m/%y},{last:%d/%m/%y},{kwh}"),
        ("Period,kWh", "{a:%d %b %Y} - {last:%d %b %Y},{kwh}"),
        ("Period,kWh", '"{a:%B %d, %Y} to {last:%B %d, %Y}",{kwh}'),
        ("Zeitraum;kWh", "{a:%d.%m.%Y}-{last:%d.%m.%Y};{kwh}"),
        (
            "Account,123\nPrinted,2024-02-01\nTYPE,START DATE,END DATE,USAGE",
            "Power,{a},{last},{kwh}",
        ),
    ],
)
def test_billing_periods(read, titles, line):
    assert_bills(read([titles, *by_reads(line)]), READS, KWH)


def test_dates_that_a_spreadsheet_saved_as_numbers(read):
    serials = [44936 + (day - READS[0]).days for day in READS]  # 44927 is 1 January 2023
    rows = by_name(names=[f"{a},{b}" for a, b in pairwise(serials)])
    assert_bills(read(["From,To,kWh", *rows]), READS, KWH)


def test_a_lone_date_ends_its_bill_unless_its_title_says_otherwise(read):
    ends, starts = read(by_reads("{last},{kwh}")), read(["From,kWh", *by_reads("{a},{kwh}")])
    assert ends.edges[1:].tolist() == READS[1:] and "the end of its period" in ends.notes[0]
    assert starts.edges[:-1].tolist() == READS[:-1]
    read_on_the_first = read(["Read on,kWh", *by_month("{d},{kwh}")])
    assert str(read_on_the_first.edges[0]) == "2023-06-01"


def test_readings_of_a_register(read):
    register = 20_000 + np.cumsum([0, *KWH])
    assert_bills(read(["Date,Meter reading", *by_name(names=READS, kwh=register)]), READS, KWH)


def test_a_mean_for_each_day(read):
    bills = read(["Month,kWh per day", *by_name(kwh=[10] * 12)])
    assert bills.kwh[:2].tolist() == [310, 280]


def test_quarters(read):
    bills = read(["Dec-Feb,900", "Mar-May,700", "Jun-Aug,600", "Sep-Nov,800"])
    assert bills.days.tolist() == [90, 92, 92, 91] and not bills.dated


def test_the_latest_of_each_month_makes_a_typical_year(read):
    years = [2021 + m % 3 for m in range(12)]
    assert_typical_year(
        read(by_name(names=[f"{m} {y}" for m, y in zip(NAMES, years, strict=True)]))
    )


def test_missing_days_are_gaps(read):
    days = pd.date_range("2023-01-01", "2023-12-31").delete([40, 41])
    bills = read([f"{day:%d/%m/%Y},{day.month}.125" for day in days])
    assert np.nansum(bills.kwh) == sum(days.month + 0.125)
    assert bills.name(np.isnan(bills.kwh).argmax()) == "10 February 2023 to 11 February 2023"


def test_column_settles_a_choice(read):
    lines = ["Month,2022,2023", *by_name("{},500,{}")]
    with pytest.raises(InputError, match=r"'2022' and '2023'\. Name one with column"):
        read(lines)
    assert_typical_year(read(lines, column="2023"))
    assert_typical_year(read(lines, column=3))
    with pytest.raises(InputError, match="column is '2024'"):
        read(lines, column="2024")


def without(lines, at):
    return lines[:at] + lines[at + 1 :]


FAULTS = {
    "no total for March\\.": without(by_name(), 2),
    "no total for February": by_name(names=["January", "Febuary", *NAMES[2:]]),
    "no total for April": by_name(kwh=[*KWH[:3], "", *KWH[4:]]),
    "no total for June 2024": by_month("{d:%Y-%m},{kwh}")[:-1],
    "no total for October 2023": without(by_month("{d:%d/%m/%Y},{kwh}"), 3),
    "one total for June, and none for July": by_name(names=[*NAMES[:6], "Jun", *NAMES[7:]]),
    "no total for 14 March 2023 to 10 April 2023": without(by_reads("{a},{last},{kwh}"), 2),
    "no total for 12 December 2023 to 9 January 2024": by_reads("{a},{last},{kwh}")[:-1],
    "10 January 2023 to 9 February 2023 twice": 2 * by_reads("{a},{last},{kwh}"),
    "which overlap": [*by_reads("{a},{last},{kwh}"), "2023-03-01,2023-03-20,90"],
    "ends before it starts": by_reads("{last},{a},{kwh}"),
    "May is negative": by_name(kwh=[*KWH[:4], -3, *KWH[5:]]),
    "Every total is zero": by_name(kwh=[0] * 12),
    "11 totals without dates": list(map(str, KWH[1:])),
    "'41O' is not an amount": by_name(kwh=[*KWH[:4], "41O", *KWH[5:]]),
    "more cells than there are titles": ["Month,kWh", *by_name("{},{:,}")],
    "split by a comma": by_name("{},{:,}"),
    "not the energy of the load": ["Month,Cost ($)", *by_name()],
    "'lipiec' is not a month": by_name(names=["lipiec", *(f"x{c}" for c in "abcdefghijk")]),
    "does not fit the other totals": by_name("{};{}", kwh=["1,5", "2.5", *KWH[2:]]),
    "No date has day 31 and month 2": ["31/02/2023,4", *by_month("{end:%d/%m/%Y},{kwh}")],
    "limit of 30 years": ["1960-01-01,1961-01-01,4", *by_reads("{a},{last},{kwh}")],
    "No bills were found": ["hello"],
}


@pytest.mark.parametrize(("message", "lines"), FAULTS.items(), ids=FAULTS)
def test_a_fault_is_named(read, message, lines):
    with pytest.raises(InputError, match=message):
        read(lines)


def test_python_objects():
    kwh = [total for *_, total in FROM_JULY]
    for totals in (
        KWH,
        pd.Series(KWH),
        dict(zip(NAMES, KWH, strict=True)),
        pd.Series(kwh, FIRSTS[:-1].month),
        pd.DataFrame({"month": NAMES, "kwh": KWH}),
    ):
        assert_typical_year(given_as(totals))
    for index in (
        FIRSTS[:-1],
        FIRSTS[:-1].tz_localize("Australia/Sydney"),
        FIRSTS[1:] - DAY,
        FIRSTS[:-1].to_period("M"),
        pd.IntervalIndex.from_breaks(FIRSTS),
        pd.MultiIndex.from_tuples([(year, month) for year, month, _ in FROM_JULY]),
    ):
        assert_bills(given_as(pd.Series(kwh, index)), FIRSTS, kwh)
    assert_bills(given_as(dict(zip(pairwise(READS), KWH, strict=True))), READS, KWH)
    assert given_as(dict.fromkeys(NAMES, 1.125)).kwh[0] == 1.125


def test_weeks_from_resample_end_on_their_label():
    days = pd.Series(1.0, pd.date_range("2024-01-01", periods=364))
    assert str(given_as(days.resample("W").sum()).edges[0]) == "2024-01-01"
    assert str(given_as(days.resample("7D").sum()).edges[0]) == "2024-01-01"


def test_hourly_data_is_not_bills():
    with pytest.raises(InputError, match="several values a day"):
        given_as(pd.Series(1.0, pd.date_range("2024", periods=99, freq="h")))


@given(
    start=st.dates(date(2001, 1, 1), date(2040, 1, 1)),
    days=st.lists(st.integers(28, 35), min_size=13, max_size=15),
    cents=st.integers(1, 10**6),
    spelling=st.sampled_from(["%F", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%d %b %Y", "%b %d, %Y"]),
    inclusive=st.booleans(),
    comma=st.booleans(),
)
def test_any_periods_come_back_as_written(start, days, cents, spelling, inclusive, comma):
    edges = [start + int(day) * DAY for day in np.cumsum([0, *days])]
    kwh = cents / 100 + np.arange(len(days))
    marks = str.maketrans(".,", ",.") if comma else {}
    rows = [
        [f"{a:{spelling}}", f"{b - inclusive * DAY:{spelling}}", f"{total:,.2f}".translate(marks)]
        for (a, b), total in zip(pairwise(edges), kwh, strict=True)
    ]
    assert_bills(from_rows(rows, column=None, kind="load"), edges, kwh)


CELLS = st.sampled_from(
    [
        *("", "Jan", "Feb 23", "1", "2", "1,234", "0.5", "-", "kWh", "Year", "Month", "2023", "To"),
        *("From", "2023-01-01", "2024-01-01", "13/13/13", "0/0/00", "Jan-Mar", "Reading", "1e99"),
    ]
)


@given(st.lists(st.lists(CELLS | st.text(max_size=4), max_size=4), max_size=6))
def test_any_table_is_read_or_refused(rows):
    try:
        bills = from_rows(rows, column=None, kind="load")
    except InputError:
        return
    assert (bills.days > 0).all() and np.nansum(bills.kwh) > 0


def test_a_list_of_pairs_is_read_as_a_mapping_is():
    pairs = [(f"2023-{month:02}", 300 + month) for month in range(12, 0, -1)]
    assert list(as_bills(pairs, column=None, kind="load").kwh) == list(range(301, 313))
