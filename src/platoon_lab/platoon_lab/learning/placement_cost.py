"""What a placement's choices cost, in lateness and energy."""

import math
import statistics
from collections import defaultdict
from typing import Any

from platoon_core.messages import Command, Outcome
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.pieces.placements.base import Piece, Situation
from platoon_core.tasks.pieces.tracker import PieceTracker
from platoon_core.tasks.tracker import EndedTask
from platoon_lab.learning.observations import mean_task_cycles, time_unit

_ENERGY_WEIGHT = 0.1  # small, since the clocks and powers already answer to the energy queues


class PlacementCost:
    """The running cost of a placement's choices, in latency and energy.

    A task costs  ln(1 + latency / time unit),  and 1 more if it is late or dropped. The vehicles'
    energy costs 0.1 for what a mean task takes at full clock.

    A task ends many steps after it was placed, and an agent would hardly learn which choice was to
    blame. So an estimate is charged at once, and given back when the real cost is known.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._time_unit = scenario, time_unit(scenario)
        coefficients = scenario.by_host("energy_coefficient")[: scenario.vehicles]
        chips = zip(coefficients, scenario.by_vehicle("max_frequency"), strict=True)
        cycle_energy = statistics.fmean(coefficient * clock**2 for coefficient, clock in chips)
        self._energy_price = _ENERGY_WEIGHT / (cycle_energy * mean_task_cycles(scenario))
        self._tracker = PieceTracker(scenario)
        self._estimates: defaultdict[tuple[int, int], float] = defaultdict(float)  # owner, slot
        self._ended: list[EndedTask] = []
        self._advanced = self._energy = 0.0

    def place(self, piece: Piece, situation: Situation, host: int) -> None:
        finish = float(situation.finish_time(piece)[host])
        estimate = self._of_task(finish, finish > piece.deadline) / self._scenario.pieces
        self._estimates[piece.owner, situation.slot.index] += estimate
        self._advanced += estimate

    def follow(self, command: Command, outcome: Outcome) -> None:
        self._energy += sum(outcome.energy[: self._scenario.vehicles])
        for task in self._tracker.follow(command, outcome):
            self._ended.append(task)
            self._advanced -= self._estimates.pop((task.vehicle, task.arrival_slot), 0)

    def settle(self) -> tuple[float, dict[str, Any]]:
        """The cost since the last call, and the real amounts behind it."""
        tasks = sum(self._of_task(t.latency, t.missed or t.abandoned) for t in self._ended)
        cost = tasks + self._advanced + self._energy_price * self._energy
        amounts = {
            "latencies_seconds": [task.latency for task in self._ended if not task.abandoned],
            "missed_deadlines": sum(task.missed for task in self._ended),
            "energy_joules": self._energy,
        }
        self._ended, self._advanced, self._energy = [], 0.0, 0.0
        return cost, amounts

    def _of_task(self, latency: float, failed: bool) -> float:
        return math.log1p(latency / self._time_unit) + failed
