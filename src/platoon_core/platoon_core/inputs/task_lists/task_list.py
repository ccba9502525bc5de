"""The tasks that a scenario's table gives each vehicle.

A task joins its queue at the first slot that starts at or after its time. Its id is its place in
the table, counting from 1.
"""

import functools
import math
import re
from pathlib import Path

import numpy as np

from platoon_core.inputs.cache import parse_once, warn_once
from platoon_core.inputs.faults import Fault, first_of, refuse_used
from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.task_lists.task_table import TaskTable, parse_tasks
from platoon_core.inputs.text import as_seen
from platoon_core.inputs.traces.trace import Profile, read_trace
from platoon_core.settings.groups.run import MAX_VEHICLES
from platoon_core.settings.groups.workload import MAX_TASKS_PER_SLOT
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError, quoted
from platoon_core.vehicles.arrivals import Task, TaskSchedule, joining_slot

Names = tuple[str, ...]

_INDEX = re.compile(r"(?:(?:vehicle|veh|car)[-_ ]?)?(\d{1,9})(?:[.,]0+)?")


def listed_tasks(scenario: Scenario) -> list[TaskSchedule]:
    """Each vehicle's tasks within the run, from the scenario's table; none if it has no table."""
    if not scenario.tasks:
        return [{}] * scenario.vehicles
    table, names = _table(scenario), _platoon(scenario)
    path, run = table.path, _essence(scenario)
    refuse_used(path, table.faults, _used(table, run, table.faults))
    for role, faults in table.doubts.items():
        used = _used(table, run, faults)
        if used and not (scenario.pieces or (role == "deadline" and scenario.deadline)):
            warn_once(path, f"{first_of(path, used)}; so that column is ignored")
        else:
            refuse_used(path, faults, used)
    schedules = [_schedule(table, run, names, vehicle) for vehicle in range(run.vehicles)]
    if not scenario.pieces and (unused := [role for role in table.details if role != "deadline"]):
        warn_once(path, f"{path}: ignoring {' and '.join(unused)}, without pieces:=1")
    _warn_of_doubtful_names(table, run, names)
    if early := (table.times < _span(table, run)[0]).sum():
        warn_once(path, f"{path}: the run starts after {early} of its tasks; see tasks_origin")
    if late := table.count - early - sum(sum(map(len, each.values())) for each in schedules):
        warn_once(path, f"{path}: the run ends before {late} of its tasks; see slots")
    return schedules


def tasks_of(scenario: Scenario, vehicle: int) -> TaskSchedule:
    """One vehicle's listed tasks, without the warnings that loading the scenario has given."""
    if not scenario.tasks or vehicle >= scenario.vehicles:
        return {}
    table, run = _table(scenario, quiet=True), _essence(scenario)
    if used := _used(table, run, table.faults):
        raise first_of(table.path, used)
    names = _platoon(scenario, quiet=True) if table.vehicle_kind == "id" else scenario.vehicle_ids
    return _schedule(table, run, names, vehicle)


class TaskDetails:
    """Looks up a task's deadline, cycles and result size.

    Messages do not carry them, since every node can look them up.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._cycles_per_bit = scenario.pilot_cycles_per_bit or scenario.by_vehicle(
            "cycles_per_bit"
        )
        detailed = scenario.tasks and _table(scenario, quiet=True).details
        self._listed = [tasks_of(scenario, k) if detailed else {} for k in range(scenario.vehicles)]

    def of(self, vehicle: int, slot: int, label: int, bits: int) -> tuple[float, float, float]:
        """A task's deadline in seconds, or 0 for none; its cycles; and the bits of its result."""
        listed = (task for task in self._listed[vehicle].get(slot, ()) if task[:2] == (bits, label))
        task, scenario = next(listed, Task(bits)), self._scenario
        return (
            scenario.deadline if task.deadline is None else task.deadline,
            bits * self._cycles_per_bit[vehicle] if task.cycles is None else task.cycles,
            bits * scenario.result_ratio if task.result_bits is None else task.result_bits,
        )


def last_task_slot(scenario: Scenario) -> int:
    """The slot in which the list's latest task joins."""
    table, run = _table(scenario, quiet=True), _essence(scenario)
    return joining_slot(float(np.nanmax(table.times)) - _span(table, run)[0], run)


def tasks_origin(scenario: Scenario, latest_start: float = math.inf) -> str:
    """Where the task list's times count from: `zero` or `first`, also if the setting is `auto`."""
    if scenario.tasks_origin != "auto":
        return scenario.tasks_origin
    table = _table(scenario, quiet=True)
    if not 0 <= table.first < min(scenario.end_slot * scenario.slot_duration, latest_start):
        cause = f"its first task, at {table.first:g} s, is outside the run, so its times count from"
        way_out = "that task; tasks_origin:=zero keeps them as they are"
        warn_once(table.path, f"{table.path}: {cause} {way_out}")
        return "first"
    return "first" if table.dated else "zero"


def _table(scenario: Scenario, quiet: bool = False) -> TaskTable:
    path, seconds = Path(scenario.tasks), scenario.end_slot * scenario.slot_duration
    return parse_once(parse_tasks, path, scenario.task_columns, seconds, quiet=quiet)


