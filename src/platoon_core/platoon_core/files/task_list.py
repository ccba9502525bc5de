"""A table of tasks: time, vehicle, size."""

import logging
import math
import re
from pathlib import Path

from platoon_core.arrivals import Task, TaskSchedule, joining_slot
from platoon_core.errors import quoted
from platoon_core.files.table import Table
from platoon_core.files.text import read_bytes
from platoon_core.scenario import MAX_TASK_BITS, MAX_TASKS_PER_SLOT, Scenario

_log = logging.getLogger(__name__)


class TaskList:
    """A task joins its queue at the first slot that starts at or after its time. Its id is its
    place in the table, counting from 1."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        path = Path(scenario.tasks)
        self._table = Table(path, read_bytes(path))
        self._times, dated = self._table.times()
        self.origin = scenario.tasks_origin
        if self.origin == "auto":
            first = self._times.min()
            outside = not 0 <= first < scenario.end_slot * scenario.slot_duration
            self.origin = "first" if dated or outside else "zero"
            if outside:
                _log.warning(
                    "%s: its first task, at %g s, is outside the run, so its times count from that "
                    "task; tasks_origin:=zero keeps them as they are",
                    path,
                    first,
                )

    def by_vehicle(self) -> list[TaskSchedule]:
        table, scenario = self._table, self._scenario
        times = self._times - (self._times.min() if self.origin == "first" else 0.0)
        schedules: list[dict[int, list[Task]]] = [{} for _ in range(scenario.vehicles)]
        rows = zip(times.tolist(), table.texts("vehicle"), table.numbers("size"), strict=True)
        for row, (time, name, size) in enumerate(rows):
            if time < 0:
                raise table.error(row, "a negative time; tasks_origin:=first counts from the first")
            if not 1 <= size <= MAX_TASK_BITS or abs(size - round(size)) > 1e-3:
                cause = f"the size must be 1 to {MAX_TASK_BITS:.0e} whole bits, not {size:g}"
                raise table.error(row, "no size" if math.isnan(size) else cause)
            slot = joining_slot(time, scenario)
            tasks = schedules[self._vehicle(row, name)].setdefault(slot, [])
            tasks.append(Task(round(size), row + 1))
            if len(tasks) > MAX_TASKS_PER_SLOT:
                raise table.error(row, f"over {MAX_TASKS_PER_SLOT} tasks for a vehicle in one slot")
        return list(schedules)

    def _vehicle(self, row: int, name: str) -> int:
        ids, count = self._scenario.vehicle_ids, self._scenario.vehicles
        match = re.fullmatch(r"(?:(?:vehicle|veh|car)[-_ ]?)?(\d{1,9})(?:[.,]0+)?", name.lower())
        index = int(match[1]) if match and int(match[1]) < count else None
        if name in ids:
            if index not in (None, ids.index(name)):
                meant = f"vehicle {ids.index(name)} in vehicle_ids"
                cause = f"{quoted(name)} is {meant}, but reads as index {index}; write 'vehicle N'"
                raise self._table.error(row, cause)
            return ids.index(name)
        if index is None:
            raise self._table.error(row, f"vehicle {quoted(name)} is not one of 0 to {count - 1}")
        return index


def listed_tasks(scenario: Scenario) -> list[TaskSchedule]:
    """Each vehicle's tasks from the scenario's table; none if it has no table."""
    return TaskList(scenario).by_vehicle() if scenario.tasks else [{}] * scenario.vehicles
