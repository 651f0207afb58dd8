"""Every shape of file gives back the home that was written into it, however it was saved."""

import csv
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers.meter_files import BOTH, KWP, LOADS, SOLARS, home

import pysizing as ps

pytestmark = pytest.mark.usefixtures("unwarned")


def assert_is_home(series, shape, column):
    expected = home(shape.step)[column].tz_localize(shape.zone) / (KWP if column == "pv" else 1)
    if series.attrs["typical_year"]:
        expected.index -= pd.DateOffset(years=2024 - 2001)
    expected = expected.iloc[shape.lost :]
    if (
        column == "pv"
    ):  # an inverter may write nothing before the first dawn and after the last dusk
        series = series.reindex(expected.index, fill_value=0)
    assert (series.index.tz is None) == (shape.zone is None)
    assert list(series.index) == list(expected.index)
    np.testing.assert_allclose(series, expected, atol=1e-8)


@pytest.mark.parametrize("name", LOADS | BOTH)
def test_load(name, write):
    shape = (LOADS | BOTH)[name]
    assert_is_home(ps.read_load(write(shape.text())), shape, "load")


@pytest.mark.parametrize("name", SOLARS | BOTH)
def test_solar(name, write):
    shape = (SOLARS | BOTH)[name]
    assert_is_home(ps.read_solar(write(shape.text()), kwp=shape.kwp), shape, "pv")


def separated_by(text, separator):
    out = io.StringIO()
    rows = csv.reader(io.StringIO(text), delimiter=";" if ";" in text[-40:] else ",")
    csv.writer(out, delimiter=separator).writerows(rows)
    return out.getvalue()


def zipped(text):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("readings.csv", text)
    return out.getvalue()


SAVES = {
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252", errors="replace"),
    "old mac": lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip": zipped,
    "upper case": str.upper,
    "lower case": str.lower,
    "title": lambda text: f"Report of 20 May 2024\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n\n"),
    "tabs": lambda text: separated_by(text, "\t"),
    "semicolons": lambda text: separated_by(text, ";"),
    "commas": lambda text: separated_by(text, ","),
}


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("name", ["us twelve hours", "german ends", "polish", "nem12", "pvwatts"])
def test_saved_again(name, save, write):
    shape = (LOADS | SOLARS)[name]
    read, column = (ps.read_load, "load") if name in LOADS else (ps.read_solar, "pv")
    assert_is_home(read(write(SAVES[save](shape.text()))), shape, column)


def test_workbook_with_a_cover_sheet_and_a_sheet_for_each_period(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Customer", "A"])
    load = home().load
    for part in (load.iloc[:192], load.iloc[192:]):
        sheet = book.create_sheet()
        sheet.append(["Datum", "Zeit", "Leistung (kW)"])
        for time, kw in part.items():
            sheet.append([time.date(), time.time(), kw])
    book.save(tmp_path / "meter.xlsx")
    assert_is_home(ps.read_load(tmp_path / "meter.xlsx"), LOADS["plain"], "load")


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_parquet(zone, tmp_path):
    home().tz_localize(zone).add_suffix("_kw").to_parquet(tmp_path / "home.parquet")
    shape = LOADS["plain"]._replace(zone=zone)
    assert_is_home(ps.read_load(tmp_path / "home.parquet"), shape, "load")
    assert_is_home(ps.read_solar(tmp_path / "home.parquet", kwp=KWP), shape, "pv")
