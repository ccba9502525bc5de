"""Tasks from a topic, each waiting for its slot. Needs no ROS."""

import heapq
import itertools
from typing import NamedTuple

from platoon_core.messages import BadMessageError
from platoon_core.settings.groups.workload import MAX_TASK_BITS
from platoon_core.settings.scenario import Scenario
from platoon_core.vehicles.arrivals import Task, joining_slot

MOST_WAITING = 10_000
_REMEMBERED_IDS = 10_000
FURTHEST_AHEAD = 86_400.0  # seconds; beyond it, a stamp is from another clock
_JUST_BEFORE = 1.0  # seconds; a simulator may run this long before its first odometry
_NEXT = -1


class _Waiting(NamedTuple):
    slot: int
    serial: int  # keeps a slot's tasks in the order of their coming
    task: Task
    stamp: int


class Inbox:
    """Holds the tasks that came on a vehicle's topic, each until its slot.

    Stamps are in nanoseconds. `origin` is the stamp of slot 0, which a simulator decides.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.origin = scenario.origin
        self.complaints: list[str] = []  # for the node to log, and clear
        self._scenario = scenario
        self._waiting: list[_Waiting] = []
        self._unplaced: list[tuple[Task, int]] = []
        self._serials = itertools.count()
        self._recent_ids: dict[int, tuple[int, int]] = {}
        self._slot = 0

    def put(self, task: Task, stamp: int) -> None:
        if not 1 <= task.bits <= MAX_TASK_BITS:
            raise BadMessageError(f"a task has 1 to {MAX_TASK_BITS} bits, not {task.bits}")
        if len(self._waiting) + len(self._unplaced) >= MOST_WAITING:
            raise BadMessageError(f"{MOST_WAITING} tasks are waiting to join the queue")
        if task.id and task.id in self._recent_ids:
            if stamp and self._recent_ids[task.id] == (task.bits, stamp):
                return  # a stepping simulator sends its step again
            raise BadMessageError(f"task {task.id} has come before")
        self._place(task, stamp)
        self._recent_ids[task.id] = task.bits, stamp
        if len(self._recent_ids) > _REMEMBERED_IDS:
            del self._recent_ids[next(iter(self._recent_ids))]

    def set_origin(self, origin: int | None) -> None:
        """Take a new origin, or None while there is none.

        A task that seemed late may only have come before the news that the clock has jumped back.
        """
        if origin == self.origin:
            return
        self.origin, unplaced, self._unplaced = origin, self._unplaced, []
        while self._waiting and self._waiting[0].slot < self._slot:
            overdue = heapq.heappop(self._waiting)
            unplaced.append((overdue.task, overdue.stamp))
        for task, stamp in unplaced:
            self._place(task, stamp)

    def take(self, slot: int, most: int) -> list[Task]:
        """The tasks that join at `slot`."""
        self._slot = slot
        tasks: list[Task] = []
        while self._waiting and self._waiting[0].slot <= slot and len(tasks) < most:
            due, _, task, _ = heapq.heappop(self._waiting)
            tasks.append(task)
            if _NEXT < due < slot:
                self.complaints.append(
                    f"task {task.id} was stamped for slot {due}, and joins late, at slot {slot}"
                )
        return tasks

    def _place(self, task: Task, stamp: int) -> None:
        if stamp and self.origin is None:
            self._unplaced.append((task, stamp))
        else:
            slot = self._slot_of(task, (stamp - (self.origin or 0)) / 1e9) if stamp else _NEXT
            heapq.heappush(self._waiting, _Waiting(slot, next(self._serials), task, stamp))

    def _slot_of(self, task: Task, time: float) -> int:
        ahead = time - self._slot * self._scenario.slot_duration
        if time < 0 or ahead > FURTHEST_AHEAD:
            doubt = "" if -_JUST_BEFORE <= time < 0 else "; is its stamp from another clock?"
            self.complaints.append(
                f"task {task.id} is stamped {time:.3f} s from the start of the run, so it joins "
                f"at once{doubt}"
            )
            return _NEXT
        slot = joining_slot(time, self._scenario)
        if slot >= self._scenario.end_slot:
            self.complaints.append(f"the run ends before task {task.id}, at slot {slot}; see slots")
        return slot
