"""A CSV or Parquet file of any size, read a batch at a time, and its cells as arrays."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute, parquet
from pyarrow import csv as arrow_csv

from pysizing._checks import Floats
from pysizing._text import printable
from pysizing.errors import InputError
from pysizing.fleet.columns import Times
from pysizing.traces.readings import EPOCH, MICROSECOND

BATCH_CELLS = 2**20
BLOCK_BYTES = 2**22  # of a CSV file, and so the longest line, unless it has very many columns
BYTES_A_COLUMN = 256
HOUR = timedelta(hours=1)
_LIKE_A_TIME = re.compile(r"\d:\d\d|\d[./-]\w+[./-]\d")


class Sheet:
    """A file's heading and first row, and batches of the rest. A CSV file's cells are text."""

    def __init__(self, path: Path) -> None:
        self.path, self.where = path, repr(str(path))
        self._parquet: Any = None
        with self._reading(), path.open("rb") as file:
            if file.read(4) == b"PAR1":
                self._parquet = self._open_parquet()
                self._schema = self._parquet.schema_arrow
                self.heading: list[str] = self._schema.names
            else:
                self._read_top()

    def _open_parquet(self, **options: Any) -> Any:
        return parquet.ParquetFile(self.path, buffer_size=2**20, pre_buffer=False, **options)

    def read_as_labels(self, column: int) -> None:
        """Have a column of few distinct texts read as codes, which is several times faster."""
        if self.is_parquet and _is_text(self._schema.field(column).type):
            with self._reading():
                self._parquet = self._open_parquet(read_dictionary=[self.heading[column]])

    def _read_top(self) -> None:
        with io.TextIOWrapper(pa.input_stream(self.path), "utf-8-sig", "replace", "") as text:
            first = text.readline(2**27)
            self._separator = separator_of(first)
            self.heading = next(csv.reader([first], delimiter=self._separator), [])
            self._first_row = next(filter(any, csv.reader(text, delimiter=self._separator)), [])
        if any(printable(cell) != cell for cell in self.heading + self._first_row):
            raise csv.Error("it is not text")
        self._schema = pa.schema((name, pa.string()) for name in self.heading)

    @property
    def is_parquet(self) -> bool:
        return self._parquet is not None

    def has_times(self, column: int) -> bool:
        """Tell whether a column has a type of times, or starts with one in text."""
        kind = self._schema.field(column).type
        if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
            return True
        cell = self.first_cell(column) if _is_text(kind) else ""
        return "-" in cell and not math.isnan(_time(cell)[0])

    def has_other_times(self, column: int) -> bool:
        """Tell whether a column starts with a date or a time of day that `times` cannot read."""
        kind = self._schema.field(column).type
        if not _is_text(kind):
            return bool(pa.types.is_time(kind))
        return bool(_LIKE_A_TIME.search(self.first_cell(column))) and not self.has_times(column)

    def numbers(self, cells: Any) -> Floats:
        """Return cells of this file as floats. Between semicolons, a comma marks decimals."""
        if not self.is_parquet and self._separator == ";":
            cells = compute.replace_substring(cells, ",", ".")
        return _numbers(cells)

    def first_cell(self, column: int) -> str:
        """Return the top of a column, as text."""
        cells: list[Any]
        if self.is_parquet:
            cells = next((batch.column(0)[:1].to_pylist() for batch in self.batches([column])), [])
        else:
            cells = self._first_row[column : column + 1]
        return "".join(str(cell).strip() for cell in cells if cell is not None)

    def batches(self, columns: Sequence[int]) -> Iterator[Any]:
        """Yield record batches of these columns."""
        names = [self.heading[column] for column in columns]
        with self._reading():
            if self.is_parquet:
                rows = max(1, BATCH_CELLS // max(len(names), 4))
                batches = self._parquet.iter_batches(rows, columns=names, use_threads=False)
            else:
                batches = self._open_csv(names)
            yield from (batch.select(names) for batch in batches if len(batch))

    def whole_columns(self, columns: Sequence[int]) -> list[Any]:
        """Return these columns in full. Only Parquet can do that without reading the others."""
        with self._reading():
            names = [self.heading[column] for column in columns]
            return self._parquet.read(names, use_threads=False).select(names).columns

    @property
    def rows(self) -> int:
        """The length of a Parquet file."""
        return self._parquet.metadata.num_rows

    def _open_csv(self, names: list[str]) -> Any:
        block = max(BLOCK_BYTES, BYTES_A_COLUMN * len(self.heading))
        return arrow_csv.open_csv(
            self.path,
            arrow_csv.ReadOptions(
                use_threads=False, block_size=block, skip_rows=1, column_names=self.heading
            ),
            arrow_csv.ParseOptions(delimiter=self._separator),
            arrow_csv.ConvertOptions(column_types=self._schema, include_columns=names),
        )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, csv.Error, pa.ArrowException) as error:
            cause = str(getattr(error, "strerror", None) or error).rstrip(".")
            raise InputError(
                f"Cannot read {self.where}: {cause[:300]}. Give a folder, a manifest, or a table "
                "in Parquet or UTF-8 CSV whose rows are all as long as its heading."
            ) from None


def separator_of(heading: str) -> str:
    """Return the separator of a CSV file, given its first line."""
    return max(",;\t", key=heading.count)


def _numbers(cells: Any) -> Floats:
    """Return cells as floats: NaN for a gap, and infinity for what is not a number."""
    kind = cells.type
    if _is_text(kind):
        cells = compute.utf8_trim_whitespace(cells.cast(pa.string()))
        gaps = compute.is_in(cells, pa.array(arrow_csv.ConvertOptions().null_values))
        cells = compute.if_else(gaps, None, cells)
        try:
            cells = cells.cast(pa.float64())
        except pa.ArrowInvalid:
            fine = compute.match_substring_regex(cells, r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$")
            cells = compute.if_else(fine, cells, "inf")
    elif pa.types.is_temporal(kind) or pa.types.is_boolean(kind) or pa.types.is_nested(kind):
        return np.full(len(cells), np.inf)
    return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def times(cells: Any) -> Times:
    """Return a column of times, or of ISO 8601 text."""
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    if _is_text(cells.type):
        coded = cells.cast(pa.string()).fill_null("").dictionary_encode()
        distinct = np.array([_time(text) for text in coded.dictionary.to_pylist()]).T
        return Times(*distinct[:, coded.indices.to_numpy()])
    kind = pa.timestamp("us", getattr(cells.type, "tz", None))
    zone = getattr(kind.to_pandas_dtype(), "tz", None)
    return Times(_numbers(cells.cast(kind, safe=False).cast(pa.int64())), zone=zone)


def _is_text(kind: Any) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.string_view())


@lru_cache(maxsize=2**16)  # The homes of a long table mostly have the same times.
def _time(text: str) -> tuple[float, float]:
    """Return a stamp and an offset, as `Times` holds them."""
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        return math.nan, math.nan
    offset = time.utcoffset()
    stamp = (time.replace(tzinfo=None) - EPOCH - (offset or timedelta())) / MICROSECOND
    return stamp, math.nan if offset is None else offset / HOUR
