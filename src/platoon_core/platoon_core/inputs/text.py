"""A file's bytes and text, however it was saved."""

import codecs
import contextlib
import gzip
import io
import logging
import zlib
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from platoon_core.support.errors import InputError

MAX_FILE_BYTES = 128 * 2**20
MAX_LINES = 4_000_000

_log = logging.getLogger(__name__)
_collected: ContextVar[list[tuple[str, int]] | None] = ContextVar("warnings", default=None)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def file_error(path: Path, line: int | None, cause: str) -> InputError:
    return InputError(f"{path}: {cause}" if line is None else f"{path}, line {line}: {cause}")


def warn(message: str, level: int = logging.WARNING) -> None:
    if (collected := _collected.get()) is None:
        _log.log(level, "%s", message)
    else:
        collected.append((message, level))


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[tuple[str, int]]]:
    """Hold back what readers `warn` of, so that it can be kept with their result."""
    warnings: list[tuple[str, int]] = []
    token = _collected.set(warnings)
    try:
        yield warnings
    finally:
        _collected.reset(token)


def too_large(path: Path, limit: int) -> InputError:
    size = f"{limit // 2**20} MiB" if limit >= 2**20 else f"{limit // 2**10} KiB"
    return file_error(path, None, f"larger than the limit of {size}")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        if path.stat().st_size > limit:
            raise too_large(path, limit)
        with path.open("rb") as file:
            data = file.read(limit + 1)  # a pipe has no size
    except OSError as error:
        raise file_error(path, None, f"cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise too_large(path, limit)
    return data


def unzipped(path: Path, data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise file_error(path, None, f"damaged gzip data: {error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large(path, MAX_FILE_BYTES)
    return data


def decode(path: Path, data: bytes) -> str:
    """The text, with `\\n` ending every line."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
        if encoding != "utf-8":
            raise file_error(path, line, f"cut short, or not valid {encoding}") from None
        # Code pages agree on digits and separators, so only names can come out wrong.
        warn(f"{path}, line {line}: not UTF-8, so read as Windows-1252")
        text = data.decode("utf-8", errors="surrogateescape").translate(_STRAY_BYTES)
    if "\0" in text:
        raise file_error(path, text.count("\n", 0, text.index("\0")) + 1, "binary data, not text")
    if max(text.count("\n"), text.count("\r") // 2) > MAX_LINES:
        raise file_error(path, None, f"longer than the limit of {MAX_LINES:,} lines")
    # Python's csv module ends lines in \r\r\n on Windows; joined files have marks in the middle.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if not text or text.isspace():
        raise file_error(path, 1, "the file is empty")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:64:2], data[1:64:2]
    if odd.count(0) > len(odd) / 2 and 0 not in even:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and 0 not in odd:
        return "utf-16-be"
    return "utf-8"
