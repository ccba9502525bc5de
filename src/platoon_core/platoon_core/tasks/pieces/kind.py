"""Whole tasks as a kind of task: what a slot does to their pieces, and to the ledger."""

from collections.abc import Iterator, Sequence

from platoon_core.messages import Command, Drop, Outcome, Stage
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.kind import TaskKind
from platoon_core.tasks.pieces.delays import Delays
from platoon_core.tasks.pieces.scheduler import PieceScheduler
from platoon_core.tasks.pieces.table import PieceTable, Supply
from platoon_core.tasks.pieces.tracker import PieceTracker

_WHOLE_CYCLE = 1e-3  # a clock that is meant to finish a piece does, whatever the rounding


class WholeTasks(TaskKind):
    """Tasks in pieces that stay whole. In the ledger, a task is its owner's until it ends."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._delays = Delays(scenario)

    def scheduler(self, decider: object = None) -> PieceScheduler:
        return PieceScheduler(self.scenario, decider)

    def advance(self, command: Command, delivered: Sequence[bool]) -> Outcome:
        table = PieceTable.of(command.pieces)
        if table.queues:
            supplies = self._supplies(command, delivered)
            table = table.after(command.slot, supplies, self._delays.ready_slot)
        none = [0] * len(command.queue_bits)
        computed, outstanding, given_up = list(none), list(command.queue_bits), 0
        for task in table.ended:
            first, bits = task[0], sum(piece.bits for piece in task)
            if first.stage == Stage.HOME:
                computed[first.owner] += bits
                outstanding[first.owner] -= bits
            elif first.drop != Drop.WITH_OWNER:
                given_up += bits
                outstanding[first.owner] -= bits
        return Outcome(
            command.slot,
            command.incarnation,
            computed,
            none,
            none,
            outstanding,
            self._energy(command),
            delivered,
            command.total_generated_bits,
            command.total_computed_bits + sum(computed),
            command.total_abandoned_bits + given_up,
            table,
        )

    def tracker(self) -> PieceTracker:
        return PieceTracker(self.scenario)

    def _supplies(self, command: Command, delivered: Sequence[bool]) -> Iterator[Supply]:
        for host, clock in enumerate(command.frequency):
            if clock:
                yield host, int(clock * self.scenario.slot_duration + _WHOLE_CYCLE), True
        for link, decoded in enumerate(delivered):
            ends = command.link_sender[link], command.link_receiver[link]
            yield ends, command.link_bits[link], decoded
