"""What became of each stream's inputs, and how old its newest output was."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from platoon_core.messages import Drop, PieceRow, Stage
from platoon_core.settings.groups.streams import Stream
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.tracker import Fate


@dataclass
class _Vehicle:
    """One vehicle's stream. Times are in slots."""

    newest: int | None = None  # when the input of its newest output joined
    aged_until: int = 0
    host: int | None = None


@dataclass
class _Totals:
    """One stream on all vehicles. Times are in slots."""

    vehicles: dict[int, _Vehicle] = field(default_factory=lambda: defaultdict(_Vehicle))
    fates: Counter[Fate] = field(default_factory=Counter)
    retries: int = 0
    hand_overs: int = 0
    # The rest begin after the warm-up.
    timed: int = 0
    latency: int = 0
    longest_latency: int = 0
    age_integral: float = 0.0
    aged_slots: int = 0


class StreamTally:
    """The totals of each stream's inputs, for the summary.

    An output's *age* is the time since its input joined. The mean is over time, from a vehicle's
    first output to the end of its last input, so a camera that has stopped adds nothing.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._slot_duration = scenario.slot_duration
        self._streams = {stream.number: stream for stream in scenario.streams}
        self._totals = {number: _Totals() for number in self._streams}

    def has(self, row: PieceRow) -> bool:
        return row.service in self._streams

    def add(self, row: PieceRow, slot: int) -> Fate:
        """Count an input that has ended in this slot, and return how."""
        totals, now = self._totals[row.service], slot + 1
        vehicle = totals.vehicles[row.owner]
        if vehicle.newest is not None:
            span = now - vehicle.aged_until
            totals.age_integral += span * (now - span / 2 - vehicle.newest)
            totals.aged_slots += span
        vehicle.aged_until = now
        fate = _fate(row, vehicle.newest)
        totals.fates[fate] += 1
        totals.retries += max(row.attempts - 1, 0)
        if row.stage == Stage.HOME and self._streams[row.service].stateful:
            totals.hand_overs += vehicle.host not in (None, row.host)
            vehicle.host = row.host
        if fate == Fate.ANSWERED:
            vehicle.newest = row.arrival_slot
            totals.timed += 1
            totals.latency += now - row.arrival_slot
            totals.longest_latency = max(totals.longest_latency, now - row.arrival_slot)
        return fate

    def end_warm_up(self) -> None:
        for number, old in self._totals.items():
            self._totals[number] = _Totals(old.vehicles, old.fates, old.retries, old.hand_overs)

    def by_stream(self, table: Iterable[PieceRow], now: int) -> dict[str, dict[str, float | None]]:
        still_open = Counter(row.service for row in table)
        return {
            stream.name: self._figures(stream, still_open[stream.number], now)
            for stream in self._streams.values()
        }

    def _figures(self, stream: Stream, still_open: int, now: int) -> dict[str, float | None]:
        def seconds(slots: float, count: int) -> float | None:
            return round(slots / count * self._slot_duration, 9) if count else None

        totals = self._totals[stream.number]
        ages = [now - each.newest for each in totals.vehicles.values() if each.newest is not None]
        return {
            **{fate.value: totals.fates[fate] for fate in Fate},
            "open": still_open,
            "retries": totals.retries,
            "hand_overs": totals.hand_overs,
            "mean_latency_seconds": seconds(totals.latency, totals.timed),
            "max_latency_seconds": seconds(totals.longest_latency, bool(totals.timed)),
            "mean_age_seconds": seconds(totals.age_integral, totals.aged_slots),
            "age_seconds": seconds(max(ages, default=0), bool(ages)),
        }


def _fate(row: PieceRow, newest: int | None) -> Fate:
    if row.stage == Stage.DROPPED:
        return Fate.SKIPPED if row.drop == Drop.SKIPPED else Fate.ABANDONED
    if not row.result_bits:
        return Fate.SILENT
    return Fate.OVERTAKEN if newest is not None and row.arrival_slot < newest else Fate.ANSWERED
