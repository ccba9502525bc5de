"""The tasks that a scenario's table gives each vehicle.

A task joins its queue at the first slot that starts at or after its time. Its id is its place in
the table, counting from 1.
"""

import functools
import re
from pathlib import Path

import numpy as np

from platoon_core.inputs.cache import parse_once, warn_once
from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.tables.naming import Naming
from platoon_core.inputs.task_lists.task_table import DETAILS, TaskTable, parse_tasks
from platoon_core.inputs.traces.trace import Profile, read_trace
from platoon_core.settings.groups.run import MAX_VEHICLES
from platoon_core.settings.groups.workload import MAX_TASKS_PER_SLOT
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, quoted
from platoon_core.vehicles.arrivals import Task, TaskSchedule, joining_slot

Names = tuple[str, ...]

_INDEX = re.compile(r"(?:(?:vehicle|veh|car)[-_ ]?)?(\d{1,9})(?:[.,]0+)?")


def listed_tasks(scenario: Scenario) -> list[TaskSchedule]:
    """Each vehicle's tasks from the scenario's table; none if it has no table."""
    if not scenario.tasks:
        return [{}] * scenario.vehicles
    table, names = _table(scenario), _platoon(scenario)
    schedules = list(_schedules(table, _essence(scenario, tasks_origin(scenario)), names))
    for role, cause in table.unreadable.items():
        if scenario.pieces or (role == "deadline" and scenario.deadline):
            raise InputError(cause)
        warn_once(table.path, f"{cause}; so that column is ignored")
    if not scenario.pieces and (unused := [role for role in table.details if role != "deadline"]):
        warn_once(table.path, f"{table.path}: ignoring {' and '.join(unused)}, without pieces:=1")
    if not (table.vehicle_kind or scenario.vehicle_ids) and set(table.rows_of) <= set(names):
        _warn_of_names_read_as_indices(table, scenario, names)
    return schedules


def tasks_of(scenario: Scenario, vehicle: int) -> TaskSchedule:
    """One vehicle's listed tasks, without the warnings that loading the scenario has given."""
    if not scenario.tasks or vehicle >= scenario.vehicles:
        return {}
    table = _table(scenario, quiet=True)
    names = _platoon(scenario) if table.vehicle_kind == "id" else scenario.vehicle_ids
    return _schedule(table, _essence(scenario, _origin(table, scenario)), names, vehicle)


class TaskDetails:
    """Looks up a task's deadline, cycles and result size.

    Messages do not carry them, since every node can look them up.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._cycles_per_bit = scenario.by_vehicle("cycles_per_bit")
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


def tasks_origin(scenario: Scenario) -> str:
    """Where the task list's times count from: `zero` or `first`, also if the setting is `auto`."""
    table = _table(scenario)
    if scenario.tasks_origin == "auto" and _begins_outside(table, scenario):
        warn_once(
            table.path,
            f"{table.path}: its first task, at {table.times.min():g} s, is outside the run, so its "
            "times count from that task; tasks_origin:=zero keeps them as they are",
        )
    return _origin(table, scenario)


def _table(scenario: Scenario, quiet: bool = False) -> TaskTable:
    path, records = Path(scenario.tasks), (TaskTable, Naming)
    return parse_once(parse_tasks, records, path, scenario.task_columns, quiet=quiet)


def _platoon(scenario: Scenario) -> Names:
    """The vehicles' names, leader first; none if neither vehicle_ids nor a trace gives any."""
    if scenario.vehicle_ids or not scenario.trace:
        return scenario.vehicle_ids
    trace = read_trace(Path(scenario.trace), scenario.max_gap, scenario.trace_columns, quiet=True)
    return () if isinstance(trace, Profile) else tuple(trace.by_name)[: scenario.vehicles]


def _origin(table: TaskTable, scenario: Scenario) -> str:
    if scenario.tasks_origin != "auto":
        return scenario.tasks_origin
    return "first" if table.dated or _begins_outside(table, scenario) else "zero"


