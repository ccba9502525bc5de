"""A recorded drive: one speed profile, a wide or a long table of positions, or SUMO's FCD."""

from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from platoon_core.inputs.cache import parse_once
from platoon_core.inputs.faults import Fault, refuse_used, timed
from platoon_core.inputs.formats import is_xml, refuse_bag_folder, refuse_other_formats
from platoon_core.inputs.tables.missing import likely_title, require
from platoon_core.inputs.tables.naming import parse_naming
from platoon_core.inputs.tables.read_report import report_reading
from platoon_core.inputs.tables.rows import read_rows
from platoon_core.inputs.tables.table import Table
from platoon_core.inputs.tables.times import read_times
from platoon_core.inputs.text import as_seen, head
from platoon_core.inputs.traces.fcd import read_fcd
from platoon_core.inputs.traces.positions import read_positions, roles_needed
from platoon_core.inputs.traces.samples import DECIMALS, Tracks, in_step
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array

_FASTEST = 200.0  # m/s


class Profile(NamedTuple):
    """A recording of one speed over time."""

    times: Array
    speeds: Array
    duration: float
    faults: list[Fault]


def read_trace(
    path: Path, max_gap: float, columns: str = "", quiet: bool = False
) -> Profile | Tracks:
    """The speed profile or the tracks that a file holds.

    Times count from the file's earliest. `max_gap` is the longest blank in a speed profile.
    """
    refuse_bag_folder(path)
    return parse_once(parse_trace, path, max_gap, columns, quiet=quiet)


def check_rows(trace: Profile | Tracks, run: Scenario, ids: Sequence[str], count: int) -> None:
    """Refuse a run that would use a faulty row, of these vehicles or else of the first `count`."""
    names = {"", *map(as_seen, ids or list(getattr(trace, "by_name", ()))[:count])}
    end = run.start_time + run.end_slot * run.slot_duration
    own = (fault for fault in trace.faults if fault.vehicle in names)
    refuse_used(Path(run.trace), trace.faults, [f for f in own if f.meets(run.start_time, end)])


def parse_trace(path: Path, file: BinaryIO, max_gap: float, columns: str = "") -> Profile | Tracks:
    naming = parse_naming("trace_columns", columns)
    refuse_other_formats(path, head(file))
    if is_xml(head(file)):
        return read_positions(read_fcd(path, file, naming), typed=False)
    table = Table(path, read_rows(path, file, naming), naming)
    if not (table.has("vehicle") and (table.has("time") or table.has("date"))):
        _require_a_layout(table)
    has_positions = table.cars() or table.has("vehicle")
    trace = read_positions(table) if has_positions else _profile(table, max_gap)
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
    return not (np.diff(read_times(table)[0]) <= 0).any()


def _profile(table: Table, max_gap: float) -> Profile:
    times, speeds = read_times(table)[0], np.round(table.numbers("speed"), DECIMALS)
    times = np.round(times - times[np.isfinite(times).argmax()], DECIMALS)
    unit = f"; a unit is given as in {table.with_unit(('speed', None), 'km/h')}"
    for row in np.flatnonzero((speeds < 0) | (speeds > _FASTEST)).tolist():
        cause = f"a speed of {speeds[row]:g} m/s is outside 0 to {_FASTEST:g}"
        table.reject(row, cause + (unit if speeds[row] > 0 else ""))
    rows = in_step(table.lines, times, table.faults)
    known = rows[(speeds[rows] >= 0) & (speeds[rows] <= _FASTEST)]
    if len(known) < 2:
        raise table.too_little("a speed profile needs two speeds or more")
    blank = np.setdiff1d(rows, known)
    edges, place = times[[rows[0], *known, rows[-1]]], known.searchsorted(blank)
    for row in blank[np.diff(edges).round(DECIMALS)[place] > max_gap].tolist():
        table.reject(row, f"no speed for longer than max_gap ({max_gap:g} s)")
    filled = np.interp(times[rows], times[known], speeds[known])
    faults = timed(table.faults, table.lines, times, samples=True)
    return Profile(times[rows], filled, float(times[rows[-1]]), faults)
