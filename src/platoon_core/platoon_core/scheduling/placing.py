"""The table of open pieces at the start of a slot, as new ones are put into it."""

import functools
import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from platoon_core import exchange
from platoon_core.exchange import COMPUTING, HOME, NEVER, SENDING, Outcome, VehicleState
from platoon_core.files.task_list import TaskDetails
from platoon_core.scheduling.placements.base import REACH, Piece, Situation
from platoon_core.scheduling.policies.paper import paying_clocks
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.topics.offloading import MAX_OPEN_PIECES
from platoon_core.slot import Slot
from platoon_core.support.arrays import Array, read_only
from platoon_core.vehicles.pieces import dropped, has_ended, link_of, placed, tasks_in

_PATIENCE = 0.05  # seconds without progress on a link, after which we ask whether it is in reach


def due_slot(arrival_slot: int, deadline: float, slot_duration: float) -> int:
    """The first slot in which a task is late."""
    return arrival_slot + math.floor(round(deadline / slot_duration, 6)) if deadline else NEVER


class Placing:
    """While there is a `piece`, show it with the `situation`, and `place` it. Then take `table`."""

    def __init__(
        self,
        scenario: Scenario,
        details: TaskDetails,
        slot: Slot,
        position: Array,
        members: Sequence[VehicleState],
        previous: Outcome | None,
    ) -> None:
        self.slot = slot
        self.refused_tasks = 0
        self._scenario, self._position = scenario, position
        self._lives = [member.incarnation for member in members]
        self._pieces: list[exchange.Piece] = []
        self._waiting: deque[exchange.Piece] = deque()
        if previous and previous.pieces:
            self._carry_over(previous)
        for owner, member in enumerate(members):
            for serial, (bits, label) in enumerate(
                zip(member.task_bits, member.task_id, strict=True)
            ):
                self._admit(owner, serial, label, bits, details.of(owner, slot.index, label, bits))

    @property
    def piece(self) -> Piece | None:
        if not self._waiting:
            return None
        row = self._waiting[0]
        slots = math.inf if row.due_slot == NEVER else row.due_slot - self.slot.index
        deadline = slots * self._scenario.slot_duration
        return Piece(row.owner, row.bits, row.cycles, row.result_bits, deadline)

    @property
    def situation(self) -> Situation:
        hosts = len(self._lives)
        cycles, backlog = np.zeros(hosts), np.zeros((hosts, hosts))
        for row in self._pieces:
            if row.stage <= COMPUTING:
                cycles[row.host] += row.cycles if row.stage == SENDING else row.left
            if link := link_of(row):
                backlog[link] += row.left
        clock = np.maximum(paying_clocks(self.slot), 1.0)
        present, vehicles = np.array(self._lives) > 0, self._scenario.vehicles
        return Situation(
            self.slot, vehicles, present, self._position, self._rate, clock, cycles, backlog
        )

    def place(self, host: object) -> bool:
        """Whether there is such a host. If not, the piece stays with its owner."""
        row = self._waiting.popleft()
        index = int(host) if isinstance(host, int | np.integer) else -1
        exists = 0 <= index < len(self._lives) and self._lives[index] > 0
        self._pieces.append(placed(row, index if exists else row.owner, self.slot.index))
        return exists

    @property
    def table(self) -> list[exchange.Piece]:
        """The earliest deadline first, and then the oldest."""
        return sorted(self._pieces)

    @functools.cached_property
    def _rate(self) -> Array:
        return read_only(Situation.rates_in(self.slot))

    def _carry_over(self, previous: Outcome) -> None:
        gone = [old != new for old, new in zip(previous.incarnation, self._lives, strict=True)]
        for task in tasks_in(previous.pieces or ()):
            if has_ended(task):
                continue
            late = self._scenario.drop_late and self.slot.index >= task[0].due_slot
            if gone[task[0].owner] or late:
                self._pieces += dropped(task, by_owner=not gone[task[0].owner])
            else:
                for row in task:
                    lost = row.stage < HOME and (gone[row.host] or self._is_stranded(row))
                    self._pieces.append(placed(row, row.owner, self.slot.index) if lost else row)

    def _is_stranded(self, row: exchange.Piece) -> bool:
        waited = (self.slot.index - row.moved_slot) * self._scenario.slot_duration
        if waited <= _PATIENCE or not (link := link_of(row)):
            return False
        return bool(self._rate[link] < REACH * self._scenario.bandwidth)

    def _admit(
        self, owner: int, serial: int, label: int, bits: int, details: tuple[float, float, float]
    ) -> None:
        (deadline, cycles, result_bits), now = details, self.slot.index
        count = min(self._scenario.pieces, bits)
        task = due_slot(now, deadline, self._scenario.slot_duration), now, owner, serial
        rows = []
        for part in range(count):
            sizes = (_share(total, part, count) for total in (bits, cycles, result_bits))
            start = owner, SENDING, 0, now, 0, 0, 0
            rows.append(exchange.Piece._make((*task, part, label, *sizes, *start)))
        held = sum(
            row.owner == owner and row.stage <= HOME for row in (*self._pieces, *self._waiting)
        )
        if held + count > MAX_OPEN_PIECES:
            self.refused_tasks += 1
            self._pieces += dropped(rows, by_owner=True)
        else:
            self._waiting += rows


def _share(total: float, part: int, count: int) -> int:
    """Whole, at least one, and adding up to the total."""
    return max(round(total) * (part + 1) // count - round(total) * part // count, 1)
