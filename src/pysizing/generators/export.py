"""Writing an ensemble to a file, a batch at a time."""

from __future__ import annotations

import gzip
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np

from pysizing._checks import Floats, whole
from pysizing._files import PathLike, atomic_path, check_writable
from pysizing._progress import progress_bar
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.generators.base import BATCH_VALUES, MAX_SAMPLES, Generator

SUFFIXES = (".csv", ".csv.gz", ".parquet", ".npy")
MOST_COLUMNS = 10_000
TABLE_BYTES = 18  # for each value: 8 while it waits to be transposed, and about 10 in the table


def check_request(path: PathLike, n: int) -> str:
    """Refuse, before any long work, what `write_samples` could not write. Return the suffix."""
    name = check_writable(path).name.lower()
    suffix = next((suffix for suffix in SUFFIXES if name.endswith(suffix)), None)
    if suffix is None:
        raise InputError(
            f"Cannot tell the format from {str(path)!r}. End its name in {', '.join(SUFFIXES)}."
        )
    if whole("n", n, at_least=1, at_most=MAX_SAMPLES) > MOST_COLUMNS and suffix != ".npy":
        raise InputError(f"A table holds {MOST_COLUMNS:,} samples at most, not {n:,}. Use .npy.")
    return suffix


def write_samples(
    model: Generator,
    path: PathLike,
    n: int,
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> None:
    """Write ``model.sample(n, seed)``: to .npy as it is, or to a table with a column a sample."""
    suffix, folder = check_request(path, n), Path(path).resolve().parent
    batches = model.batches(n, seed, threads=threads, progress=progress)
    shape = (n, len(model.history_))
    _check_room(folder, n * shape[1] * (8 if suffix == ".npy" else TABLE_BYTES))
    with atomic_path(path) as temporary:
        if suffix == ".npy":
            with temporary.open("wb") as file:
                header = {"descr": np.dtype(np.float64).str, "fortran_order": False, "shape": shape}
                np.lib.format.write_array_header_1_0(file, header)
                _append(file, batches)
        else:
            with tempfile.TemporaryFile(dir=folder) as spool:
                _append(spool, batches)
                _write_table(temporary, suffix, model, _transposed(spool, *shape, progress))


def _check_room(folder: Path, needed: int) -> None:
    free = shutil.disk_usage(folder).free
    if needed > free:
        raise InputError(
            f"The samples need about {figure(needed / 1e9)} GB, and {str(folder)!r} has "
            f"{figure(free / 1e9)} GB free. Draw fewer, or write to another disk."
        )


def _append(file: IO[bytes], batches: Iterable[Floats]) -> None:
    for batch in batches:
        file.write(batch.data)


def _transposed(
    spool: IO[bytes], n: int, steps: int, progress: bool | None
) -> Iterator[tuple[slice, Floats]]:
    """Yield a run of steps, and every sample's values in it."""
    width = BATCH_VALUES // n
    with progress_bar("Writing", steps, show=progress, unit="steps") as advance:
        for first in range(0, steps, width):
            block = np.empty((n, min(width, steps - first)))
            for k, row in enumerate(block):
                spool.seek((k * steps + first) * block.itemsize)
                row[:] = np.frombuffer(spool.read(row.nbytes))
            yield slice(first, first + width), block
            advance(block.shape[1])


def _write_table(
    path: Path, suffix: str, model: Generator, blocks: Iterator[tuple[slice, Floats]]
) -> None:
    """Text has single precision, about seven digits, which halves its size."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    is_text = suffix != ".parquet"
    times = model.index().round("s").to_numpy().astype("datetime64[s]")
    writer: Any = None
    with ExitStack() as stack:
        sink: Any = stack.enter_context(path.open("wb"))
        if suffix == ".csv.gz":
            # Random digits pack little better at the default level, which is ten times slower.
            sink = stack.enter_context(gzip.GzipFile("", "wb", 1, sink, mtime=0))
        for steps, block in blocks:
            values = block.astype(np.float32) if is_text else block
            columns = {f"sample_{k}{model._unit_}": row for k, row in enumerate(values)}
            table = pa.table({"timestamp": times[steps], **columns})
            if writer is None:
                opener = csv.CSVWriter if is_text else parquet.ParquetWriter
                writer = stack.enter_context(opener(sink, table.schema))
            writer.write_table(table)
