"""The tasks that join one vehicle's queue."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.support.streams import BLOCK_SLOTS, Purpose, generator


class Task(NamedTuple):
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
        self._block: dict[int, Sequence[Task]] = {}  # every slot of the block at hand

    def at(self, slot: int) -> Sequence[Task]:
        """The tasks that join at the start of a slot."""
        if slot not in self._block:
            self._block = self._draw(slot // BLOCK_SLOTS)
        return self._block[slot]

    def _draw(self, block: int) -> dict[int, Sequence[Task]]:
        scenario = self._scenario
        random = generator(scenario.seed, Purpose.TASKS, self._vehicle, block)
        if scenario.arrivals == "periodic":
            phase = generator(scenario.seed, Purpose.PHASE, self._vehicle, 0).random()
            edges = block * BLOCK_SLOTS + np.arange(BLOCK_SLOTS + 1)
            counts = np.diff(np.floor(edges * self._per_slot + phase).astype(int))
        else:
            counts = random.poisson(self._per_slot, BLOCK_SLOTS)
        slots, busy = range(block * BLOCK_SLOTS, (block + 1) * BLOCK_SLOTS), counts.nonzero()[0]
        sizes = random.integers(scenario.min_task_bits, scenario.max_task_bits + 1, counts.sum())
        drawn = map(Task, sizes.tolist())
        tasks: dict[int, Sequence[Task]] = dict.fromkeys(slots, ())
        for offset, count in zip(busy.tolist(), counts[busy].tolist(), strict=True):
            tasks[slots[offset]] = list(itertools.islice(drawn, count))
        for slot in filter(self._listed.__contains__, slots) if self._listed else ():
            tasks[slot] = [*tasks[slot], *self._listed[slot]]
        return tasks
