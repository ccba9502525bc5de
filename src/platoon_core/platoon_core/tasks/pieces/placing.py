"""The start of a slot for whole pieces: the last table is carried over, and new ones are placed."""

import functools
import math
from collections import deque
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from platoon_core.inputs.task_lists.task_list import TaskDetails
from platoon_core.messages import NEVER, ChannelEstimate, Drop, Outcome, PieceRow, Stage
from platoon_core.scheduling.scheduler import Members
from platoon_core.settings.groups.offloading import MAX_OPEN_PIECES
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Slot
from platoon_core.support.arrays import Array, Flags
from platoon_core.tasks.pieces.delays import Delays
from platoon_core.tasks.pieces.dispatch import Dispatch
from platoon_core.tasks.pieces.placements.base import Piece, Situation, link_rates, links_in_reach
from platoon_core.tasks.pieces.stages import dropped, placed, unplaced
from platoon_core.tasks.pieces.table import EMPTY, Lines, PieceTable
from platoon_core.tasks.pieces.triage import Triage
from platoon_core.tasks.tracker import due_slot

_PATIENCE = 0.05  # seconds without progress on a link, after which we ask whether it is in reach
_STARVATION = 0.03  # likewise, after which a hopeless piece may go home


class Rules(NamedTuple):
    """What all the rounds of a run go by."""

    scenario: Scenario
    details: TaskDetails
    dispatch: Dispatch
    delays: Delays
    triage: Triage


