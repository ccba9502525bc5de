"""What became of each service's calls, and how long the real servers took."""

import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from platoon_core.messages import PieceRow, Stage
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.tracker import EndedTask

_SHORTEST_SPAN = 1.0  # seconds, in either time, over which a pace means something


@dataclass
class _Totals:
    answered: int = 0
    abandoned: int = 0
    retries: int = 0
    latency: float = 0.0
    server_time: float = 0.0


class CallTally:
    """The totals of each service's calls, for the summary."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._totals = {service.name: _Totals() for service in scenario.offloaded()}
        self._ends: list[tuple[int, float]] = []  # slot and wall time, of the first and the last

    def add(self, task: EndedTask) -> None:
        if task.call:
            self._ends[1:] = [(task.end_slot, time.monotonic())]
            totals = self._totals[task.call.service]
            totals.retries += max(task.call.attempts - 1, 0)
            if task.abandoned:
                totals.abandoned += 1
            else:
                totals.answered += 1
                totals.latency += task.latency
                totals.server_time += task.call.server_time

    def by_service(self, table: Iterable[PieceRow]) -> dict[str, dict[str, float | None]]:
        still_open = Counter(row.service for row in table if row.stage < Stage.HOME)
        return {
            service.name: _figures(self._totals[service.name], still_open[service.number])
            for service in self._scenario.offloaded()
        }

    def pace(self) -> float | None:
        """Simulated over wall time; None beside a simulator, whose time the clients keep."""
        if len(self._ends) < 2 or self._scenario.mobility == "odometry":
            return None
        (first_slot, first_time), (last_slot, last_time) = self._ends
        simulated = (last_slot - first_slot) * self._scenario.slot_duration
        wall = last_time - first_time
        return simulated / wall if wall and max(simulated, wall) >= _SHORTEST_SPAN else None


def _figures(totals: _Totals, still_open: int) -> dict[str, float | None]:
    count = totals.answered
    return {
        "answered": count,
        "abandoned": totals.abandoned,
        "open": still_open,
        "retries": totals.retries,
        "mean_latency_seconds": totals.latency / count if count else None,
        "mean_server_seconds": totals.server_time / count if count else None,
    }
