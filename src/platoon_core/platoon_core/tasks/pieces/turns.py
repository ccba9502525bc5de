"""Whose turn it is: the pieces that each link and processor may serve in a slot, in order.

The scheduler and the channel each work that out from the table, so no message carries it.
"""

import bisect
import math
from collections.abc import Sequence
from operator import attrgetter

from platoon_core.messages import NEVER, PieceRow, Stage, TaskKey
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Parameters
from platoon_core.support.arrays import read_only
from platoon_core.tasks.pieces.stages import Station
from platoon_core.tasks.pieces.table import Lines, PieceTable, Queue

_due_slot, _left = attrgetter("due_slot"), attrgetter("left")


class Turns:
    """The rules for that. Without delays or triage, a table's own queues are the answer.

    A piece is *ready* once it has its grant and is off the wire. A task is *hopeless* if one of its
    pieces would be late even with its links and its processor to itself.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._grant, self._wire = scenario.slots_in(scenario.control_delay), scenario.wire_slots()
        self._delayed = bool(self._grant) or any(map(any, self._wire))
        wire = read_only([sum(trip) / 2 * scenario.slot_duration for trip in self._wire])
        self.delays = wire, self._grant * scenario.slot_duration  # as a `Situation` has them
        self._triage, self._parameters = scenario.triage, Parameters.of(scenario)
        self._budgets = scenario.by_host("energy_budget")
        most = scenario.max_spectral_efficiency * scenario.bandwidth * scenario.slot_duration
        self._most_link_bits = most or float(NEVER)

    def lines(self, table: PieceTable, slot: int, energy_queue: Sequence[float]) -> Lines:
        """The ready pieces. Hopeless ones come last on a processor, and get the band only in a
        slot in which no other piece wants it."""
        if not (self._delayed or self._triage):
            return table
        queues = {station: queue for station, queue in table.queues.items() if station is not None}
        if self._delayed:
            queues = {
                station: tuple(row for row in queue if self._ready_slot(row) <= slot)
                for station, queue in queues.items()
            }
        if self._triage:
            queues = _hopeful_first(queues, slot, self._doomed(table, slot, energy_queue))
        return _lines(queues)

    def hopeful(self, table: PieceTable, slot: int, energy_queue: Sequence[float]) -> Lines:
        """The pieces, ready or not, that a new one may have to wait for."""
        if not self._triage:
            return table
        doomed = self._doomed(table, slot, energy_queue)
        queues = {key: queue for key, queue in table.queues.items() if key is not None}
        return _lines({key: _sorted_out(queue, slot, doomed)[0] for key, queue in queues.items()})

    def hopeless(
        self, table: PieceTable, slot: int, energy_queue: Sequence[float]
    ) -> list[PieceRow]:
        """All the pieces of the hopeless tasks, the earliest deadline first."""
        doomed = self._doomed(table, slot, energy_queue)
        queues = table.queues.values()
        return sorted(row for queue in queues for row in _sorted_out(queue, slot, doomed)[1])

    def _doomed(self, table: PieceTable, slot: int, energy_queue: Sequence[float]) -> set[TaskKey]:
        """The tasks that are hopeless, but not yet late."""
        return {
            row.task
            for station, queue in table.queues.items()
            if station is not None
            for row in queue[bisect.bisect(queue, slot, key=_due_slot) :]
            if row.due_slot != NEVER
            and self._earliest_end(row, slot, energy_queue[row.host]) > row.due_slot
        }

    def wait_before(self, row: PieceRow) -> int:
        """The slots of delay before its stage may begin; none if that has begun."""
        if not self._delayed:
            return 0
        there, back = self._wire[row.host]
        if row.stage == Stage.SENDING:
            return self._grant * (row.left == row.bits)
        if row.stage == Stage.COMPUTING:
            return there * (row.left == row.cycles)
        return (back + self._grant) * (row.left == row.result_bits)

    def _ready_slot(self, row: PieceRow) -> int:
        wait = self.wait_before(row)
        # A piece is placed at the start of a slot, but ends any other stage at the end of one.
        return row.moved_slot + wait + (row.stage != Stage.SENDING) if wait else 0

    def _earliest_end(self, row: PieceRow, slot: int, energy_queue: float) -> int:
        """The slot at whose start it would be home, with each link at the cap and no wait."""
        there, back = self._wire[row.host]
        end, cycles = max(slot, self._ready_slot(row)), row.left
        if row.stage == Stage.RETURNING:
            return end + self._link_slots(row.left)
        if row.stage == Stage.SENDING:
            end, cycles = end + self._link_slots(row.left) + there, row.cycles
        # No clock is higher than the one that pays after the host has saved up until the deadline.
        least_debt = max(energy_queue - self._budgets[row.host] * (row.due_slot - slot), 0.0)
        clock = max(self._parameters.paying_clock(row.host, least_debt), 1.0)
        end += math.ceil(round(cycles / (clock * self._parameters.slot_duration), 6))
        if row.host == row.owner or row.lacks_answer or not row.result_bits:
            return end  # a user's program may yet have nothing to return
        return end + back + self._grant + self._link_slots(row.result_bits)

    def _link_slots(self, bits: int) -> int:
        return math.ceil(bits / self._most_link_bits)


def _lines(queues: dict[Station, Queue]) -> Lines:
    kept: dict[Station | None, Queue] = {key: queue for key, queue in queues.items() if queue}
    return Lines(kept, {key: sum(map(_left, queue)) for key, queue in kept.items()})


def _sorted_out(queue: Queue, slot: int, doomed: set[TaskKey]) -> tuple[Queue, Queue]:
    """A queue's hopeful pieces, and its hopeless ones."""
    first = bisect.bisect(queue, slot, key=_due_slot)
    late, others = queue[:first], queue[first:]
    if not doomed:
        return others, late
    hopeful = tuple(row for row in others if row.task not in doomed)
    return hopeful, late + tuple(row for row in others if row.task in doomed)


def _hopeful_first(
    queues: dict[Station, Queue], slot: int, doomed: set[TaskKey]
) -> dict[Station, Queue]:
    parts = {station: _sorted_out(queue, slot, doomed) for station, queue in queues.items()}
    band_is_wanted = any(each[0] for station, each in parts.items() if isinstance(station, tuple))
    return {
        station: hopeful if band_is_wanted and isinstance(station, tuple) else hopeful + hopeless
        for station, (hopeful, hopeless) in parts.items()
    }
