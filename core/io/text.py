"""Opening the files that people bring: any usual encoding and line end, and a clear error for the rest."""

from __future__ import annotations

import codecs
from pathlib import Path

from .. import limits
from ..errors import InputError
from ..execution import Job

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class NotText(InputError):
    """A file is binary."""


def read_bytes(path: str | Path, most: int = -1, limit: int = limits.MAX_FILE_BYTES) -> bytes:
    """The whole file, if it is within `limit`, or its first `most` bytes."""
    path = Path(path)
    try:
        if most < 0:
            remedy = f"Cut {path.name} down, or convert it to GeoPackage or GeoTIFF."
            limits.require_within(path.stat().st_size, limit, "bytes of input", remedy)
        with path.open("rb") as file:
            return file.read(most)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path}: {reason}. Check the path.") from error


def read_text(path: str | Path, job: Job, encoding: str | None = None, limit: int = limits.MAX_FILE_BYTES) -> str:
    """The file's text, with every line end as a newline. `encoding` is for a file with no byte-order mark."""
    name = Path(path).name
    data = read_bytes(path, limit=limit)
    if data.startswith(_WORKBOOKS):
        raise NotText(f"{name} is a workbook or an archive, not text. Save the table as CSV.")
    text = decode(data, name, encoding, job).rstrip("\x00\x1a")
    if "\x00" in text:
        raise NotText(f"{name} is not a text file, or is damaged. Export it again as text.")
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Export it again.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, name: str, encoding: str | None, job: Job) -> str:
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf16(data)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError as error:
        raise InputError(f"'{encoding}' is no known encoding. Give one such as utf-8 or cp1251.") from error
    except UnicodeError as error:
        if encoding == "utf-8-sig":
            job.warn(f"{name} is marked as UTF-8, but some of its letters are not. Check the names that hold \\x.")
            return data.decode(encoding, errors="backslashreplace")
        if encoding:
            raise InputError(f"{name} is not valid {encoding} text. Save it as UTF-8.") from error
    if b"\x00" not in data.rstrip(b"\x00\x1a"):
        job.info(f"{name} is not UTF-8, and is read as Windows-1252. If names look wrong, save it as UTF-8.")
    # Five bytes mean nothing in Windows-1252. Keeping them apart keeps the names that hold them apart.
    return data.decode("cp1252", errors="backslashreplace")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
