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

_kept: dict[bytes, tuple[Any, list[str]]] = {}  # a result, and the warnings that came with it
_said: dict[Path, set[str]] = {}


def parse_once(
    parse: Callable[..., Parsed], path: Path, *options: str | float, quiet: bool = False
) -> Parsed:
    """The result of `parse(path, file, *options)`. Callers share it, and must not change it."""
    digest = hashlib.sha256(repr((parse.__name__, path, options)).encode())
    with opened(path) as file:
        within_limit(path, file)
        while block := file.read(BLOCK):
            digest.update(block)
        if (key := digest.digest()) not in _kept:
            _said.pop(path, None)
            _kept[key] = _with_warnings(lambda: parse(path, unzipped(path, file), *options), quiet)
    parsed: Parsed = _kept[key][0]
    for warning in () if quiet else _kept[key][1]:
        note_warning(warning)
    if len(_kept) > MOST_KEPT:
        del _kept[next(iter(_kept))]
    return parsed


def warn_once(path: Path, message: str, level: int = logging.WARNING) -> None:
    """Log something about a parsed file once. Every run that meets it has it as a warning."""
    if message not in (said := _said.setdefault(path, set())):
        said.add(message)
        log.log(level, "%s", message)
    elif level == logging.WARNING:
        note_warning(message)


def _with_warnings(parse: Callable[[], Parsed], quiet: bool) -> tuple[Parsed, list[str]]:
    warnings = []

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno == logging.WARNING:
            warnings.append(record.getMessage())
        return not quiet

    log.addFilter(keep)
    try:
        return parse(), warnings
    finally:
        log.removeFilter(keep)
