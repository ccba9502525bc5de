"""The tasks that join one vehicle's queue."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.support.randomness import BLOCK_SLOTS, Purpose, generator


class Task(NamedTuple):
    """A task as it arrives at its vehicle."""

    bits: int
    id: int = 0  # the user's own label; 0 for a Poisson task
    # A table may give these in place of the scenario's.
    deadline: float | None = None
    cycles: float | None = None
    result_bits: float | None = None
    # A call is of the scenario's nth service, from 1. One that is refused joins only to be counted.
    service: int = 0
    refused: bool = False


TaskSchedule = Mapping[int, Sequence[Task]]  # slot -> the tasks that join at its start


def joining_slot(time: float, scenario: Scenario) -> int:
    """The first slot that starts at or after `time`, which counts to the microsecond."""
    return math.ceil(round(round(time, 6) / scenario.slot_duration, 6))


class Arrivals:
    """Poisson or periodic tasks of uniform size, and beside them those that a table lists."""

    def __init__(self, scenario: Scenario, vehicle: int, listed: TaskSchedule) -> None:
        self._scenario, self._vehicle, self._listed = scenario, vehicle, listed
        self._per_slot = scenario.by_host("arrival_rate")[vehicle] * scenario.slot_duration
        self._first = self._end = 0  # the slots of the block at hand
        self._tasks: dict[int, list[Task]] = {}

    def at(self, slot: int) -> Sequence[Task]:
        """The tasks that join at the start of a slot."""
        if not self._first <= slot < self._end:
            self._draw(slot // BLOCK_SLOTS)
        return self._tasks.get(slot, ())

    def _draw(self, block: int) -> None:
        self._first, self._end = block * BLOCK_SLOTS, (block + 1) * BLOCK_SLOTS
        self._tasks = {}
        for slot, bits in self._own_tasks(block) if self._per_slot else ():
            self._tasks.setdefault(slot, []).append(Task(bits))
        for slot in range(self._first, self._end) if self._listed else ():
            if slot in self._listed:
                self._tasks.setdefault(slot, []).extend(self._listed[slot])

    def _own_tasks(self, block: int) -> Iterator[tuple[int, int]]:
        """The slot and the size of each task that is drawn in a block."""
        scenario = self._scenario
        random = generator(scenario.seed, Purpose.TASKS, self._vehicle, block)
        if scenario.arrivals == "periodic":
            phase = generator(scenario.seed, Purpose.PHASE, self._vehicle, 0).random()
            edges = np.arange(self._first, self._end + 1)
            counts = np.diff(np.floor(edges * self._per_slot + phase).astype(int))
        else:
            counts = random.poisson(self._per_slot, BLOCK_SLOTS)
        slots = np.arange(self._first, self._end).repeat(counts)
        sizes = random.integers(scenario.min_task_bits, scenario.max_task_bits + 1, len(slots))
        return zip(slots.tolist(), sizes.tolist(), strict=True)
