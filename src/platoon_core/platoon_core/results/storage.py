"""Files that stay readable when the disk fills or the writer is killed."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from platoon_core.support.errors import InputError

_TAIL_BYTES = 2**16  # longer than any row
_RESERVED_BYTES = 2**15  # more than a summary


def replace_text(path: Path, text: str) -> None:
    """Write a whole file, or leave the old one."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def as_cell(value: object) -> object:
    """A value as a CSV cell, so that a spreadsheet shows users' text and does not run it."""
    runs = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if runs else value


def claim(file: BinaryIO) -> None:
    """Hold a file for as long as it is open. If another run holds it, close it and say so."""
    if sys.platform != "win32":  # which itself refuses to delete an open file
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            file.close()
            raise InputError(f"output: another run is writing {file.name}") from None
        except OSError:
            pass  # some file systems have no locks


class RewrittenText:
    """A short file that can still be replaced on a full disk, as a nameless file holds its room."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._room = tempfile.TemporaryFile(buffering=0, dir=path.parent)  # noqa: SIM115
        self._reserve()

    def write(self, text: str) -> None:
        self._room.truncate(self._room.seek(0))
        try:
            replace_text(self._path, text)
        finally:
            self._reserve()

    def close(self) -> None:
        self._room.close()

    def _reserve(self) -> None:
        with contextlib.suppress(OSError):
            self._room.write(os.urandom(_RESERVED_BYTES))  # a file system may compress zeros


class AppendedLines:
    """A text file that only ever ends on a whole line, and has one writer."""

    def __init__(self, path: Path, header: str) -> None:
        self._file = path.open("a+b", buffering=0)
        claim(self._file)
        self._waiting: list[str] = []
        self.last_line = self._drop_cut_line()
        if not self.last_line:
            self._waiting.append(header)
            try:
                self.flush()
            except OSError:
                self.close()
                path.unlink()  # without its header it would not be known as ours
                raise

    def add(self, cells: Iterable[object]) -> None:
        self._waiting.append(",".join(map(str, cells)))

    def flush(self) -> None:
        data = "".join(f"{line}\n" for line in self._waiting).encode()
        self._waiting.clear()
        self._size_before_flush = self._file.seek(0, os.SEEK_END)
        while data:
            data = data[self._file.write(data) :]

    def undo_flush(self) -> None:
        with contextlib.suppress(OSError):
            self._file.truncate(self._size_before_flush)

    def close(self) -> None:
        self._file.close()

    def _drop_cut_line(self) -> str:
        """Remove what follows the last line end, and return the last whole line."""
        start = self._file.seek(max(self._file.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
        tail = self._file.read()
        whole = tail[: tail.rfind(b"\n") + 1]
        self._file.truncate(start + len(whole))
        return whole.decode(errors="replace").rstrip("\n").rpartition("\n")[2]
