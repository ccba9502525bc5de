"""The ends of whole tasks. Each outcome's table tells all, so a gap costs no others."""

from collections.abc import Sequence

from platoon_core.messages import DROPPED, Command, Outcome, Piece
from platoon_core.results.tasks import Call, EndedTask
from platoon_core.settings.scenario import Scenario
from platoon_core.vehicles.pieces import has_ended, tasks_in


class WholeTaskTracker:
    untracked = 0

    def __init__(self, scenario: Scenario) -> None:
        self._slot_duration = scenario.slot_duration
        self._services = [service.name for service in scenario.offloaded()]
        self._open_due_slots: list[int] = []
        self._next_slot = 0

    @property
    def open_tasks(self) -> int:
        return len(self._open_due_slots)

    def overdue(self) -> int:
        return sum(due <= self._next_slot for due in self._open_due_slots)

    def follow(self, command: Command, outcome: Outcome) -> list[EndedTask]:
        ended, self._open_due_slots, self._next_slot = [], [], outcome.slot + 1
        for task in tasks_in(outcome.pieces or ()):
            if has_ended(task):
                ended.append(self._ended(task, outcome.slot))
            else:
                self._open_due_slots.append(task[0].due_slot)
        return ended

    def _ended(self, task: Sequence[Piece], slot: int) -> EndedTask:
        last = max(task, key=lambda piece: piece.moved_slot)
        abandoned = last.stage == DROPPED
        return EndedTask(
            last.owner,
            last.id,
            sum(piece.bits for piece in task),
            last.arrival_slot,
            slot,
            round((slot + 1 - last.arrival_slot) * self._slot_duration, 9),
            abandoned,
            last.due_slot,
            () if abandoned else [piece.host for piece in task],
            (last.sending_slots, last.computing_slots, last.returning_slots),
            self._call(last) if last.service else None,
        )

    def _call(self, row: Piece) -> Call:
        response = (0, 0.0) if row.stage == DROPPED else (row.result_bits, row.server_time)
        return Call(self._services[row.service - 1], row.attempts, *response)
