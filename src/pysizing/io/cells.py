"""From a file to rows of text cells, whether it is CSV, a workbook, Parquet or JSON."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pysizing._files import PathLike
from pysizing.errors import InputError
from pysizing.io import containers, source, workbooks

Cells = Any  # an Arrow array of strings without nulls
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

LETTER = "[A-Za-z\u00c0-\u024f]"
MAX_ROWS = 12_000_000
MAX_CELLS = 100_000_000
MAX_COLUMNS = 3000  # a row of a day's minutes, each with a flag
_SEPARATORS = (";", "\t", "|", ",")  # the comma comes last, since it is also a decimal mark
_PADDING = " \t\"'=\xa0\u202f\u200b\u200e\u200f\ufeff"
_FEW = 400
_BATCH = 20_000


@dataclass(frozen=True)
class Grid:
    """Rows of any lengths. Row `i` is `cells[starts[i]:starts[i + 1]]`, from line `lines[i]`."""

    cells: Cells
    starts: Ints
    lines: Ints
    format: str
    separator: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[str]:
        """Return the cells of a row, up to its last filled one."""
        row = self.cells[self.starts[index] : self.starts[index + 1]].to_pylist()
        while row and not row[-1]:
            row.pop()
        return row

    def column(self, index: int, rows: Ints) -> Cells:
        """Return a column's cells in these rows. A short row gives an empty cell."""
        at = self.starts[rows] + index
        return self.cells.take(pa.array(at, mask=at >= self.starts[rows + 1])).fill_null("")

    def filled_rows(self) -> Ints:
        """Return the rows that are not blank."""
        filled = np.concatenate([[0], np.cumsum(is_filled(self.cells), dtype=np.int32)])
        return np.flatnonzero(np.diff(filled[self.starts]))


def read_rows(path: PathLike) -> list[list[str]]:
    """Return the trimmed cells of a small file. Row `i` is line `i + 1`, and may be empty."""
    grid = from_content(source.read_content(path))
    rows: list[list[str]] = [[] for _ in range(grid.lines[-1])]
    for index, line in enumerate(grid.lines):
        rows[line - 1] = grid.row(index)
    return rows


def from_content(content: bytes | str) -> Grid:
    """Return the cells of a text, a workbook or a Parquet file."""
    if isinstance(content, str):
        return _from_text(content)
    if content.startswith(source.WORKBOOKS):
        rows, name = workbooks.read(content)
        return _from_rows(enumerate(rows, 1), name)
    names, columns = containers.parquet_columns(content, _check_size)
    height, width = len(columns[0]) + 1, len(columns)
    stacked = pa.concat_arrays(
        [
            part
            for pair in zip(names, columns, strict=True)
            for part in (as_cells(pair[:1]), pair[1])
        ]
    )
    order = np.arange(height * width).reshape(width, height).T.ravel()
    return Grid(
        stacked.take(order), np.arange(height + 1) * width, np.arange(height) + 1, "Parquet"
    )


def _from_text(text: str) -> Grid:
    """Return the cells of JSON, or of text with any usual separator."""
    if re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]\d])', text[:1000]):
        return _from_rows(enumerate(containers.json_rows(text), 1), "JSON")
    _check_size(text.count("\n"), 1)
    separator = _separator(text)
    if separator == " ":
        wide_gaps = re.search(r"\S  +\S", text[-300:])
        text = re.sub(r"(?m)^ +| +$", "", text)
        text, separator = (
            re.sub("  +" if wide_gaps else r" +(?![AaPp][Mm]\b|[(\[])", "\t", text),
            "\t",
        )
    _check_size(1, 1, cells=text.count(separator))
    if '"' in text:
        return _from_rows(_quoted_rows(text, separator), "CSV", separator)
    lines = pc.split_pattern(as_cells([text]), "\n").flatten()
    return _grid(pc.split_pattern(lines, separator), np.arange(len(lines)) + 1, "CSV", separator)


def as_cells(cells: Cells | Sequence[str]) -> Cells:
    """Return text as an Arrow array."""
    return cells if isinstance(cells, pa.Array) else pa.array(cells, pa.string())


def matches(cells: Cells, pattern: str) -> Mask:
    """Tell which cells match a regular expression, which must suit both Python and Arrow."""
    if len(cells) <= _FEW and pc.binary_length(cells).to_numpy().max(initial=0) <= _FEW:
        search = re.compile(pattern, re.ASCII).search  # Arrow would compile it anew each time
        return np.array([bool(search(cell)) for cell in cells.to_pylist()], dtype=bool)
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def is_filled(cells: Cells) -> Mask:
    """Tell which cells are not empty."""
    return pc.binary_length(cells).to_numpy() > 0


def spread(cells: Cells, count: int) -> Cells:
    """Return up to `count` cells from all over a column, on no regular stride."""
    if len(cells) <= count:
        return cells
    return cells.take(np.sort((np.arange(count) * 0.6180339887 % 1 * len(cells)).astype(np.int64)))


def distinct(cells: Cells) -> tuple[list[str], NDArray[np.int32]]:
    """Return the different texts of a column, and which of them each cell has."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def _check_size(rows: int, columns: int, *, cells: int = 0) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells or rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"It is over the limit of {limit:,} {what}. Export a part of it.")


def _separator(text: str) -> str:
    """Return the first separator that most lines have, judged away from any preamble."""
    sample = text if len(text) < 40_000 else text[len(text) // 2 :][:20_000]
    lines = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in sample.split("\n")]
    lines = [line for line in lines if re.search(r"\d", line)][-200:]
    lines = lines[-max(len(lines) // 2, 1) :]
    inner = {each: sum(each in line.strip(each) for line in lines) for each in _SEPARATORS}
    for separator in _SEPARATORS:
        anywhere = sum(separator in line for line in lines)
        if inner[separator] and anywhere > 0.6 * len(lines):
            return separator
    if sum(" " in line for line in lines) > 0.6 * len(lines) > max(inner.values()) * 3:
        return " "
    return max(_SEPARATORS, key=inner.__getitem__)


def _quoted_rows(text: str, separator: str) -> Iterable[tuple[int, list[str]]]:
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line:
                if any(len(re.findall(r"\n[^\n]*\d:\d\d", cell)) for cell in row):
                    raise csv.Error
                row = [" ".join(cell.split()) for cell in row]
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Line {line:,} opens a quotation mark that it does not close.") from None


def _from_rows(
    rows: Iterable[tuple[int, list[str]]], name: str, separator: str | None = None
) -> Grid:
    rows, batches, lines, cells = iter(rows), [], [], 0
    while batch := list(itertools.islice(rows, _BATCH)):
        lines.append(np.array([line for line, _ in batch]))
        batches.append(pa.array([row for _, row in batch], pa.list_(pa.string())))
        cells += len(batches[-1].values)
        _check_size(batch[-1][0], 1, cells=cells)
    if not batches:
        raise InputError("It is empty.")
    return _grid(pa.concat_arrays(batches), np.concatenate(lines), name, separator)


def _grid(rows: Any, lines: Ints, name: str, separator: str | None) -> Grid:
    starts = rows.offsets.to_numpy().astype(np.int64)
    _check_size(1, np.diff(starts).max())
    return Grid(pc.utf8_trim(rows.values, _PADDING), starts, lines, name, separator)