def _begins_outside(table: TaskTable, scenario: Scenario) -> bool:
    return not 0 <= table.times.min() < scenario.end_slot * scenario.slot_duration


def _essence(scenario: Scenario, origin: str) -> Scenario:
    """A scenario with only what a schedule depends on, so that a sweep's runs share theirs."""
    kept = {name: getattr(scenario, name) for name in ("vehicles", "vehicle_ids", "slot_duration")}
    return Scenario(**kept, tasks_origin=origin, arrival_rate=0)


@functools.lru_cache(maxsize=2)
def _schedules(table: TaskTable, scenario: Scenario, names: Names) -> tuple[TaskSchedule, ...]:
    return tuple(_schedule(table, scenario, names, vehicle) for vehicle in range(scenario.vehicles))


def _schedule(table: TaskTable, scenario: Scenario, names: Names, vehicle: int) -> TaskSchedule:
    own = [
        rows
        for name, rows in table.rows_of.items()
        if _index(table, scenario, names, name) == vehicle
    ]
    rows = np.sort(np.concatenate(own)) if own else np.empty(0, dtype=int)
    times = table.times[rows] - (table.times.min() if scenario.tasks_origin == "first" else 0.0)
    schedule: dict[int, list[Task]] = {}
    for row, time, bits in zip(
        rows.tolist(), times.tolist(), table.bits[rows].tolist(), strict=True
    ):
        if time < 0:
            raise table.error(row, "a negative time; tasks_origin:=first counts from the first")
        tasks = schedule.setdefault(joining_slot(time, scenario), [])
        deadline, cycles, result_bits = (_detail(table, role, row) for role in DETAILS)
        tasks.append(Task(bits, row + 1, deadline, cycles, result_bits))
        if len(tasks) > MAX_TASKS_PER_SLOT:
            raise table.error(row, f"over {MAX_TASKS_PER_SLOT} tasks for a vehicle in one slot")
    return schedule


def _detail(table: TaskTable, role: str, row: int) -> float | None:
    value = table.details[role][row] if role in table.details else np.nan
    return None if np.isnan(value) else float(value)


def _index(table: TaskTable, scenario: Scenario, names: Names, name: str) -> int:
    """The vehicle that a name in the table means. A trace's names count only under `(id)`."""
    ids, row = names if table.vehicle_kind == "id" else scenario.vehicle_ids, table.rows_of[name][0]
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


def _warn_of_names_read_as_indices(table: TaskTable, scenario: Scenario, names: Names) -> None:
    for name in table.rows_of:
        index = _index(table, scenario, names, name)
        if (other := names[index]) != name:
            read = f"{quoted(name)} is read as index {index}, the trace's {quoted(other)}"
            clash = f"{read}, though the trace has a vehicle {quoted(name)}"
            warn_once(table.path, f"{table.path}: {clash}; {_say_which(table)}")
            return


def _say_which(table: TaskTable) -> str:
    if not table.vehicle_source:
        return "write vehicle=always vehicle_N, with its index"
    return f"say which with {_as_ids(table)}, or (index)"


def _as_ids(table: TaskTable) -> str:
    return table.naming.argument({("vehicle", None): f"{table.vehicle_source} (id)"})


def _way_out(table: TaskTable, names: Names) -> str:
    if not table.vehicle_source:
        return ""
    to_one = table.naming.argument({("vehicle", None): "always 0"})
    if len(table.rows_of) > MAX_VEHICLES:
        return f". The table names {len(table.rows_of)}; {to_one} gives all tasks to one vehicle"
    ids = ",".join(sorted(table.rows_of, key=lambda name: (len(name), name)))
    way = f'Name all of the platoon, leader first, as in vehicle_ids:="{ids}" {_as_ids(table)}'
    if set(table.rows_of) <= set(names):
        way = f"The platoon is {listed(names)}; match these names with {_as_ids(table)}"
    elif names:
        way = f"The platoon is {listed(names)}; choose another with vehicle_ids"
    return f". {way}, or give all tasks to one vehicle with {to_one}"
