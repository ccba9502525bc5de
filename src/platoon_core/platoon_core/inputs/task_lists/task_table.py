"""A table of tasks as its file gives it, whatever the scenario: time, vehicle, size."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from platoon_core.inputs.formats import refuse_other_formats
from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.tables.headings import words
from platoon_core.inputs.tables.missing import require
from platoon_core.inputs.tables.naming import Naming, parse_naming, split_unit
from platoon_core.inputs.tables.read_report import report_reading
from platoon_core.inputs.tables.table import Table
from platoon_core.inputs.tables.times import read_times
from platoon_core.inputs.text import file_error, unzipped, warn
from platoon_core.settings.groups.workload import MAX_TASK_BITS
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError

_FEW_BITS = 10_000  # less than a processor's work in one default slot
DETAILS = ("deadline", "cycles", "result_size")
_LARGEST_DETAIL = 1e15
_UNMODELLED = {
    r"dead ?line|\bddl\b|\bdue\b|expir|latency|delay": "task_columns can name a deadline",
    r"cycle|cpu|flop|instruction|workload|comput|\bmips?\b": "task_columns can name cycles",
    r"priorit": "tasks have no priority",
}


@dataclass(frozen=True, eq=False)
class TaskTable:
    """A task list as its file gives it, before any scenario is applied."""

    path: Path
    lines: NDArray[np.intp]
    times: Array
    dated: bool
    bits: NDArray[np.int64]
    rows_of: dict[str, NDArray[np.intp]]  # by the vehicle's name in the file
    details: dict[str, Array]  # those of DETAILS that it has; NaN where a cell is blank
    unreadable: dict[str, str]  # why others of them could not be read
    naming: Naming
    vehicle_source: str  # its column, as task_columns would name it
    vehicle_kind: str  # `id`, `index`, or empty for either

    def error(self, row: int, cause: str) -> InputError:
        return file_error(self.path, int(self.lines[row]), cause)


def parse_tasks(path: Path, data: bytes, columns: str) -> TaskTable:
    data = unzipped(path, data)
    refuse_other_formats(path, data)
    table = Table(path, data, parse_naming("task_columns", columns))
    require(table, ["time", "vehicle", "size"], "vehicle=always 0 gives all tasks to vehicle 0")
    times, dated = read_times(table)
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(table.texts("vehicle")):
        rows_of.setdefault(name, []).append(row)
    _warn_of_unmodelled_columns(table)
    source, kind = _vehicle_column(table)
    rows = {name: np.array(each) for name, each in rows_of.items()}
    lines, bits = np.array(table.lines), _bits(table)
    details, unreadable = _details(table)
    report_reading(table)
    return TaskTable(
        path, lines, times, dated, bits, rows, details, unreadable, table.naming, source, kind
    )


def _vehicle_column(table: Table) -> tuple[str, str]:
    if table.naming.only_vehicle:
        return "", ""
    kind = split_unit(table.naming.sources.get(("vehicle", None), ""))[1].lower()
    return table.source(("vehicle", None)), kind if kind in ("id", "index") else ""


def _bits(table: Table) -> NDArray[np.int64]:
    """The tasks' sizes in whole bits.

    Sizes in a larger unit go to the nearest bit. A fraction of a bit means a missing unit.
    """
    sizes = table.numbers("size")
    whole = (np.abs(sizes - sizes.round()) <= 1e-3) | (table.factor(("size", None)) > 1)
    if (wrong := ~((sizes >= 1) & (sizes <= MAX_TASK_BITS) & whole)).any():
        row = int(wrong.argmax())
        if math.isnan(sizes[row]):
            raise table.error(row, "no size")
        raise table.error(
            row,
            f"the size must be 1 to {MAX_TASK_BITS:.0e} whole bits, not {sizes[row]:g}; "
            f"a unit is given as in {table.with_unit(('size', None), 'kB')}",
        )
    if table.naming.sources and not table.column("size").unit and sizes.max() < _FEW_BITS:
        warn(
            f"{table.path}: its sizes have no unit, so they are {sizes.min():g} to {sizes.max():g} "
            f"bits; give one as in {table.with_unit(('size', None), 'kB')}"
        )
    bits: NDArray[np.int64] = sizes.round().astype(np.int64)
    return bits


def _details(table: Table) -> tuple[dict[str, Array], dict[str, str]]:
    """The values of the optional columns, and why any of them could not be read.

    A column that we only guess at must not stop a run that has no use for it.
    """
    details, unreadable = {}, {}
    for role in filter(table.has, DETAILS):
        try:
            values = table.numbers(role)
            if (wrong := (values < 0) | (values > _LARGEST_DETAIL)).any():
                complaint = f"{role} must be 0 to {_LARGEST_DETAIL:g}, or blank"
                raise table.error(int(wrong.argmax()), complaint)
            details[role] = values
        except InputError as error:
            if (role, None) in table.naming.sources:
                raise
            unreadable[role] = str(error)
    return details, unreadable


def _warn_of_unmodelled_columns(table: Table) -> None:
    for pattern, reason in _UNMODELLED.items():
        if titles := [title for title in table.unused_titles() if re.search(pattern, words(title))]:
            warn(f"{table.path}: ignoring {listed(titles)}; {reason}")
