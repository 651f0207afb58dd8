"""The file of a fitted model: a NumPy archive of arrays with a JSON header, and no pickle."""

from __future__ import annotations

import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pysizing._files import PathLike, atomic_path
from pysizing.errors import InputError

FORMAT = "pysizing-generator"
VERSION = 1
LARGEST_BYTES = 2**32  # once unpacked
# What code raises when a file's content is not what it expects.
DAMAGE = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RuntimeError)


def write(path: PathLike, header: Mapping[str, Any], state: Mapping[str, Any]) -> None:
    """Write `header`, and `state`, whose values are arrays or what JSON can hold."""
    arrays: dict[str, Any] = {k: v for k, v in state.items() if isinstance(v, np.ndarray)}
    plain = {key: value for key, value in state.items() if key not in arrays}
    whole = {"format": FORMAT, "version": VERSION, **header, "state": plain}
    text = json.dumps(whole, default=lambda value: np.asarray(value).tolist())
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez_compressed(file, header=np.frombuffer(text.encode(), np.uint8), **arrays)


def read(path: PathLike) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the header and the state that `write` was given."""
    try:
        with Path(path).open("rb") as file, zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_BYTES:
                raise ValueError(f"it unpacks to more than {LARGEST_BYTES:,} bytes")
            with np.lib.npyio.NpzFile(file, allow_pickle=False) as pack:
                arrays = dict(pack)
        header = json.loads(arrays.pop("header").tobytes())
        if header["format"] != FORMAT:
            raise ValueError(f"its format is {header['format']!r}")
        version = header["version"]
        state = {**header.pop("state"), **arrays} if version == VERSION else {}
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror or error}.") from None
    except (*DAMAGE, zipfile.BadZipFile, zlib.error, EOFError, MemoryError) as error:
        raise damaged(path, error) from None
    if version != VERSION:
        raise InputError(
            f"{str(path)!r} is a model file of version {version!r}, and this pysizing reads "
            f"version {VERSION}. Upgrade pysizing, or fit the model again."
        )
    return header, state


def damaged(path: PathLike, reason: Exception) -> InputError:
    """Return the error for a file that holds no usable model."""
    return InputError(
        f"{str(path)!r} is not a saved model, or is damaged ({reason}). "
        "Fit the model and save it again."
    )