class PlacementRound:
    """One slot's placing. While there is a `piece`, show it with the `situation`, and `place` it.
    Then `finish` gives the slot's table.

    `observe` gives the slot as a policy would see it, which most rounds have no need of.
    """

    def __init__(
        self,
        rules: Rules,
        observe: Callable[[], Slot],
        estimate: ChannelEstimate,
        members: Members,
        previous: Outcome | None,
    ) -> None:
        self.table, self.refused_tasks = EMPTY, 0
        self._scenario, self._details, self._dispatch, self._delays, self._triage = rules
        self._observe, self._estimate, self._now = observe, estimate, estimate.slot
        self._lives, self._energy_queue = members.incarnation, members.energy_queue
        self._waiting: deque[PieceRow] = deque()
        self._inputs: list[PieceRow] = []  # of streams, without a host
        if self._dispatch.programs:
            self._dispatch.hear(members.serving)
        if previous:
            self._carry_over(previous)
        if any(members.task_bits):
            for owner, sizes in enumerate(members.task_bits):
                for serial in range(len(sizes)):
                    self._admit(members, owner, serial)
        if self._inputs:
            self._admit_inputs()

    @functools.cached_property
    def slot(self) -> Slot:
        return self._observe()

    @property
    def piece(self) -> Piece | None:
        return self._shown(self._waiting[0]) if self._waiting else None

    @property
    def situation(self) -> Situation:
        table, position = self.table, self._estimate.position
        return Situation(
            self.slot,
            self._scenario.vehicles,
            self._hosts(),
            np.full((len(self._lives), 2), np.nan) if position is None else position,
            *self._delays.in_seconds,
            table.first or self._hopeful(),
            functools.partial(self._hopeless, table),
            self._shown,
        )

    def place(self, host: object) -> int:
        """Give the next piece a host, and return which. If this one cannot take it, that is its
        owner; or, if the owner cannot either, the host that would be done first."""
        piece, able = self.piece, self._hosts()
        assert piece
        index = int(host) if isinstance(host, int | np.integer) else -1
        if not (0 <= index < len(able) and able[index]):
            index = piece.owner
        if not able[index]:
            index = int(self.situation.finish_time(piece).argmin())
        self._add(row := placed(self._waiting.popleft(), index, self._now))
        if row.service:
            self._dispatch.streams.note_host(row)
        return index

    def finish(self) -> PieceTable:
        """The slot's table, in which hopeful pieces go first, and the most urgent link."""
        if self._scenario.drop_late:
            self._drop(self._hopeless(self.table), Drop.BY_OWNER)
        lines = sorted(self._hopeful().items(), key=itemgetter(1))
        self.table = self.table.serving(dict(lines))
        return self.table

    def _shown(self, row: PieceRow) -> Piece:
        """The piece as a placement sees it."""
        stage, now, duration = row.stage, self._now, self._scenario.slot_duration
        deadline = math.inf if row.due_slot == NEVER else max(row.due_slot - now, 0) * duration
        result = self._dispatch.expected_result(row) if row.lacks_answer else row.result_bits
        name = self._dispatch.programs[row.service].name if row.service else ""
        amounts = row.left if stage == Stage.SENDING else row.bits, row.cycles, result
        if stage == Stage.COMPUTING:
            amounts = 0, row.left, 0 if row.host == row.owner else result
        elif stage == Stage.RETURNING:
            amounts = 0, 0, row.left
        wait = max(self._delays.ready_slot(row) - now, 0) * duration if row.left else 0.0
        age = (now - row.arrival_slot) * duration
        return Piece(row.owner, *amounts, deadline, name, row.host, wait, age, row[:4], row.part)

    def _hopeful(self) -> Lines:
        return self._triage.hopeful(self.table, self._now, self._energy_queue)

    def _hopeless(self, table: PieceTable) -> list[PieceRow]:
        return self._triage.hopeless(table, self._now, self._energy_queue)

    @functools.cached_property
    def _rate(self) -> Array:
        return link_rates(self.slot, self.slot.gain, self._scenario.outage_probability)

    def _reach(self, owner: int) -> Flags:
        return links_in_reach(self._rate, owner, self.slot.parameters.least_rate)

    def _hosts(self) -> Flags:
        """[host] Those that can take the next piece."""
        if self._waiting and (call := self._waiting[0]).service:
            return self._dispatch.hosts(call, self._reach(call.owner))
        return np.array(self._lives, np.bool_)

    def _add(self, *rows: PieceRow) -> None:
        self.table = self.table.changed(added=rows)

    def _carry_over(self, previous: Outcome) -> None:
        """Begin with the last slot's table, as all that has happened since leaves it."""
        self.table = PieceTable.of(previous.pieces).carried_over()
        gone: set[int] = set()
        if previous.incarnation != self._lives:
            gone = {k for k, life in enumerate(previous.incarnation) if life != self._lives[k]}
        if gone:
            self._drop([row for row in self.table if row.owner in gone], Drop.WITH_OWNER)
        if self._scenario.drop_late:
            self._drop(self.table.due_by(self._now), Drop.BY_OWNER)
        if self._dispatch.programs:
            self._apply_reports()
        if gone:
            self._take_back([r for r in self.table if r.host in gone and r.stage < Stage.HOME])
        for link, queue in self.table.queues.items():
            stalled = isinstance(link, tuple) and any(map(self._has_waited, queue))
            if stalled and self._rate[link] < self.slot.parameters.least_rate:
                self._take_back([row for row in queue if self._has_waited(row)])
        if self._scenario.triage and not self._scenario.drop_late:
            self._take_back_the_starved()
        for row in self.table.queues.get(None, ()):
            if row.stage == Stage.UNPLACED:
                self.table = self.table.changed([row])
                self._seek_host(row)

    def _take_back_the_starved(self) -> None:
        """An owner whose processor is idle takes back its oldest hopeless piece without band."""
        queues = self.table.queues
        links = (q for key, q in queues.items() if isinstance(key, tuple) and key[0] not in queues)
        sending = (r for queue in links for r in queue if r.stage == Stage.SENDING)
        if starved := {r for r in sending if not r.service and self._has_waited(r, _STARVATION)}:
            hopeless = reversed(self._hopeless(self.table))
            rows = {row.owner: row for row in hopeless if row in starved}.values()
            # That is no failure of a host, so it does not count as another attempt.
            home = [placed(row._replace(attempts=0), row.owner, self._now) for row in rows]
            self.table = self.table.changed(rows, home)

    def _has_waited(self, row: PieceRow, seconds: float = _PATIENCE) -> bool:
        since = row.moved_slot + self._delays.before_stage(row)
        return (self._now - since) * self._scenario.slot_duration > seconds

    def _drop(self, rows: Sequence[PieceRow], drop: Drop) -> None:
        """Drop tasks, of which these are all the pieces."""
        if rows:
            self.table = self.table.changed(rows, dropped(rows, drop))

    def _take_back(self, rows: Sequence[PieceRow]) -> None:
        """A piece starts again with its owner. A call needs a host that has its program."""
        now = self._now
        back = [unplaced(row, now) if row.service else placed(row, row.owner, now) for row in rows]
        self.table = self.table.changed(rows, back)

    def _apply_reports(self) -> None:
        """Note what hosts have said of calls and inputs, which may have to move or to end."""
        for row in self.table.open_pieces():
            now = self._dispatch.as_reported(row, self._reach, self._now) if row.service else row
            if now is not row:
                self.table = self.table.changed([row], [now])

    def _admit_inputs(self) -> None:
        streams = self._dispatch.streams
        going, waiting, skipped = streams.admit(self._inputs, self.table.open_pieces())
        self._add(*waiting, *dropped(skipped, Drop.SKIPPED))
        for row in going:
            if (host := streams.kept_host(row, self._reach(row.owner))) is None:
                self._waiting.append(row)
            else:
                self._add(placed(row, host, self._now))

    def _seek_host(self, call: PieceRow) -> None:
        if self._dispatch.streams.has(call):
            self._inputs.append(call)
        elif self._dispatch.hosts(call, self._reach(call.owner)).any():
            self._waiting.append(call)
        elif self._dispatch.is_hopeless(call, self._now):
            self._add(*dropped([call], Drop.BY_OWNER))
        else:
            self._add(call)

    def _admit(self, members: Members, owner: int, serial: int) -> None:
        """Cut a new task into pieces that wait for their hosts, or refuse it."""
        bits, label = members.task_bits[owner][serial], members.task_id[owner][serial]
        now, serving = self._now, members.serving[owner]
        service = serving.task_service[serial] if serving else 0
        deadline, cycles, result_bits = self._details.of(owner, now, label, bits)
        count = min(self._scenario.pieces, bits)
        if service:
            count, cycles = 1, self._dispatch.programs[service].cycles or cycles
        task = due_slot(now, deadline, self._scenario.slot_duration), now, owner, serial
        rows = []
        for part in range(count):
            size, work, result = (_share(each, part, count) for each in (bits, cycles, result_bits))
            start = owner, Stage.UNPLACED, 0, now
            rows.append(PieceRow(*task, part, label, size, work, result, *start, service=service))
        if serving and serving.task_refused[serial]:
            self._add(*dropped(rows, Drop.BY_OWNER))
        elif not self._makes_room(owner, count):
            self.refused_tasks += 1
            self._add(*dropped(rows, Drop.BY_OWNER))
        elif service:
            self._seek_host(rows[0])
        else:
            self._waiting += rows

    def _makes_room(self, owner: int, count: int) -> bool:
        """Whether an owner may open this many more pieces. Under triage, hopeless ones give way."""
        held = self.table.count_owned_by(owner) + sum(row.owner == owner for row in self._waiting)
        excess = held + count - MAX_OPEN_PIECES
        if excess > 0 and self._scenario.triage:
            own = [row for row in self._hopeless(self.table) if row.owner == owner]
            if len(own) >= excess:
                self._drop([row for row in own if row.task <= own[excess - 1].task], Drop.BY_OWNER)
                return True
        return excess <= 0


def _share(total: float, part: int, count: int) -> int:
    """One part of a total: whole, at least one, and with the others adding up to the total."""
    return max(round(total) * (part + 1) // count - round(total) * part // count, 1)
