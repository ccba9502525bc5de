"""Positions as a file lists them, and their sorting into one track for each vehicle."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from platoon_core.errors import quoted
from platoon_core.files.geodesy import east_north
from platoon_core.files.text import file_error
from platoon_core.slot import Array

# Times and amounts are kept to a millionth, so that a change of units or origin changes no run.
DECIMALS = 6


class Samples(NamedTuple):
    lines: list[int]
    names: list[str]
    times: Array
    places: Array  # [sample, 2]; NaN where the file is blank
    geographic: bool  # places are (longitude, latitude)


class Track(NamedTuple):
    times: Array
    positions: Array  # [sample, 2] metres


class Tracks(NamedTuple):
    by_name: dict[str, Track]  # leader first
    duration: float


def sort_into_tracks(path: Path, samples: Samples) -> Tracks:
    """Vehicles go in the order of their numbers, or else in the order in which they appear."""
    times = np.round(samples.times - samples.times.min(), DECIMALS)
    places = np.round(_in_metres(path, samples), DECIMALS)
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(samples.names):
        rows_of.setdefault(name, []).append(row)
    known = np.isfinite(places.sum(axis=1))
    if not known.any():
        raise file_error(path, samples.lines[0], "no positions; their cells are all blank")
    tracks = {}
    for name in _in_order(list(rows_of)):
        rows = np.array(rows_of[name])
        lines = [samples.lines[row] for row in rows_of[name]]
        check_increasing(path, lines, times[rows], f" for vehicle {quoted(name)}")
        tracks[name] = Track(times[rows[known[rows]]], places[rows[known[rows]]])
    return Tracks(tracks, float(times.max()))


def check_increasing(path: Path, lines: list[int], times: Array, whose: str = "") -> None:
    steps = np.diff(times)
    if (steps <= 0).any():
        row = int((steps <= 0).argmax())
        fault = "time runs backwards" if steps[row] < 0 else "the same time comes twice"
        raise file_error(path, lines[row + 1], f"{fault}{whose}, after line {lines[row]}")


def _in_metres(path: Path, samples: Samples) -> Array:
    if not samples.geographic:
        return samples.places
    outside = (np.abs(samples.places) > (360, 90)).any(axis=1)
    if outside.any():
        line = samples.lines[int(outside.argmax())]
        raise file_error(path, line, "latitude or longitude out of range; they are in degrees")
    return east_north(samples.places)


def _in_order(names: list[str]) -> list[str]:
    parts = [re.fullmatch(r"(\D*)(\d{1,18})", name) for name in names]
    if len({part and part[1] for part in parts}) > 1 or not parts[0]:
        return names
    return [part[0] for part in sorted(filter(None, parts), key=lambda part: int(part[2]))]
