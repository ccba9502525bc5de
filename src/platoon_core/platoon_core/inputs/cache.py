"""Parses a file once for all the runs of a process.

A result is found by the file's content, so an edited file is never taken for its former self.
"""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from platoon_core.inputs.text import BLOCK, log, opened, unzipped, within_limit

Parsed = TypeVar("Parsed")

MOST_KEPT = 8

_kept: dict[bytes, Any] = {}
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
            try:
                log.disabled = quiet
                _kept[key] = parse(path, unzipped(path, file), *options)
            finally:
                log.disabled = False
    parsed: Parsed = _kept[key]
    if len(_kept) > MOST_KEPT:
        del _kept[next(iter(_kept))]
    return parsed


def warn_once(path: Path, message: str, level: int = logging.WARNING) -> None:
    """Say something about a parsed file, unless it has been said since the file was parsed."""
    if message not in (said := _said.setdefault(path, set())):
        said.add(message)
        log.log(level, "%s", message)
