"""The table of open pieces at the start of a slot, as new ones are put into it."""

import functools
import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from platoon_core.inputs.task_lists.task_list import TaskDetails
from platoon_core.messages import NEVER, Drop, Outcome, PieceRow, Stage, VehicleState
from platoon_core.scheduling.policies.paper import paying_clocks
from platoon_core.settings.groups.offloading import MAX_OPEN_PIECES
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Slot
from platoon_core.support.arrays import Array, Flags, read_only
from platoon_core.tasks.pieces.dispatch import Dispatch
from platoon_core.tasks.pieces.placements.base import REACH, Piece, Situation, links_in_reach
from platoon_core.tasks.pieces.stages import dropped, has_ended, link_of, placed, tasks_in, unplaced
from platoon_core.tasks.tracker import due_slot

_PATIENCE = 0.05  # seconds without progress on a link, after which we ask whether it is in reach


class PlacementRound:
    """While there is a `piece`, show it with the `situation`, and `place` it. Then take `table`."""

    def __init__(
        self,
        scenario: Scenario,
        details: TaskDetails,
        dispatch: Dispatch,
        slot: Slot,
        position: Array,
        members: Sequence[VehicleState],
        previous: Outcome | None,
    ) -> None:
        self.slot = slot
        self.refused_tasks = 0
        self._scenario, self._details, self._dispatch = scenario, details, dispatch
        self._position, self._lives = position, [member.incarnation for member in members]
        self._pieces: list[PieceRow] = []
        self._waiting: deque[PieceRow] = deque()
        if scenario.services:
            dispatch.hear(members)
        if previous and previous.pieces:
            self._carry_over(previous)
        for owner, member in enumerate(members):
            for serial in range(len(member.task_bits)):
                self._admit(owner, member, serial)

    @property
    def piece(self) -> Piece | None:
        if not self._waiting:
            return None
        row = self._waiting[0]
        slots = math.inf if row.due_slot == NEVER else max(row.due_slot - self.slot.index, 0)
        deadline = slots * self._scenario.slot_duration
        service = self._dispatch.services[row.service].name if row.service else ""
        return Piece(row.owner, row.bits, row.cycles, row.result_bits, deadline, service)

    @property
    def situation(self) -> Situation:
        hosts = len(self._lives)
        cycles, backlog = np.zeros(hosts), np.zeros((hosts, hosts))
        for row in self._pieces:
            if row.stage in (Stage.SENDING, Stage.COMPUTING):
                cycles[row.host] += row.cycles if row.stage == Stage.SENDING else row.left
            if link := link_of(row):
                backlog[link] += row.left
        clock = np.maximum(paying_clocks(self.slot), 1.0)
        present, vehicles = self._hosts(), self._scenario.vehicles
        return Situation(
            self.slot, vehicles, present, self._position, self._rate, clock, cycles, backlog
        )

    def place(self, host: object) -> int:
        """Returns where the piece went. If that host cannot take it, that is its owner; or, if the
        owner cannot either, the host that would be done first."""
        piece, able = self.piece, self._hosts()
        assert piece
        index = int(host) if isinstance(host, int | np.integer) else -1
        if not (0 <= index < len(able) and able[index]):
            index = piece.owner
        if not able[index]:
            index = int(self.situation.finish_time(piece).argmin())
        self._pieces.append(placed(self._waiting.popleft(), index, self.slot.index))
        return index

    @property
    def table(self) -> list[PieceRow]:
        """The earliest deadline first, and then the oldest."""
        return sorted(self._pieces)

    @functools.cached_property
    def _rate(self) -> Array:
        return read_only(Situation.rates_in(self.slot))

    def _reach(self, owner: int) -> Flags:
        return links_in_reach(self._rate, owner, self._scenario.bandwidth)

    def _hosts(self) -> Flags:
        """[host] Those that can take the next piece."""
        if self._waiting and (call := self._waiting[0]).service:
            return self._dispatch.hosts(call, self._reach(call.owner))
        return np.array(self._lives) > 0

    def _carry_over(self, previous: Outcome) -> None:
        gone = [old != new for old, new in zip(previous.incarnation, self._lives, strict=True)]
        for task in tasks_in(previous.pieces or ()):
            if has_ended(task):
                continue
            late = self._scenario.drop_late and self.slot.index >= task[0].due_slot
            if gone[task[0].owner] or late:
                self._pieces += dropped(
                    task, Drop.WITH_OWNER if gone[task[0].owner] else Drop.BY_OWNER
                )
                continue
            for row in task:
                lost = row.stage < Stage.HOME and (gone[row.host] or self._is_stranded(row))
                if row.service:
                    self._carry_call(row, lost)
                else:
                    self._pieces.append(placed(row, row.owner, self.slot.index) if lost else row)

    def _carry_call(self, call: PieceRow, lost: bool) -> None:
        if call.stage == Stage.UNPLACED:
            self._seek_host(call)
            return
        call, failed = self._dispatch.with_answer(call)
        moves = not call.answered and self._dispatch.should_move(call, self._reach(call.owner))
        if lost or failed or moves:
            self._seek_host(unplaced(call, self.slot.index))
        else:
            self._pieces.append(call)

    def _seek_host(self, call: PieceRow) -> None:
        if self._dispatch.hosts(call, self._reach(call.owner)).any():
            self._waiting.append(call)
        elif self._dispatch.is_hopeless(call, self.slot.index):
            self._pieces += dropped([call], Drop.BY_OWNER)
        else:
            self._pieces.append(call)

    def _is_stranded(self, row: PieceRow) -> bool:
        waited = (self.slot.index - row.moved_slot) * self._scenario.slot_duration
        if waited <= _PATIENCE or not (link := link_of(row)):
            return False
        return bool(self._rate[link] < REACH * self._scenario.bandwidth)

    def _admit(self, owner: int, member: VehicleState, serial: int) -> None:
        bits, label, now = member.task_bits[serial], member.task_id[serial], self.slot.index
        service = member.serving.task_service[serial] if member.serving else 0
        deadline, cycles, result_bits = self._details.of(owner, now, label, bits)
        count = min(self._scenario.pieces, bits)
        if service:
            count, cycles = 1, self._dispatch.services[service].cycles or cycles
        task = due_slot(now, deadline, self._scenario.slot_duration), now, owner, serial
        rows = []
        for part in range(count):
            size, work, result = (_share(each, part, count) for each in (bits, cycles, result_bits))
            start = owner, Stage.UNPLACED, 0, now
            rows.append(PieceRow(*task, part, label, size, work, result, *start, service=service))
        held = sum(
            row.owner == owner and row.stage <= Stage.HOME
            for row in (*self._pieces, *self._waiting)
        )
        if member.serving and member.serving.task_refused[serial]:
            self._pieces += dropped(rows, Drop.BY_OWNER)
        elif held + count > MAX_OPEN_PIECES:
            self.refused_tasks += 1
            self._pieces += dropped(rows, Drop.BY_OWNER)
        elif service:
            self._seek_host(rows[0])
        else:
            self._waiting += rows


def _share(total: float, part: int, count: int) -> int:
    """Whole, at least one, and adding up to the total."""
    return max(round(total) * (part + 1) // count - round(total) * part // count, 1)
