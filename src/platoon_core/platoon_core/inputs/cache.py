"""Parses a file once: for all the runs of a process and, if it is large, for all processes.

A result is found by the file's content, so an edited file is never taken for its former self.
"""

import contextlib
import functools
import hashlib
import logging
import os
import sys
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from platoon_core.inputs import archive
from platoon_core.inputs.text import collected_warnings, read_bytes
from platoon_core.support.cache import cache_folder

Parsed = TypeVar("Parsed")

STORED_FROM_BYTES = 2**16  # a smaller file is parsed in milliseconds
MOST_KEPT = 8

_log = logging.getLogger(__name__)


class _Entry(NamedTuple):
    parsed: Any
    warnings: list[tuple[str, int]]  # each with its level


_kept: dict[str, _Entry] = {}
_said: dict[Path, set[str]] = {}


def parse_once(
    parse: Callable[..., Parsed],
    records: Iterable[type],
    path: Path,
    *options: str | float,
    quiet: bool = False,
) -> Parsed:
    """The result of `parse(path, data, *options)`, which is made of plain values, arrays and the
    classes in `records`. Callers share it, and must not change it."""
    data = read_bytes(path)
    digest = hashlib.sha256(repr((parse.__name__, path, options)).encode())
    digest.update(data)
    key = digest.hexdigest()
    if not (entry := _kept.pop(key, None)):
        _said.pop(path, None)
        file = _file_for(key) if len(data) >= STORED_FROM_BYTES else None
        if not (entry := _load(file, records)):
            with collected_warnings() as warnings:
                entry = _Entry(parse(path, data, *options), warnings)
            _store(file, entry)
    _kept[key] = entry
    if len(_kept) > MOST_KEPT:
        del _kept[next(iter(_kept))]
    for warning in () if quiet else entry.warnings:
        warn_once(path, *warning)
    parsed: Parsed = entry.parsed
    return parsed


def warn_once(path: Path, message: str, level: int = logging.WARNING) -> None:
    """Say something about a parsed file, unless it has been said since the file was parsed."""
    if message not in (said := _said.setdefault(path, set())):
        said.add(message)
        _log.log(level, "%s", message)


def _file_for(key: str) -> Path | None:
    if base := cache_folder():
        with contextlib.suppress(OSError):
            (base / "parsed").mkdir(mode=0o700, exist_ok=True)
            return base / "parsed" / f"{_version()}-{key}"
    return None


@functools.cache
def _version() -> str:
    """A hash that changes with anything that could parse a file differently."""
    digest = hashlib.sha256(f"{sys.version}{np.__version__}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _load(file: Path | None, records: Iterable[type]) -> _Entry | None:
    """A stored entry, or None if it is missing or damaged, which costs only parsing again."""
    if file:
        damaged = EOFError, ValueError, LookupError, TypeError, zipfile.BadZipFile
        with contextlib.suppress(OSError, *damaged):
            entry = _Entry(*archive.load(file, records))
            os.utime(file)
            return entry
    return None


def _store(file: Path | None, entry: _Entry) -> None:
    """Write an entry to the cache on disk, and remove the oldest beyond its limit.

    A full disk costs only time. Other processes see a whole file or none.
    """
    if file:
        with contextlib.suppress(OSError):
            newest_first = sorted(file.parent.iterdir(), key=os.path.getmtime, reverse=True)
            for old in newest_first[MOST_KEPT - 1 :]:
                old.unlink()
        with contextlib.suppress(OSError):
            partial = file.with_suffix(f".{os.getpid()}")
            with partial.open("wb") as opened:
                archive.save(opened, tuple(entry))
            partial.replace(file)
