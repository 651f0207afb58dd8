"""Writing files so that a failure never leaves half of one."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pysizing.errors import InputError

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike, *, inputs: tuple[PathLike | None, ...] = ()) -> Path:
    """Refuse, before any long work, an output path that cannot be written or is an input."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{str(target)!r} is a folder. Give the name of a file to write.")
    if not target.parent.is_dir():
        raise InputError(f"The folder {str(target.parent)!r} does not exist. Create it first.")
    if target.exists() and any(p and Path(p).exists() and target.samefile(p) for p in inputs):
        raise InputError(f"{str(target)!r} is one of the inputs. Write to another file.")
    return target


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if all goes well."""
    target = check_writable(path).resolve()
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}.{target.name[-100:]}")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
