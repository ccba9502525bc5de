"""A recorded drive: one speed profile, a wide or a long table of positions, or SUMO's FCD."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from platoon_core.inputs.cache import parse_once
from platoon_core.inputs.formats import is_xml, refuse_bag_folder, refuse_other_formats
from platoon_core.inputs.tables.missing import likely_title, require
from platoon_core.inputs.tables.naming import Naming, parse_naming
from platoon_core.inputs.tables.read_report import report_reading
from platoon_core.inputs.tables.table import Table
from platoon_core.inputs.tables.times import read_times
from platoon_core.inputs.text import decode, unzipped
from platoon_core.inputs.traces.fcd import read_fcd
from platoon_core.inputs.traces.positions import read_long, read_wide, roles_needed
from platoon_core.inputs.traces.samples import (
    DECIMALS,
    Track,
    Tracks,
    check_increasing,
    sort_into_tracks,
)
from platoon_core.inputs.traces.unit_hints import UnitHints
from platoon_core.support.arrays import Array

_FASTEST = 200.0  # m/s


class Profile(NamedTuple):
    """A recording of one speed over time."""

    times: Array
    speeds: Array
    duration: float


def read_trace(
    path: Path, max_gap: float, columns: str = "", quiet: bool = False
) -> Profile | Tracks:
    """The speed profile or the tracks that a file holds.

    Times count from the file's earliest. `max_gap` is the longest blank in a speed profile.
    """
    refuse_bag_folder(path)
    records = Profile, Tracks, Track, UnitHints, Naming
    return parse_once(parse_trace, records, path, max_gap, columns, quiet=quiet)


def parse_trace(path: Path, data: bytes, max_gap: float, columns: str = "") -> Profile | Tracks:
    naming, data = parse_naming("trace_columns", columns), unzipped(path, data)
    refuse_other_formats(path, data)
    if is_xml(data):
        return sort_into_tracks(path, read_fcd(path, decode(path, data), naming), naming)
    table = Table(path, data, naming)
    if not (table.has("vehicle") and (table.has("time") or table.has("date"))):
        _require_a_layout(table)
    trace: Profile | Tracks
    if table.cars():
        trace = sort_into_tracks(path, read_wide(table), naming)
    elif table.has("vehicle"):
        trace = sort_into_tracks(path, read_long(table), naming)
    else:
        trace = _profile(table, max_gap)
    report_reading(table)
    return trace


def _require_a_layout(table: Table) -> None:
    roles = roles_needed(table)
    absent = [role for role in roles if not table.has(role)]
    if absent == ["vehicle"] and not likely_title(table, "vehicle") and _rises(table):
        alone = table.naming.argument({("vehicle", None): "always 0"})
        cause = "the positions of one vehicle, with no vehicle column and no speed"
        ways_out = f"join the vehicles' logs in one table, or run this one alone with {alone}"
        raise table.error(None, f"{cause}. A platoon needs several: {ways_out}")
    require(table, roles)
    if "speed" in roles and likely_title(table, "vehicle") and not _rises(table):
        require(table, ["vehicle"])


def _rises(table: Table) -> bool:
    """Whether the times could be those of one vehicle."""
    return bool((np.diff(read_times(table)[0]) > 0).all())


def _profile(table: Table, max_gap: float) -> Profile:
    times, speeds = read_times(table)[0], np.round(table.numbers("speed"), DECIMALS)
    times = np.round(times - times[0], DECIMALS)
    check_increasing(table.path, table.lines, times)
    if (wrong := (speeds < 0) | (speeds > _FASTEST)).any():
        row = int(wrong.argmax())
        cause = f"a speed of {speeds[row]:g} m/s is outside 0 to {_FASTEST:g}"
        unit = f"; a unit is given as in {table.with_unit(('speed', None), 'km/h')}"
        raise table.error(row, cause + (unit if speeds[row] > 0 else ""))
    known = np.flatnonzero(~np.isnan(speeds))
    if len(known) < 2:
        raise table.error(0, "a speed profile needs two speeds or more")
    edges = np.concatenate([[0], known, [len(times) - 1]])
    blank = np.diff(np.concatenate([[-1], known, [len(times)]])) > 1
    if (long := blank & (np.diff(times[edges]).round(DECIMALS) > max_gap)).any():
        row = int(edges[long.argmax()]) + bool(long.argmax())
        raise table.error(row, f"no speed for longer than max_gap ({max_gap:g} s)")
    return Profile(times, np.interp(times, times[known], speeds[known]), float(times[-1]))
