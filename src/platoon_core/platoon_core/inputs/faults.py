"""Faults in single rows of a file, which stop only a run that would use those rows."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from platoon_core.inputs.cache import warn_once
from platoon_core.inputs.text import file_error
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError


class Fault(NamedTuple):
    """What is wrong with a row, and the vehicle and the times that the row bears on."""

    line: int
    cause: str
    vehicle: str = ""  # empty if it may be any
    since: float = -np.inf
    until: float = np.inf

    def meets(self, start: float, end: float) -> bool:
        return self.since <= end and start <= self.until


def first_of(path: Path, faults: list[Fault]) -> InputError:
    first = min(faults, key=lambda fault: fault.line)
    return file_error(path, first.line, first.cause)


def timed(
    faults: list[Fault], lines: list[int], times: Array, samples: bool = False
) -> list[Fault]:
    """The faults, each at its row's time or, if that is unknown, between its neighbours' times.

    Rows that are `samples` are interpolated, so each bears on all up to the samples beside it.
    """
    known, at = ~np.isnan(times), [fault.line for fault in faults]
    ordered, rows = np.unique(np.array(lines)[known], return_index=True)
    near = np.array([ordered.searchsorted(at, "right") - 1, ordered.searchsorted(at)])
    since, until = np.sort(times[known][rows.take(near, mode="clip")], axis=0)
    if samples:
        moments = np.unique(np.append(times[known], (-np.inf, np.inf)))
        since = moments[moments.searchsorted(since) - 1] + 1e-6
        until = moments[moments.searchsorted(until) + 1] - 1e-6
    return [f._replace(since=a, until=b) for f, a, b in zip(faults, since, until, strict=True)]


def refuse_used(path: Path, faults: list[Fault], used: list[Fault]) -> None:
    """Raise an `InputError` if a run uses any of the faulty rows, and otherwise warn of them."""
    if used:
        raise first_of(path, used)
    if faults:
        warn_once(path, f"{first_of(path, faults)}; this run does not use that row")
