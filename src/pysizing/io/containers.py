"""Parquet and JSON as rows of text, so that one table reader serves them all."""

from __future__ import annotations

import itertools
import json
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pysizing.errors import InputError

_MOST_FIELDS = 300
_HALF_SECOND = timedelta(seconds=0.5)


def cell_text(value: Any) -> str:
    """Write a value of a workbook or of JSON as a CSV file would."""
    if value is None:
        return ""
    if isinstance(value, float):  # a fourth decimal shows that the point groups no thousands
        text = repr(value)
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text.removesuffix(".0")
    if isinstance(value, datetime):  # kept as fractions of a day, so often just short of the second
        if value.year < 1901:
            return "24:00" if value.time() == time() else value.time().isoformat("seconds")
        return (value + _HALF_SECOND).isoformat(" ", "seconds") if value.microsecond else str(value)
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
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
        facts = [[key, cell_text(value)] for key, value in _fields(document).items()]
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
        yield [cell_text(record.get(name)) for name in names]


def _fields(node: Any, prefix: str = "") -> dict[str, Any]:
    """Return the plain values of nested objects, by their paths."""
    found: dict[str, Any] = {}
    for key, value in node.items() if isinstance(node, dict) else ():
        if isinstance(value, dict):
            found |= _fields(value, f"{prefix}{cell_text(key)} ")
        elif not isinstance(value, list):
            found[prefix + cell_text(key)] = value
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
            cell_text(node[key]) for key in ("type", "name") if isinstance(node.get(key), str)
        )
        for key, value in node.items():
            if key not in columns:
                yield from _tables(value, label or cell_text(key))
    elif isinstance(node, list) and node and isinstance(node[0], dict | list):
        inner = [table for each in node if len(node) < 1000 for table in _tables(each, name)]
        yield from inner if any(len(records) >= 20 for _, records in inner) else [(name, node)]