def _platoon(scenario: Scenario, quiet: bool = False) -> Names:
    """The vehicles' names, leader first; none if neither vehicle_ids nor a trace gives any."""
    if scenario.vehicle_ids or not scenario.trace:
        return scenario.vehicle_ids
    trace = read_trace(Path(scenario.trace), scenario.max_gap, scenario.trace_columns, quiet)
    return () if isinstance(trace, Profile) else tuple(trace.by_name)[: scenario.vehicles]


def _essence(scenario: Scenario) -> Scenario:
    """A scenario with only what a schedule depends on, so that a sweep's runs share theirs."""
    kept = {k: getattr(scenario, k) for k in ("vehicles", "vehicle_ids", "slots", "slot_duration")}
    return Scenario(**kept, tasks_origin=tasks_origin(scenario), arrival_rate=0)


def _span(table: TaskTable, run: Scenario) -> tuple[float, float]:
    """The table's times at which the run starts and ends."""
    start = table.first if run.tasks_origin == "first" else 0.0
    return start, start + run.end_slot * run.slot_duration


def _used(table: TaskTable, run: Scenario, faults: list[Fault]) -> list[Fault]:
    return [fault for fault in faults if fault.meets(*_span(table, run))]


@functools.lru_cache(maxsize=MAX_VEHICLES)
def _schedule(table: TaskTable, run: Scenario, names: Names, vehicle: int) -> TaskSchedule:
    start, end = _span(table, run)
    within, own = (start <= table.times) & (table.times <= end), np.zeros(len(table.times), bool)
    for name, rows in table.rows_of.items():
        own[rows] = within[rows].any() and _index(table, run, names, name) == vehicle
    ignored = [role for role, faults in table.doubts.items() if _used(table, run, faults)]
    details = {role: values for role, values in table.details.items() if role not in ignored}
    schedule: dict[int, list[Task]] = {}
    for row in np.flatnonzero(own & within).tolist():
        if (slot := joining_slot(float(table.times[row]) - start, run)) < run.end_slot:
            schedule.setdefault(slot, []).append(_task(table, details, row))
            if len(schedule[slot]) > MAX_TASKS_PER_SLOT:
                raise table.error(row, f"over {MAX_TASKS_PER_SLOT} tasks for a vehicle in one slot")
    return schedule


def _task(table: TaskTable, details: dict[str, Array], row: int) -> Task:
    given = {role: float(each[row]) for role, each in details.items() if not np.isnan(each[row])}
    bits, per_bit = int(table.bits[row]), given.get("cycles_per_bit")
    cycles = given.get("cycles", per_bit and per_bit * bits)
    return Task(bits, int(table.ids[row]), given.get("deadline"), cycles, given.get("result_size"))


def _index(table: TaskTable, scenario: Scenario, names: Names, name: str) -> int:
    """The vehicle that a name in the table means. A trace's names count only under `(id)`."""
    ids = list(map(as_seen, names if table.vehicle_kind == "id" else scenario.vehicle_ids))
    row = table.rows_of[name][0]
    match = _INDEX.fullmatch(name.lower()) if table.vehicle_kind != "id" else None
    index = int(match[1]) if match and int(match[1]) < scenario.vehicles else None
    if name in ids and table.vehicle_kind != "index":
        if index not in (None, ids.index(name)):
            meant = f"{quoted(name)} is vehicle {ids.index(name)} in vehicle_ids"
            raise table.error(row, f"{meant}, but reads as index {index}; {_say_which(table)}")
        return ids.index(name)
    if index is None:
        known = f"one of 0 to {scenario.vehicles - 1}"
        if table.vehicle_kind == "id":
            known = "the name of a vehicle"
        raise table.error(row, f"vehicle {quoted(name)} is not {known}{_way_out(table, names)}")
    return index


def _warn_of_doubtful_names(table: TaskTable, run: Scenario, names: Names) -> None:
    """Warn of the first name that fits no vehicle but comes after the run, or may mean another."""
    may_be_ids = not (table.vehicle_kind or run.vehicle_ids) and set(table.rows_of) <= set(names)
    for name in table.rows_of:
        try:
            index = _index(table, run, names, name)
        except InputError as error:
            return warn_once(table.path, f"{error}; this run does not use that row")
        if may_be_ids and names[index] != name:
            read = f"{quoted(name)} is read as index {index}, the trace's {quoted(names[index])}"
            clash = f"{read}, though the trace has a vehicle {quoted(name)}"
            return warn_once(table.path, f"{table.path}: {clash}; {_say_which(table)}")
    return None


def _say_which(table: TaskTable) -> str:
    if not table.as_ids:
        return "write vehicle=always vehicle_N, with its index"
    return f"say which with {table.as_ids}, or (index)"


def _way_out(table: TaskTable, names: Names) -> str:
    if not table.as_ids:
        return ""
    if len(table.rows_of) > MAX_VEHICLES:
        return f". The table names too many; {table.to_one} gives all tasks to one vehicle"
    ids = ",".join(sorted(table.rows_of, key=lambda name: (len(name), name)))
    way = f'Name all of the platoon, leader first, as in vehicle_ids:="{ids}" {table.as_ids}'
    if set(table.rows_of) <= set(names):
        way = f"The platoon is {listed(names)}; match these names with {table.as_ids}"
    elif names:
        way = f"The platoon is {listed(names)}; choose another with vehicle_ids"
    return f". {way}, or give all tasks to one vehicle with {table.to_one}"
