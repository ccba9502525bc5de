"""Positions as a file lists them, and their sorting into one track for each vehicle."""

from typing import NamedTuple

import numpy as np

from platoon_core.inputs.faults import Fault, timed
from platoon_core.inputs.tables.headings import Key
from platoon_core.inputs.tables.table import Table
from platoon_core.inputs.text import warn
from platoon_core.inputs.traces.geodesy import east_north
from platoon_core.inputs.traces.ordering import Rows, rows_in_order, vehicles_in_order
from platoon_core.inputs.traces.unit_hints import UnitHints, hints_for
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
    keys: list[Key]  # the columns of the places
    heights: Array  # metres; NaN where there is none
    height_fault: str
    frames: Array | None = None  # a counter beside the clock


class Track(NamedTuple):
    """One vehicle's recorded positions over time."""

    times: Array
    positions: Array  # [sample, 3] metres


class Tracks(NamedTuple):
    """A recording of positions, as a track for each vehicle."""

    by_name: dict[str, Track]  # leader first
    duration: float
    unit_hints: UnitHints
    faults: list[Fault]
    height_fault: str


def sort_into_tracks(table: Table, samples: Samples) -> Tracks:
    hints, lines, faults = hints_for(table, samples.keys), samples.lines, table.faults
    times = np.round(samples.times - np.fmin.reduce(samples.times), DECIMALS)
    places = _in_metres(table, samples, hints) if hints.geographic else samples.places
    places = np.round(places, DECIMALS)
    listed: dict[str, list[int]] = {}
    for row, name in enumerate(samples.names):
        listed.setdefault(name, []).append(row)
    known = np.isfinite(places.sum(axis=1) + times)
    known[listed.pop("", [])] = False
    if not known.any():
        raise table.too_little("no positions; their cells are all blank")
    rows_of = {name: np.array(listed[name]) for name in vehicles_in_order(list(listed))}
    rows_of = {name: rows[~np.isnan(times[rows])] for name, rows in rows_of.items()}
    tracks, flat, heights = {}, [], np.round(samples.heights, DECIMALS)
    for name, rows in rows_in_order(rows_of, times, places, samples.frames).items():
        repeated = (np.diff(times[rows]) == 0) & (np.diff(places[rows], axis=0) == 0).all(axis=1)
        rows = np.delete(rows, np.flatnonzero(repeated) + 1)
        rows = rows[in_step([lines[row] for row in rows.tolist()], times[rows], faults, name)]
        rows = rows[known[rows]]
        high = rows[np.isfinite(heights[rows])]
        z = np.interp(times[rows], times[high], heights[high]) if len(high) else np.zeros(len(rows))
        flat += [name] if len(rows) and not len(high) else []
        tracks[name] = Track(times[rows], np.column_stack([places[rows], z]))
    faults, height_fault = timed(faults, lines, times, samples=True), samples.height_fault
    if flat and np.isfinite(heights[known]).any() and not height_fault:
        height_fault = f"{table.path}: vehicle {quoted(flat[0])} has no heights, though others have"
    return Tracks(tracks, float(np.nanmax(times)), hints, faults, height_fault)


def in_step(lines: list[int], times: Array, faults: list[Fault], vehicle: str = "") -> Rows:
    """The rows whose time is later than all before it. The others are added to `faults`."""
    latest = np.fmax.accumulate(np.append(-np.inf, times))
    whose = f" for vehicle {quoted(vehicle)}" if vehicle else ""
    for row in np.flatnonzero(times <= latest[:-1]).tolist():
        fault = "time runs backwards" if times[row] < latest[row] else "the same time comes twice"
        after = lines[latest.searchsorted(latest[row]) - 1]
        faults.append(Fault(lines[row], f"{fault}{whose}, after line {after}", vehicle))
    return np.flatnonzero(times > latest[:-1])


def _in_metres(table: Table, samples: Samples, hints: UnitHints) -> Array:
    outside = (np.abs(samples.places) > (360, 90)).any(axis=1)
    cause = f"latitude or longitude out of range; they are in degrees. {hints.if_too_large}"
    for row in np.flatnonzero(outside):
        table.faults.append(Fault(samples.lines[row], cause, samples.names[row]))
    # A simulator may well start at 0, 0, but then its vehicles stay near there.
    no_fix = (samples.places == 0).all(axis=1) & (np.abs(samples.places) > 1).any()
    if no_fix.any():
        warn(f"{table.path}, line {samples.lines[no_fix.argmax()]}: skipping 0, 0 as no fix")
    return east_north(np.where((outside | no_fix)[:, None], np.nan, samples.places))
