"""A table of tasks as its file gives it, as far as a run may reach: time, vehicle, size."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from platoon_core.inputs.faults import Fault, timed
from platoon_core.inputs.formats import refuse_other_formats
from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.tables.headings import DETAILS, words
from platoon_core.inputs.tables.missing import require
from platoon_core.inputs.tables.naming import parse_naming, split_unit
from platoon_core.inputs.tables.read_report import report_reading
from platoon_core.inputs.tables.rows import read_rows
from platoon_core.inputs.tables.table import Table
from platoon_core.inputs.tables.times import read_times
from platoon_core.inputs.text import file_error, head, warn
from platoon_core.settings.groups.run import MAX_VEHICLES
from platoon_core.settings.groups.workload import MAX_TASK_BITS
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError

_FEW_BITS = 10_000  # less than a processor's work in one default slot
_FEW_CYCLES = 50_000  # for a whole task, but many for each of its bits
_BATCH = 4096  # rows
_LARGEST_DETAIL = 1e15
_UNMODELLED = {
    r"dead ?line|\bddl\b|\bdue\b|expir|latency|delay": "task_columns can name a deadline",
    r"cycle|cpu|flop|instruction|workload|comput|\bmips?\b|densit": (
        "task_columns can name a task's cycles, or its cycles_per_bit"
    ),
    r"priorit": "tasks have no priority",
}


@dataclass(frozen=True, eq=False)
class TaskTable:
    """The rows of a task list that a run of some length may use, and a few of the others."""

    path: Path
    count: int  # of all the file's tasks
    lines: NDArray[np.intp]
    ids: NDArray[np.intp]
    times: Array
    first: float
    dated: bool
    bits: Array
    rows_of: dict[str, NDArray[np.intp]]  # by the vehicle's name in the file
    details: dict[str, Array]  # those of DETAILS that it has; NaN where a cell is blank
    faults: list[Fault]
    doubts: dict[str, list[Fault]]  # the faults of each detail that the user has not named
    vehicle_kind: str  # `id`, `index`, or empty for either
    as_ids: str  # the argument that reads its vehicles as names; empty if no column gives them
    to_one: str  # the argument that gives all tasks to one vehicle

    def error(self, row: int, cause: str) -> InputError:
        return file_error(self.path, int(self.lines[row]), cause)


def parse_tasks(path: Path, file: BinaryIO, columns: str, seconds: float) -> TaskTable:
    refuse_other_formats(path, head(file))
    naming = parse_naming("task_columns", columns)
    table = Table(path, read_rows(path, file, naming), naming, _BATCH)
    require(table, ["time", "vehicle", "size"], "vehicle=always 0 gives all tasks to vehicle 0")
    while table.read_on(max(_BATCH, len(table.lines))):
        _forget_late_rows(table, seconds)
    times, dated = read_times(table)
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(table.vehicles()):
        rows_of.setdefault(name, []).append(row)
    for row in rows_of.pop("", []):
        table.reject(row, "no vehicle")
    for pattern, reason in _UNMODELLED.items():
        if titles := [title for title in table.unused_titles() if re.search(pattern, words(title))]:
            warn(f"{path}: ignoring {listed(titles)}; {reason}")
    rows = {name: np.array(each) for name, each in rows_of.items()}
    lines, ids = np.array(table.lines), np.array(table.ordinals)
    tasks = table.count, lines, ids, times, float(np.nanmin(times)), dated, _bits(table), rows
    details, doubts = _details(table, times)
    report_reading(table)
    faults = timed(table.faults, table.lines, times)
    return TaskTable(path, *tasks, details, faults, doubts, *_vehicle_column(table))


def _forget_late_rows(table: Table, seconds: float) -> None:
    """Forget the rows that come after a run of this length, wherever its times count from."""
    before, names = len(table.faults), table.vehicles()
    try:
        times = read_times(table)[0]
    except InputError:  # later rows may yet settle the form of the times
        del table.faults[before:]
        return
    known = np.flatnonzero(~np.isnan(times))
    near = times[known] <= max(times[known].min(), 0) + seconds
    wanted = np.zeros(len(times), bool)
    # Their neighbours place a row without a time, and the latest row shows the times' unit.
    wanted[known] = near | np.roll(near, 1) | np.roll(near, -1)
    wanted[np.nanargmax(times)] = True
    wanted[[names.index(name) for name in list(dict.fromkeys(names))[: MAX_VEHICLES + 1]]] = True
    table.keep(wanted.tolist())


def _vehicle_column(table: Table) -> tuple[str, str, str]:
    key, naming = ("vehicle", None), table.naming
    kind = split_unit(naming.sources.get(key, ""))[1].lower()
    as_ids = "" if naming.only_vehicle else table.with_unit(key, "id")
    return kind if kind in ("id", "index") else "", as_ids, naming.argument({key: "always 0"})


def _bits(table: Table) -> Array:
    """The tasks' sizes in whole bits.

    Sizes in a larger unit go to the nearest bit. A fraction of a bit means a missing unit.
    """
    sizes = table.numbers("size")
    whole = (np.abs(sizes - sizes.round()) <= 1e-3) | (table.factor(("size", None)) > 1)
    typed = table.with_unit(("size", None), "kB")
    for row in np.flatnonzero(~((sizes >= 1) & (sizes <= MAX_TASK_BITS) & whole)).tolist():
        cause = f"the size must be 1 to {MAX_TASK_BITS:.0e} whole bits, not {sizes[row]:g}"
        cause += f"; a unit is given as in {typed}"
        table.reject(row, "no size" if np.isnan(sizes[row]) else cause)
    least, most = np.fmin.reduce(sizes), np.fmax.reduce(sizes)
    if table.naming.sources and not table.column("size").unit and most < _FEW_BITS:
        read = f"its sizes have no unit, so they are {least:g} to {most:g} bits"
        warn(f"{table.path}: {read}; give one as in {typed}, or (kbit)")
    return sizes.round()


def _details(table: Table, times: Array) -> tuple[dict[str, Array], dict[str, list[Fault]]]:
    """The values of the optional columns, and the faults of those that the user has not named.

    A column that we only guess at must not stop a run that has no use for it.
    """
    details, doubts = {}, {}
    for role in filter(table.has, DETAILS):
        before, named = len(table.faults), (role, None) in table.naming.sources
        try:
            details[role] = values = table.numbers(role)
        except InputError as error:
            if named:
                raise
            cause = str(error).removeprefix(str(table.error(None, "")))
            doubts[role] = [Fault(table.header_line, cause)]
            continue
        for row in np.flatnonzero((values < 0) | (values > _LARGEST_DETAIL)).tolist():
            table.reject(row, f"{role} must be 0 to {_LARGEST_DETAIL:g}, or blank")
        if not named:
            doubts[role] = timed(table.faults[before:], table.lines, times)
            del table.faults[before:]
    if 0 < (most := np.fmax.reduce(details.get("cycles", [0]))) < _FEW_CYCLES:
        way_out = "if they are for each bit, give the role cycles_per_bit to that column instead"
        warn(f"{table.path}: its tasks take only {most:g} cycles at most; {way_out}")
    return details, doubts
