"""What became of each service's calls, and how long the real servers took."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from platoon_core.messages import PieceRow, Stage
from platoon_core.settings.groups.services import LARGE_MESSAGE_BYTES
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.tracker import Fate

_BUNCHED = 0.9  # of a caller's mean gap between calls


@dataclass
class _Caller:
    """One vehicle's answered calls of one service. Times are in slots."""

    first_arrival: int = 0
    last_arrival: int = 0
    last_end: int = 0
    calls: int = 0
    # For large calls that joined while the one before was open: by the gap between the two.
    overlaps: Counter[int] = field(default_factory=Counter)

    @property
    def bunched(self) -> int:
        """Calls that met the one before because they came sooner than this caller's calls do."""
        mean_gap = (self.last_arrival - self.first_arrival) / max(self.calls - 1, 1)
        return sum(count for gap, count in self.overlaps.items() if gap < _BUNCHED * mean_gap)


@dataclass
class _Totals:
    callers: dict[int, _Caller] = field(default_factory=lambda: defaultdict(_Caller))
    answered: int = 0
    abandoned: int = 0
    retries: int = 0
    out_of_order: int = 0
    timed: int = 0  # the calls in the two sums, which begin after the warm-up
    latency: float = 0.0
    server_time: float = 0.0


class CallTally:
    """The totals of each service's calls, for the summary."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._totals = {service.number: _Totals() for service in scenario.offloaded()}

    def add(self, row: PieceRow, slot: int) -> Fate:
        """Count a call that has ended in this slot, and return how."""
        totals = self._totals[row.service]
        totals.retries += max(row.attempts - 1, 0)
        if row.stage == Stage.DROPPED:
            totals.abandoned += 1
            return Fate.ABANDONED
        totals.answered += 1
        totals.timed += 1
        totals.latency += round((slot + 1 - row.arrival_slot) * self._scenario.slot_duration, 9)
        totals.server_time += row.server_time
        caller = totals.callers[row.owner]
        gap = row.arrival_slot - caller.last_arrival
        if not caller.calls:
            caller.first_arrival = row.arrival_slot
        elif row.arrival_slot <= caller.last_end and row.bits > 8 * LARGE_MESSAGE_BYTES:
            caller.overlaps[abs(gap)] += 1
        totals.out_of_order += gap < 0
        caller.last_arrival = max(caller.last_arrival, row.arrival_slot)
        caller.last_end, caller.calls = slot, caller.calls + 1
        return Fate.ANSWERED

    def end_warm_up(self) -> None:
        for totals in self._totals.values():
            totals.timed, totals.latency, totals.server_time = 0, 0.0, 0.0

    def by_service(self, table: Iterable[PieceRow]) -> dict[str, dict[str, float | None]]:
        still_open = Counter(row.service for row in table if row.stage < Stage.HOME)
        return {
            service.name: _figures(self._totals[service.number], still_open[service.number])
            for service in self._scenario.offloaded()
        }


def _figures(totals: _Totals, still_open: int) -> dict[str, float | None]:
    count = totals.timed
    return {
        "answered": totals.answered,
        "abandoned": totals.abandoned,
        "open": still_open,
        "retries": totals.retries,
        "mean_latency_seconds": totals.latency / count if count else None,
        "mean_server_seconds": totals.server_time / count if count else None,
        "out_of_order": totals.out_of_order,
        "bunched": sum(caller.bunched for caller in totals.callers.values()),
    }
