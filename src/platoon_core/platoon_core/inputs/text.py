"""A file's bytes and text, however it was saved."""

import codecs
import contextlib
import gzip
import io
import logging
import re
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, cast

from platoon_core.support.errors import InputError

MAX_FILE_BYTES = 128 * 2**20
MAX_LINES = 4_000_000
BLOCK = 2**16  # bytes or characters that are read at once

log = logging.getLogger("platoon_core.inputs")
warn = log.warning

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def file_error(path: Path, line: int | None, cause: str) -> InputError:
    return InputError(f"{path}: {cause}" if line is None else f"{path}, line {line}: {cause}")


def too_large(path: Path, limit: int) -> InputError:
    size = f"{limit // 2**20} MiB" if limit >= 2**20 else f"{limit // 2**10} KiB"
    return file_error(path, None, f"larger than the limit of {size}")


@contextlib.contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise file_error(path, None, f"damaged gzip data: {error}") from None
    except OSError as error:
        raise file_error(path, None, f"cannot be read: {error.strerror or error}") from None


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    with opened(path) as file:
        if len(data := file.read(limit + 1)) > limit:
            raise too_large(path, limit)
    return data


def within_limit(path: Path, file: BinaryIO) -> BinaryIO:
    file.seek(MAX_FILE_BYTES)
    if file.read(1):
        raise too_large(path, MAX_FILE_BYTES)
    file.seek(0)
    return file


def head(file: BinaryIO) -> bytes:
    """A file's first block. The file is left at its start."""
    file.seek(0)
    block = file.read(BLOCK)
    file.seek(0)
    return block


def unzipped(path: Path, file: BinaryIO) -> BinaryIO:
    if not head(file).startswith(b"\x1f\x8b"):
        return file
    return within_limit(path, cast(BinaryIO, gzip.GzipFile(fileobj=file)))


def decode(path: Path, data: bytes) -> str:
    return "".join(text_blocks(path, io.BytesIO(data)))


def text_blocks(path: Path, file: BinaryIO) -> Iterator[str]:
    """The text in blocks of whole lines, with `\\n` ending every line."""
    encoding, line, empty, stray = _encoding(head(file)), 1, True, None
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    with io.TextIOWrapper(file, encoding, errors, newline="\n") as reader:
        while text := reader.read(BLOCK) + reader.readline():
            # Python's csv ends lines in \r\r\n on Windows; joined files have marks in the middle.
            text = re.sub(r"\r\r\n|\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")
            if not stray and (stray := re.search("[\udc80-\udcff]", text)):
                # Code pages agree on digits and separators, so only names can come out wrong.
                at = line + text.count("\n", 0, stray.start())
                warn(f"{path}, line {at}: not UTF-8, so read as Windows-1252")
            if "\0" in text:
                at = line + text.count("\n", 0, text.index("\0"))
                raise file_error(path, at, "binary data, not text")
            if (line := line + text.count("\n")) > MAX_LINES + 1:
                raise file_error(path, None, f"longer than the limit of {MAX_LINES:,} lines")
            if errors == "replace" and text.endswith("\ufffd"):
                raise file_error(path, line, f"cut short, or not valid {encoding}")
            empty = empty and not text.strip()
            yield text.translate(_STRAY_BYTES) if stray else text
    if empty:
        raise file_error(path, 1, "the file is empty")


def as_seen(name: str) -> str:
    """A name without the differences that nobody can see, such as a no-break space."""
    return " ".join(re.sub("[\u200b\xad]", "", unicodedata.normalize("NFC", name)).split())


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
