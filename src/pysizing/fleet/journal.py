"""The saved state of a run: a file beside the output, to which finished homes are appended.

After a header, each line is a CRC-32 and a JSON object: either one home's rows, under a key that
stands for all its inputs and settings, or the digest of a table that was written. A line that fails
its check is passed over, so a torn write costs only its own homes. Nothing is ever removed, so a
run with mistaken settings loses nothing of the one before it.
"""

from __future__ import annotations

import json
import os
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from pysizing._files import atomic_path
from pysizing.errors import InputError
from pysizing.fleet.homes import file_digest

FORMAT = b"pysizing fleet state, version "
VERSION = 1
HEADER = FORMAT + b"%d\n" % VERSION
SUFFIX = ".state"
SYNC_SECONDS = 1.0  # the most that a power cut can cost
WINDOWS_LOCK_BYTE = 2**31 - 2  # a lock there bars readers too, so it is far from the header


def state_path(out: Path) -> Path:
    """Return where the state of a run is kept."""
    out = out.resolve()
    return out.with_name(out.name + SUFFIX)


@contextmanager
def open_journal(out: Path) -> Iterator[Journal]:
    """Yield the journal of an output, which no other run can then use."""
    path = state_path(out)
    if out.exists() and not path.exists():
        raise _not_ours(out)
    with path.open("a+b", buffering=0) as file:
        _lock(file, out)
        yield Journal(file, path, out)


class Journal:
    """An open state file.

    Attributes
    ----------
    offsets : dict
        Where the record with each key starts, for the homes of earlier runs that had no error.
    names : set
        The names of those homes.
    """

    def __init__(self, file: BinaryIO, path: Path, out: Path) -> None:
        self._file, self._path, self._out = file, path, out
        self._synced = time.monotonic()
        self._tables: set[str] = set()
        self.offsets: dict[str, int] = {}
        self.names: set[str] = set()
        self._end = self._scan()
        self._check_output()
        file.truncate(self._end)
        if self._end == 0:
            self._write(HEADER)

    def add(self, homes: Iterable[tuple[str, str | None, list[Any]]]) -> list[int]:
        """Save each (name, key, rows), and return where each starts. No key means no reuse."""
        lines = [_line({"home": name, "key": key, "rows": rows}) for name, key, rows in homes]
        offsets, offset = [], self._end
        for line in lines:
            offsets.append(offset)
            offset += len(line)
        self._write(b"".join(lines))
        return offsets

    def rows(self, offsets: Iterable[int]) -> Iterator[list[Any]]:
        """Yield the rows of the homes that start at these offsets."""
        with self._reader() as file:
            for offset in offsets:
                file.seek(offset)
                if (record := _record(file.readline())) is None:
                    raise OSError(f"{str(self._path)!r} was changed during the run. Run it again.")
                yield record["rows"]

    @contextmanager
    def new_table(self) -> Iterator[Path]:
        """Yield a path to write the table to, which then replaces the output."""
        with atomic_path(self._out) as temporary:
            with self._resumable(self._out):
                yield temporary
            self._check_output()
            # The table is claimed before it appears, so that no crash leaves one that we disown.
            if (digest := file_digest(temporary)) not in self._tables:
                self._write(_line({"table": digest}), sync=True)

    def _reader(self) -> BinaryIO:
        return open(self._file.fileno(), "rb", closefd=False)

    def _scan(self) -> int:
        """Index the records, and return the end of the last whole line."""
        with self._reader() as file:
            file.seek(0)
            header = file.readline(len(HEADER) + 20)
            if header != HEADER:
                self._check_torn_header(header)
                return 0
            offset = len(header)
            for line in file:
                record = _record(line) or {}
                if "table" in record:
                    self._tables.add(record["table"])
                elif record.get("key"):
                    self.offsets[record["key"]] = offset
                    self.names.add(record["home"])
                offset += len(line) if line.endswith(b"\n") else 0
        return offset

    def _check_torn_header(self, header: bytes) -> None:
        if HEADER.startswith(header):
            return
        if header.startswith(FORMAT):
            version = header.removeprefix(FORMAT).strip().decode(errors="replace")
            raise InputError(
                f"{str(self._path)!r} is a state of version {version}, and this pysizing reads "
                f"version {VERSION}. Upgrade pysizing, or write to another file."
            )
        raise InputError(
            f"The run's state would be kept in {str(self._path)!r}, but that is some other file. "
            "Move it, or write to another file."
        )

    def _check_output(self) -> None:
        if self._out.exists() and file_digest(self._out) not in self._tables:
            raise _not_ours(self._out)

    def _write(self, data: bytes, *, sync: bool = False) -> None:
        with self._resumable(self._path):
            rest = memoryview(data)
            while rest:
                rest = rest[self._file.write(rest) :]
            if sync or time.monotonic() - self._synced > SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        self._end += len(data)

    @contextmanager
    def _resumable(self, path: Path) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else str(error).rstrip(".")
            raise OSError(
                error.errno,
                f"Cannot write {str(path)!r}: {cause}. The homes saved so far are kept. "
                "Make room, and run the same command to carry on.",
            ) from None


def _line(record: dict[str, Any]) -> bytes:
    text = json.dumps(record, separators=(",", ":")).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def _record(line: bytes) -> dict[str, Any] | None:
    text = line[9:-1]
    return json.loads(text) if line == b"%08x %s\n" % (zlib.crc32(text), text) and text else None


def _not_ours(out: Path) -> InputError:
    return InputError(
        f"{str(out)!r} exists, and {state_path(out).name!r} does not show it to be an unchanged "
        "table of an earlier run. Move or delete it, or write to another file."
    )


def _lock(file: BinaryIO, out: Path) -> None:
    """Take a lock that the system frees when this process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(WINDOWS_LOCK_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(
            f"Another run is writing {str(out)!r}. Wait for it, or write to another file."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot lock the state of {str(out)!r}: {error.strerror}. Write to a local disk."
        ) from None
