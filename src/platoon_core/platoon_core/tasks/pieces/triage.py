"""Tells the tasks that can still be in time from those that cannot."""

import bisect
import math
from collections.abc import Sequence
from operator import attrgetter

from platoon_core.messages import NEVER, PieceRow, Stage, TaskKey
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Parameters
from platoon_core.tasks.pieces.delays import Delays
from platoon_core.tasks.pieces.table import Lines, PieceTable

_due_slot = attrgetter("due_slot")


class Triage:
    """The test for a *hopeless* task: one of its pieces would be late even with its links and its
    processor to itself. With `any_frequency`, a processor may run faster than its energy pays."""

    def __init__(self, scenario: Scenario, any_frequency: bool) -> None:
        self._on, self._any_frequency = scenario.triage, any_frequency
        self._delays, self._parameters = Delays(scenario), Parameters.of(scenario)
        self._budgets = scenario.by_host("energy_budget")
        most = scenario.max_spectral_efficiency * scenario.bandwidth * scenario.slot_duration
        self._most_link_bits = most or float(NEVER)

    def hopeful(self, table: PieceTable, slot: int, energy_queue: Sequence[float]) -> Lines:
        """Each station's queue without the hopeless pieces."""
        lines = {station: queue for station, queue in table.queues.items() if station is not None}
        if not self._on:
            return lines
        lines = {
            k: queue[bisect.bisect(queue, slot, key=_due_slot) :] for k, queue in lines.items()
        }
        if doomed := self._doomed(lines, slot, energy_queue):
            lines = {k: tuple(r for r in q if r.task not in doomed) for k, q in lines.items()}
        return {station: queue for station, queue in lines.items() if queue}

    def hopeless(
        self, table: PieceTable, slot: int, energy_queue: Sequence[float]
    ) -> list[PieceRow]:
        """All the pieces of the hopeless tasks, the earliest deadline first."""
        if not self._on:
            return []
        lines = {station: queue for station, queue in table.queues.items() if station is not None}
        doomed = self._doomed(lines, slot, energy_queue)
        late = table.due_by(slot)
        others = (row for row in table.open_pieces() if row.due_slot > slot) if doomed else ()
        return sorted([*late, *(row for row in others if row.task in doomed)])

    def _doomed(self, lines: Lines, slot: int, energy_queue: Sequence[float]) -> set[TaskKey]:
        """The tasks that are hopeless, but not yet late."""
        return {
            row.task
            for queue in lines.values()
            if queue and queue[0].due_slot != NEVER
            for row in queue
            if slot < row.due_slot < NEVER
            and row.due_slot < self._earliest_end(row, slot, energy_queue[row.host])
        }

    def _earliest_end(self, row: PieceRow, slot: int, energy_queue: float) -> int:
        """The slot at whose start it would be home, with each link at the cap and no wait."""
        end, cycles = max(slot, self._delays.ready_slot(row)), row.left
        if row.stage == Stage.RETURNING:
            return end + self._link_slots(row.left)
        if row.stage == Stage.SENDING:
            end += self._link_slots(row.left) + self._delays.wire[row.host][0]
            cycles = row.cycles
        # No clock is higher than the one that pays after the host has saved up until the deadline.
        least_debt = max(energy_queue - self._budgets[row.host] * (row.due_slot - slot), 0.0)
        clock = self._parameters.paying_clock(row.host, 0.0 if self._any_frequency else least_debt)
        computing = math.ceil(round(cycles / (max(clock, 1) * self._parameters.slot_duration), 6))
        if row.host == row.owner or row.lacks_answer or not row.result_bits:
            return end + computing  # a user's program may yet have nothing to return
        wait = self._delays.before_return(row.host, row.computing_slots + computing)
        return end + computing + wait + self._link_slots(row.result_bits)

    def _link_slots(self, bits: int) -> int:
        return math.ceil(bits / self._most_link_bits)
