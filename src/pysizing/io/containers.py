"""Workbooks, Parquet and JSON as rows of text, so that one table reader serves them all."""

from __future__ import annotations

import io
import itertools
import json
import warnings
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pysizing.errors import InputError

_MOST_SHEET_ROWS = 1_048_576  # as in Excel
_MOST_SHEET_COLUMNS = 3001  # one past the limit of a table, which is then refused
_MOST_SHEETS = 50
_MOST_FIELDS = 300


def workbook_rows(data: bytes) -> list[list[str]]:
    """Return the rows of the longest sheet, followed by those of sheets with the same header."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheets = [_sheet_rows(sheet) for sheet in visible[:_MOST_SHEETS]]
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        reason = str(error.__cause__ or error).partition("\n")[0][:100]
        raise InputError(
            f"It is not a workbook that can be read ({reason}). Save it as CSV."
        ) from None
    longest = max(sheets, key=len, default=[])
    alike = [rows for rows in sheets if rows[:1] == longest[:1] and _is_sequel(rows, longest)]
    return list(itertools.chain(*alike))


def _is_sequel(rows: list[list[str]], longest: list[list[str]]) -> bool:
    """Tell a sheet of another month from a summary, which begins at the same time but is short."""
    if rows is longest:
        return True
    times = {tuple(row[:1]) for row in longest[-len(longest) // 2 :]}
    shared = sum(tuple(row[:1]) in times for row in rows)
    return len(rows) > 24 and (not shared or len(rows) > 0.8 * len(longest))


def _sheet_rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # many exporters state them wrongly
    rows = []
    for cells in itertools.islice(sheet.iter_rows(values_only=True), _MOST_SHEET_ROWS):
        row = [_text(cell) for cell in cells[:_MOST_SHEET_COLUMNS]]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):  # a fourth decimal shows that the point groups no thousands
        text = repr(value)
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text.removesuffix(".0")
    if isinstance(value, datetime):  # kept as fractions of a day, so often just short of the second
        if value.year < 1901:
            return "24:00" if value.time() == time() else value.time().isoformat("seconds")
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    return " ".join(str(value).encode(errors="replace").decode().split())


def parquet_columns(
    data: bytes, check_size: Callable[[int, int], None]
) -> tuple[list[str], list[Any]]:
    """Return the names of a Parquet file's columns, and their values as text."""
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        check_size(file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()
        flat = [i for i, field in enumerate(table.schema) if not pa.types.is_nested(field.type)]
        columns = [_parquet_text(table.column(i).combine_chunks()) for i in flat]
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"It is not a Parquet file that can be read ({error}).") from None
    if not columns:
        raise InputError("It has no columns of plain values.")
    return [table.column_names[i].replace("__index_level_0__", "") for i in flat], columns


def _parquet_text(column: Any) -> Any:
    if not pa.types.is_timestamp(column.type):
        return pc.cast(column, pa.string()).fill_null("")
    column = pc.cast(column, pa.timestamp("s", column.type.tz), safe=False)
    return pc.cast(column, pa.string()).fill_null("")


def json_rows(text: str) -> Iterator[list[str]]:
    """Yield the loose facts of a document as a preamble, and then its longest list as a table."""
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line) for line in text.split("\n") if line.strip()]
        facts = [[key, _text(value)] for key, value in _fields(document).items()]
        tables = list(_tables(document, ""))
        longest = max((len(records) for _, records in tables), default=0)
        records = [
            _record(each) | {"series": name}
            for name, records in tables
            if 2 * len(records) > longest
            for each in records
        ]
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid JSON: {error}.") from None
    if not records:
        raise InputError("It is JSON without a list of readings.")
    names = list(dict.fromkeys(itertools.chain.from_iterable(records)))[:_MOST_FIELDS]
    yield from facts[:_MOST_FIELDS]
    yield names
    for record in records:
        yield [_text(record.get(name)) for name in names]


def _fields(node: Any, prefix: str = "") -> dict[str, Any]:
    """Return the plain values of nested objects, by their paths."""
    found: dict[str, Any] = {}
    for key, value in node.items() if isinstance(node, dict) else ():
        if isinstance(value, dict):
            found |= _fields(value, f"{prefix}{_text(key)} ")
        elif not isinstance(value, list):
            found[prefix + _text(key)] = value
    return found


def _record(item: Any) -> dict[str, Any]:
    if isinstance(item, dict):
        return _fields(item)
    row = item[:_MOST_FIELDS] if isinstance(item, list) else [item]
    return {"value" if at else "time": cell for at, cell in enumerate(row[:2])} | {
        f"value {at}": cell for at, cell in enumerate(row[2:], 2)
    }


def _tables(node: Any, name: str) -> Iterator[tuple[str, list[Any]]]:
    """Yield each list of records with its name. Lists of equal length side by side are columns."""
    if isinstance(node, dict):
        lists = {key: value for key, value in node.items() if isinstance(value, list) and value}
        columns = {key: each for key, each in lists.items() if not isinstance(each[0], dict | list)}
        if len(columns) > 1 and len({len(each) for each in columns.values()}) == 1:
            yield (
                name,
                [
                    dict(zip(columns, row, strict=True))
                    for row in zip(*columns.values(), strict=True)
                ],
            )
        label = " ".join(
            _text(node[key]) for key in ("type", "name") if isinstance(node.get(key), str)
        )
        for key, value in node.items():
            if key not in columns:
                yield from _tables(value, label or _text(key))
    elif isinstance(node, list) and node and isinstance(node[0], dict | list):
        inner = [table for each in node if len(node) < 1000 for table in _tables(each, name)]
        yield from inner if any(len(records) >= 20 for _, records in inner) else [(name, node)]
