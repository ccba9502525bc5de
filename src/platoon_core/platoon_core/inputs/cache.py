"""Parses a file once for all the runs of a process.

A result is found by the file's content, so an edited file is never taken for its former self.
"""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from platoon_core.inputs.text import BLOCK, log, opened, unzipped, within_limit
from platoon_core.support.warning_log import note_warning

Parsed = TypeVar("Parsed")

MOST_KEPT = 8

_kept: dict[tuple[object, ...], tuple[Any, list[logging.LogRecord]]] = {}  # and what it logged
_said: dict[Path, tuple[bytes, set[str]]] = {}  # the digest of its content, and what was logged


def parse_once(
    parse: Callable[..., Parsed], path: Path, *options: str | float, quiet: bool = False
) -> Parsed:
    """The result of `parse(path, file, *options)`. Callers share it, and must not change it."""
    digest = hashlib.sha256()
    with opened(path) as file:
        within_limit(path, file)
        while block := file.read(BLOCK):
            digest.update(block)
        if _said.get(path, [b""])[0] != digest.digest():
            _said[path] = digest.digest(), set()
        if (key := (parse, path, options, digest.digest())) not in _kept:
            held_back: list[logging.LogRecord] = []
            log.addFilter(held_back.append)  # type: ignore[arg-type]
            try:
                _kept[key] = parse(path, unzipped(path, file), *options), held_back
            finally:
                log.removeFilter(held_back.append)  # type: ignore[arg-type]
    parsed: Parsed = _kept[key][0]
    for record in () if quiet else _kept[key][1]:
        warn_once(path, record.getMessage(), record.levelno)
    if len(_kept) > MOST_KEPT:
        del _kept[next(iter(_kept))]
    return parsed


def warn_once(path: Path, message: str, level: int = logging.WARNING) -> None:
    """Log something about a parsed file once. Every run that meets it has it as a warning."""
    if message not in (said := _said.setdefault(path, (b"", set()))[1]):
        said.add(message)
        log.log(level, "%s", message)
    elif level == logging.WARNING:
        note_warning(message)
