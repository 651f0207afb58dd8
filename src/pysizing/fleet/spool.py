"""Regrouping a table's rows by home, through a temporary file, so that memory stays flat."""

from __future__ import annotations

import tempfile
from functools import cached_property
from typing import IO

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing.errors import InputError

Ints = NDArray[np.int64]
MAX_PIECES = 2**24  # whose index takes about 400 MB


class Spool:
    """Rows of floats. Add them all, and then read each home's."""

    def __init__(self, file: IO[bytes], width: int) -> None:
        self._file, self._width = file, width
        self._pieces: list[Ints] = []  # the homes of one batch, and each one's first row and count
        self._rows = self._piece_count = 0

    def add(self, homes: Ints, counts: Ints, rows: Floats) -> None:
        """Keep rows that are sorted by home: so many for each of `homes`."""
        self._piece_count += len(homes)
        if self._piece_count > MAX_PIECES:
            raise InputError(
                "The table is too large to regroup by home. Give it as wide Parquet, or as a long "
                "table in which each home's rows are together."
            )
        self._pieces.append(np.array([homes, self._rows + np.cumsum(counts) - counts, counts]))
        self._rows += len(rows)
        try:
            self._file.write(np.ascontiguousarray(rows).data)
            self._file.flush()
        except OSError as error:
            raise OSError(
                error.errno,
                f"Cannot regroup the table in {tempfile.gettempdir()!r}: {error.strerror}. "
                "Make room there, or set TMPDIR to a larger disk.",
            ) from None

    @cached_property
    def _index(self) -> Ints:
        pieces, self._pieces = np.hstack(self._pieces), []
        return pieces.take(np.argsort(pieces[0], kind="stable"), axis=1)

    def read(self, home: int) -> Floats:
        """Return a home's rows, in the order in which they came."""
        first, end = np.searchsorted(self._index[0], [home, home + 1])
        parts, row_bytes = [], 8 * self._width
        for start, count in self._index[1:, first:end].T.tolist():
            self._file.seek(start * row_bytes)
            parts.append(self._file.read(count * row_bytes))
        return np.frombuffer(b"".join(parts)).reshape(-1, self._width)
