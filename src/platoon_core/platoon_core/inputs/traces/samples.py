"""Positions as a file lists them, and their sorting into one track for each vehicle."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from platoon_core.inputs.tables.headings import Key
from platoon_core.inputs.tables.naming import Naming
from platoon_core.inputs.text import file_error
from platoon_core.inputs.traces.geodesy import east_north
from platoon_core.inputs.traces.ordering import rows_in_order, vehicles_in_order
from platoon_core.inputs.traces.unit_hints import UnitHints
from platoon_core.support.arrays import Array
from platoon_core.support.errors import quoted

# Times and amounts are kept to a millionth, so that a change of units or origin changes no run.
DECIMALS = 6


class Samples(NamedTuple):
    """Positions in the order in which a file lists them, each with its vehicle and time."""

    lines: list[int]
    names: list[str]
    times: Array
    places: Array  # [sample, 2]; NaN where the file is blank
    sources: dict[Key, str]  # the columns of the places, as trace_columns would name them
    frames: Array | None = None  # a counter beside the clock


class Track(NamedTuple):
    """One vehicle's recorded positions over time."""

    times: Array
    positions: Array  # [sample, 2] metres


class Tracks(NamedTuple):
    """A recording of positions, as a track for each vehicle."""

    by_name: dict[str, Track]  # leader first
    duration: float
    unit_hints: UnitHints


def sort_into_tracks(path: Path, samples: Samples, naming: Naming) -> Tracks:
    unit_hints = UnitHints(naming, samples.sources)
    times = np.round(samples.times - samples.times.min(), DECIMALS)
    places = np.round(_in_metres(path, samples, unit_hints), DECIMALS)
    listed: dict[str, list[int]] = {}
    for row, name in enumerate(samples.names):
        listed.setdefault(name, []).append(row)
    known = np.isfinite(places.sum(axis=1))
    if not known.any():
        raise file_error(path, samples.lines[0], "no positions; their cells are all blank")
    rows_of = {name: np.array(listed[name]) for name in vehicles_in_order(list(listed))}
    tracks = {}
    for name, rows in rows_in_order(rows_of, times, places, samples.frames).items():
        repeated = (np.diff(times[rows]) == 0) & (np.diff(places[rows], axis=0) == 0).all(axis=1)
        rows = rows[np.append(True, ~repeated)]
        lines = [samples.lines[row] for row in rows.tolist()]
        check_increasing(path, lines, times[rows], f" for vehicle {quoted(name)}")
        tracks[name] = Track(times[rows[known[rows]]], places[rows[known[rows]]])
    return Tracks(tracks, float(times.max()), unit_hints)


def check_increasing(path: Path, lines: list[int], times: Array, whose: str = "") -> None:
    steps = np.diff(times)
    if (steps <= 0).any():
        row = int((steps <= 0).argmax())
        fault = "time runs backwards" if steps[row] < 0 else "the same time comes twice"
        raise file_error(path, lines[row + 1], f"{fault}{whose}, after line {lines[row]}")


def _in_metres(path: Path, samples: Samples, unit_hints: UnitHints) -> Array:
    if not unit_hints.geographic:
        return samples.places
    outside = (np.abs(samples.places) > (360, 90)).any(axis=1)
    if outside.any():
        cause = (
            f"latitude or longitude out of range; they are in degrees. {unit_hints.if_too_large}"
        )
        raise file_error(path, samples.lines[int(outside.argmax())], cause)
    return east_north(samples.places)
