"""From a path to bytes and text: compression, size limits and encodings."""

from __future__ import annotations

import codecs
import io
import os
import re
from pathlib import Path
from typing import IO

from pysizing._files import PathLike
from pysizing.errors import InputError

MAX_BYTES = 500_000_000  # also once unpacked
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how xlsx or ods begins, and xls
_PIECE = 1 << 24
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TABLES = {
    b"%PDF": "a PDF. Download the data as CSV, xlsx or XML",
    b"\x89PNG": "a picture. Download the data as CSV, xlsx or XML",
    b"\xff\xd8\xff": "a picture. Download the data as CSV, xlsx or XML",
}
_CODE_PAGES = {  # other than Latin ones, with words that give them away
    "cp1251": "кВт Дата Время",
    "cp1253": "Ημερομ Κατανάλ",
    "cp932": "日時 日付 年月 時刻 電力",
    "gbk": "时间 日期 电量",
    "cp949": "일시 날짜 사용량",
}
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


class CoarseDataError(InputError):
    """The file holds totals for days or months, from which hours must first be modelled."""


class WrongKindError(InputError):
    """The file holds solar where a load was asked for, or the reverse."""


def read_content(path: PathLike) -> bytes | str:
    """Return the bytes of a workbook or a Parquet file, and the text of any other."""
    data = read_bytes(path)
    return data if data.startswith((*WORKBOOKS, b"PAR1")) else decode(data)


def read_bytes(path: PathLike) -> bytes:
    """Return the content of a file, unpacked if it is gzip or a zip of one file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not a {type(path).__name__}.")
    try:
        with Path(path).expanduser().open("rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            data = _read_within_limit(file)
    except FileNotFoundError:
        raise InputError("There is no such file. Check its name and folder.") from None
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"It cannot be opened: {getattr(error, 'strerror', error)}.") from None
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        data = _unpack(data)
    for mark, what in _NOT_TABLES.items():
        if data.startswith(mark):
            raise InputError(f"It is {what}.")
    return data


def _check_size(size: int) -> None:
    """Refuse content of `size` bytes if it is over the limit."""
    if size > MAX_BYTES:
        raise InputError(
            f"Its content is over the limit of {MAX_BYTES / 1e6:,g} MB. Export a shorter period, a "
            "longer step or fewer columns."
        )


def _read_within_limit(file: IO[bytes] | io.BufferedIOBase) -> bytes:
    pieces, size = [], 0
    while piece := file.read(_PIECE):
        size += len(piece)
        _check_size(size)
        pieces.append(piece)
    return b"".join(pieces)


def _unpack(data: bytes) -> bytes:
    """Return the content of a gzip or zip file. A workbook, which is a zip too, stays packed."""
    import gzip
    import zipfile
    import zlib

    try:
        if not data.startswith(b"PK"):
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                return _read_within_limit(stream)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [
                each
                for each in archive.infolist()
                if not each.is_dir()
                and not each.filename.startswith((".", "__MACOSX"))
                and not each.filename.lower().endswith((".xslt", ".xsl", ".pdf", ".html"))
            ]
            names = [each.filename for each in members]
            _check_size(sum(each.file_size for each in members))
            if "[Content_Types].xml" in names or "mimetype" in names:
                return data
            if len(members) != 1:
                raise InputError(
                    f"It is a zip of {len(names):,} files ({', '.join(names[:4])[:200]}). "
                    "Unpack it, and give the one with the readings."
                )
            with archive.open(members[0]) as member:
                return _read_within_limit(member)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"It cannot be unpacked ({error}). Download it again.") from None


def decode(data: bytes) -> str:
    """Return text in any usual encoding, with its lines ended by line feeds."""
    text = _decoded(data).lstrip("\ufeff").rstrip("\x00\x1a")
    if len(_BINARY.findall(text, 0, 4096)) > 2:
        raise InputError("It is not text. Give a CSV, xlsx, Parquet, JSON or Green Button file.")
    if not text or text.isspace():
        raise InputError("It is empty.")
    if not text.isascii():
        text = text.replace("\xa0", " ").replace("\u202f", " ")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Digits are the same in every code page. A Latin letter of a heading may be wrong.
        pages = (
            page
            for page, telling in _CODE_PAGES.items()
            if any(word.encode(page) in data[:20_000] for word in telling.split())
        )
        return data.decode(next(pages, "cp1252"), errors="replace").removeprefix("\xef\xbb\xbf")
