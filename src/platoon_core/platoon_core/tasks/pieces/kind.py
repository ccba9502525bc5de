"""Whole tasks as a kind of task, and their place in the ledger."""

from collections.abc import Sequence

from platoon_core.messages import Command, Drop, Outcome, Stage
from platoon_core.tasks.kind import TaskKind
from platoon_core.tasks.pieces.scheduler import PieceScheduler
from platoon_core.tasks.pieces.stages import advanced, has_ended, tasks_in
from platoon_core.tasks.pieces.tracker import PieceTracker


class WholeTasks(TaskKind):
    def scheduler(self, decider: object = None) -> PieceScheduler:
        return PieceScheduler(self.scenario, decider)

    def advance(self, command: Command, delivered: Sequence[bool]) -> Outcome:
        """In the ledger a task's bits stay with its owner until the task ends."""
        table = advanced(command, delivered, self.scenario.slot_duration)
        none = [0] * len(command.queue_bits)
        computed, outstanding, given_up = list(none), list(command.queue_bits), 0
        for task in filter(has_ended, tasks_in(table)):
            first, bits = task[0], sum(piece.bits for piece in task)
            if first.stage == Stage.HOME:
                computed[first.owner] += bits
                outstanding[first.owner] -= bits
            elif first.drop == Drop.BY_OWNER:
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
