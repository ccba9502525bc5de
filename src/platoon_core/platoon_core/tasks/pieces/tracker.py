"""The ends of whole tasks. Each outcome's table tells all, so a gap costs no others."""

import operator
import time
from collections.abc import Iterable, Sequence
from typing import Any

from platoon_core.messages import Command, Outcome, PieceRow, Stage
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.pieces.call_tally import CallTally
from platoon_core.tasks.pieces.stream_tally import StreamTally
from platoon_core.tasks.pieces.table import EMPTY, PieceTable
from platoon_core.tasks.tracker import STAGES, Call, EndedTask, Tracker

_SHORTEST_SPAN = 1.0  # seconds, in either time, over which a pace means something


class PieceTracker(Tracker):
    """The tracker of whole tasks, which reads their ends from the tables of pieces."""

    def __init__(self, scenario: Scenario) -> None:
        self._slot_duration, self._placement = scenario.slot_duration, scenario.placement
        self._programs = {program.number: program.name for program in scenario.programs}
        self._calls, self._streams = CallTally(scenario), StreamTally(scenario)
        self._own_time = scenario.mobility != "odometry"
        self._call_ends: list[tuple[int, float]] = []  # slot and wall time, of the first and last
        self._table, self._next_slot = EMPTY, 0
        self._slots_with_arrivals = self._finished = self._taken_back = 0
        self._latency, self._stage_slots = 0.0, [0, 0, 0]

    def follow(self, command: Command, outcome: Outcome) -> list[EndedTask]:
        self._table, self._next_slot = PieceTable.of(outcome.pieces), outcome.slot + 1
        self._slots_with_arrivals += bool(command.task_bits)
        ended = []
        for pieces in self._table.ended:
            ended.append(task := self._ended(pieces, outcome.slot))
            self._taken_back += _count_taken_back(pieces)
            if task.stages and not task.abandoned:
                self._finished += 1
                self._latency += task.latency
                self._stage_slots = list(map(operator.add, self._stage_slots, task.stages))
        return ended

    def end_warm_up(self) -> None:
        self._finished, self._latency, self._stage_slots = 0, 0.0, [0, 0, 0]
        self._calls.end_warm_up()
        self._streams.end_warm_up()

    def open_tasks(self) -> list[tuple[int, int]]:
        tasks = sorted({row.task for row in self._table.open_pieces()})
        return [(task.arrival_slot, task.due_slot) for task in tasks]

    def figures(self) -> dict[str, Any]:
        return {
            "decisions": self._slots_with_arrivals,
            "placement": self._placement,
            "pieces_taken_back": self._taken_back + _count_taken_back(self._table.open_pieces()),
            "mean_stage_seconds": self._mean_stage_seconds(),
            "calls": self._calls.by_service(self._table.open_pieces()),
            "pace_during_calls": self._pace(),
            "streams": self._streams.by_stream(self._table.open_pieces(), self._next_slot),
        }

    def _pace(self) -> float | None:
        """Simulated over wall time; None beside a simulator, whose time the clients keep."""
        if len(self._call_ends) < 2 or not self._own_time:
            return None
        (first_slot, first_time), (last_slot, last_time) = self._call_ends
        simulated, wall = (last_slot - first_slot) * self._slot_duration, last_time - first_time
        return simulated / wall if wall and max(simulated, wall) >= _SHORTEST_SPAN else None

    def _mean_stage_seconds(self) -> dict[str, float]:
        if not self._finished:
            return {}
        served = [slots * self._slot_duration for slots in self._stage_slots]
        totals = zip(STAGES, [self._latency - sum(served), *served], strict=True)
        return {stage: abs(round(total / self._finished, 9)) for stage, total in totals}

    def _ended(self, task: Sequence[PieceRow], slot: int) -> EndedTask:
        last = max(task, key=lambda piece: piece.moved_slot)
        abandoned = last.stage == Stage.DROPPED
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
            self._count_call(last, slot) if last.service else None,
        )

    def _count_call(self, row: PieceRow, slot: int) -> Call:
        self._call_ends[1:] = [(slot, time.monotonic())]
        fate = (self._streams if self._streams.has(row) else self._calls).add(row, slot)
        response = (0, 0.0) if row.stage == Stage.DROPPED else (row.result_bits, row.server_time)
        return Call(self._programs[row.service], row.attempts, *response, fate.value)


def _count_taken_back(pieces: Iterable[PieceRow]) -> int:
    """Those that have started again with their owners. Calls and inputs count their own retries."""
    return sum([row.attempts > 1 and not row.service for row in pieces])
