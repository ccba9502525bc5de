"""What became of each service's calls, and how long the real servers took."""

from dataclasses import dataclass

from platoon_core.results.tasks import EndedTask
from platoon_core.settings.scenario import Scenario


@dataclass
class _Totals:
    answered: int = 0
    abandoned: int = 0
    retries: int = 0
    latency: float = 0.0
    server_time: float = 0.0


class CallTally:
    def __init__(self, scenario: Scenario) -> None:
        self._totals = {service.name: _Totals() for service in scenario.offloaded()}

    def add(self, task: EndedTask) -> None:
        if task.call:
            totals = self._totals[task.call.service]
            totals.retries += max(task.call.attempts - 1, 0)
            if task.abandoned:
                totals.abandoned += 1
            else:
                totals.answered += 1
                totals.latency += task.latency
                totals.server_time += task.call.server_time

    def by_service(self) -> dict[str, dict[str, float | None]]:
        return {name: _figures(totals) for name, totals in self._totals.items()}


def _figures(totals: _Totals) -> dict[str, float | None]:
    count = totals.answered
    return {
        "answered": count,
        "abandoned": totals.abandoned,
        "retries": totals.retries,
        "mean_latency_seconds": totals.latency / count if count else None,
        "mean_server_seconds": totals.server_time / count if count else None,
    }
