"""Workbooks (xlsx, xls and ods) as rows of text."""

from __future__ import annotations

import io
import itertools
import re
import zipfile
from operator import itemgetter
from typing import Any

from pysizing.errors import InputError
from pysizing.io.containers import cell_text

_MOST_SHEETS = 50
_VALUE = b"office:value-type"
_MOST_EMPTY_CELLS = 10_000_000
# The place of a cell of xlsx, unless it closes at once and so has only a style.
_PLACE = re.compile(rb"""r=["']([A-Za-z]{1,9})(\d{1,18})["'][^<>/]*>""")


def read(data: bytes) -> tuple[list[list[str]], str]:
    """Return the rows of the longest sheet and of those with the same header, and the format."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        name = _zipped_format(data) if data.startswith(b"PK") else "xls"
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        ]
        sheets = [_rows(book.get_sheet_by_name(each)) for each in visible[:_MOST_SHEETS]]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        reason = str(error).partition("\n")[0][:100]
        raise InputError(
            f"It is not a workbook that can be read ({reason}). Save it as CSV."
        ) from None
    longest = max(sheets, key=len, default=[])
    alike = [rows for rows in sheets if rows[:1] == longest[:1] and _is_sequel(rows, longest)]
    return list(itertools.chain(*alike)), name


def _zipped_format(data: bytes) -> str:
    """Name the format, and refuse a far-away cell: calamine lays out all the cells before it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "mimetype" in names:
            for sheet in archive.read("content.xml").split(b"</table:table>"):
                lines = sheet.split(b"<table:table-row")
                widths = (_reach(line.split(b"table-cell "), b"columns") for line in lines)
                _check_extent(_reach(lines, b"rows"), max(widths), filled=sheet.count(_VALUE))
            return "ods"
        if "xl/workbook.bin" in names:
            raise InputError("It is a binary Excel workbook. Save it as xlsx or CSV.")
        for name in names:
            if "sheet" in name.lower() and (places := _PLACE.findall(archive.read(name))):
                columns, rows = (map(itemgetter(at), places) for at in (0, 1))
                letters = max(map(bytes.upper, set(columns)), key=lambda c: (len(c), c))
                width = sum((code - 64) * 26**at for at, code in enumerate(letters[::-1]))
                _check_extent(max(map(int, rows)), width, filled=len(places))
    return "xlsx"


def _reach(parts: list[bytes], what: bytes) -> int:
    """Count the rows or columns of ods up to the last with a value. One may stand for many."""
    count = reach = 0
    for part in parts[1:]:
        repeats = re.search(b"number-" + what + rb"""-repeated=["'](\d{1,18})""", part)
        count += int(repeats[1]) if repeats else 1
        reach = count if _VALUE in part else reach
    return reach


def _check_extent(height: int, width: int, *, filled: int) -> None:
    if height * width - filled > _MOST_EMPTY_CELLS:
        raise InputError(
            f"A sheet reaches row {height:,} and column {width:,}, which is over the limit of "
            f"{_MOST_EMPTY_CELLS:,} empty cells. Delete the stray cells, or save it as CSV."
        )


def _rows(sheet: Any) -> list[list[str]]:
    rows = []
    for cells in sheet.to_python(skip_empty_area=False):
        while cells and cells[-1] == "":
            cells.pop()
        rows.append(list(map(cell_text, cells)))
    while rows and not any(rows[-1]):
        rows.pop()
    return rows


def _is_sequel(rows: list[list[str]], longest: list[list[str]]) -> bool:
    """Tell a sheet of another month from a summary, which begins at the same time but is short."""
    if rows is longest:
        return True
    times = {tuple(row[:1]) for row in longest[-len(longest) // 2 :]}
    shared = sum(tuple(row[:1]) in times for row in rows)
    return len(rows) > 24 and (not shared or len(rows) > 0.8 * len(longest))
