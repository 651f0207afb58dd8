"""Workbooks of each format, and those that would exhaust the memory."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import pysizing as ps

LOAD = pd.Series(np.arange(48) % 7 / 8 + 0.125, pd.date_range("2023-05-01", periods=48, freq="h"))
ROWS = [("time", "load (kW)"), *zip(LOAD.index.to_pydatetime(), LOAD, strict=True)]


def xlsx(path, far=False):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active["XFD1048576"].number_format = "0.0"  # a style alone takes no room
    if far:
        book.active["XFD1048576"] = 1
    book.save(path)


def xls(path):
    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    sheet = book.add_sheet("readings")
    for at, (time, value) in enumerate(ROWS):
        sheet.write(at, 0, time, style)
        sheet.write(at, 1, value)
    book.save(path)


def ods(path, far=False):
    def cell(kind, name, value):
        return f'<table:table-cell office:value-type="{kind}" office:{name}="{value}"/>'

    def row(*cells, repeats=1):
        start = f'<table:table-row table:number-rows-repeated="{repeats}">'
        return f"{start}{''.join(cells)}</table:table-row>"

    blank = '<table:table-cell table:number-columns-repeated="90"/>'
    rows = [row(*(cell("string", "string-value", name) for name in ROWS[0]))]
    rows += [
        row(cell("date", "date-value", time.isoformat()), cell("float", "value", value), blank)
        for time, value in ROWS[1:]
    ]
    rows += [row(blank, repeats=1_000_000), row(blank, cell("float", "value", 1) * far)]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f'<table:table table:name="a">{"".join(rows)}</table:table>'
        )


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_each_format(save, tmp_path):
    save(tmp_path / "meter")
    load = ps.read_load(tmp_path / "meter")
    assert load.to_dict() == LOAD.to_dict()
    assert load.attrs["format"] == f"{save.__name__} table"


@pytest.mark.parametrize("save", [xlsx, ods])
def test_a_far_away_cell_is_refused(save, tmp_path):
    save(tmp_path / "meter", far=True)
    with pytest.raises(ps.InputError, match=r"reaches row 1,0\d\d,\d+ and column (16,384|91)"):
        ps.read_load(tmp_path / "meter")


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_a_download_that_was_cut_short_is_refused(save, tmp_path, write):
    save(tmp_path / "meter")
    with pytest.raises(ps.InputError, match=r"not a workbook|cannot be unpacked"):
        ps.read_load(write((tmp_path / "meter").read_bytes()[:1500]))
