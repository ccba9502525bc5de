"""The table of open pieces, kept as the queues in which they wait.

It travels with each command and outcome, as the ledger does, so any survivor can restore it.
"""

import bisect
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter, countOf
from typing import Any

from platoon_core.messages import PieceRow, Stage, TaskKey
from platoon_core.tasks.pieces.stages import Station, served, station_of, usable

Queue = tuple[PieceRow, ...]  # the earliest deadline first, and then the oldest
Lines = dict[Station, Queue]  # pieces by station, in the order in which it serves them
Supply = tuple[Station, int, bool]  # its bits or cycles in a slot, and whether they are of use

_due_slot, _owner = attrgetter("due_slot"), attrgetter("owner")
_task = attrgetter(*TaskKey._fields)


class PieceTable(Sequence[PieceRow]):
    """The rows of `Pieces.msg`, grouped so that a slot visits only those that it changes.

    A table never changes, since commands and outcomes that are kept hold theirs. A command's table
    says who is served `first`, and on the wire the order of its rows says the same.
    """

    def __init__(
        self,
        queues: dict[Station | None, Queue],
        backlogs: dict[Station | None, int],
        ended: list[Queue],
        first: Lines | None = None,
    ) -> None:
        self.queues = queues  # none is empty; under None are the pieces that wait for no station
        self.backlogs = backlogs  # of each queue: the bits or cycles that it has yet to serve
        self.first = first or {}
        self.ended = ended  # tasks whose pieces are all home or dropped, which are in no queue

    @staticmethod
    def of(rows: Sequence[PieceRow] | None) -> "PieceTable":
        """The table that has these rows. Only those from another process need to be grouped."""
        if type(rows) is PieceTable:
            return rows
        return EMPTY.changed(added=rows or ()).serving(lines_of(rows or ()))

    def serving(self, first: Lines) -> "PieceTable":
        """The same table, in which these pieces are served before the others."""
        return PieceTable(self.queues, self.backlogs, self.ended, first)

    def changed(
        self, removed: Iterable[PieceRow] = (), added: Iterable[PieceRow] = ()
    ) -> "PieceTable":
        """A table without some of these rows, and with others. Tasks that then end join `ended`."""
        table, settled = self._copy(), []
        for row in removed:
            table._take(row)
        for row in added:
            station = station_of(row)
            queue = table.queues.get(station, ())
            place = bisect.bisect(queue, row)
            table.queues[station] = (*queue[:place], row, *queue[place:])
            table.backlogs[station] = table.backlogs.get(station, 0) + row.left
            if station is None:
                settled.append(row.task)
        for task in map(table.pieces_of, settled):
            if task and all(row.stage >= Stage.HOME for row in task):
                table.ended = sorted([*table.ended, task])
                for row in task:
                    table._take(row)
        return table

    def after(
        self, slot: int, supplies: Iterable[Supply], ready_slot: Callable[[PieceRow], int]
    ) -> "PieceTable":
        """The table after each station has served its pieces that are ready. A piece does one
        thing in a slot, so none is computed in the slot in which its last bit arrives."""
        table = self._copy()
        moving_on: list[PieceRow] = []
        for station, supply, succeeded in supplies:
            queue, backlog = table.queues.pop(station, ()), table.backlogs.pop(station, 0)
            for piece in self._line(station):
                if not supply:
                    break
                if ready_slot(piece) > slot:
                    continue
                used = min(supply, usable(piece))
                done, supply = used * succeeded, supply - used
                row, backlog = served(piece, done, slot), backlog - done
                place = 0 if piece is queue[0] else bisect.bisect_left(queue, piece)
                if row.stage != piece.stage:
                    queue = queue[:place] + queue[place + 1 :]
                    moving_on.append(row)
                else:
                    queue = queue[:place] + (row,) + queue[place + 1 :]  # noqa: RUF005 - quicker
            if queue:
                table.queues[station], table.backlogs[station] = queue, backlog
        return table.changed(added=moving_on) if moving_on else table

    def carried_over(self) -> "PieceTable":
        """The table for the next slot, without the tasks that have ended."""
        return PieceTable(self.queues, self.backlogs, [])

    def pieces_of(self, task: TaskKey) -> Queue:
        """The pieces of a task that has not ended."""
        found: list[PieceRow] = []
        for queue in self.queues.values():
            place = bisect.bisect(queue, task)
            while place < len(queue) and _task(queue[place]) == task:
                found.append(queue[place])
                place += 1
        return tuple(sorted(found))

    def open_pieces(self) -> Iterator[PieceRow]:
        """The pieces of the tasks that have not ended, in no order."""
        return itertools.chain.from_iterable(self.queues.values())

    def due_by(self, slot: int) -> list[PieceRow]:
        """The pieces of the tasks that have not ended, and are late in this slot."""
        return [
            row
            for queue in self.queues.values()
            for row in queue[: bisect.bisect(queue, slot, key=_due_slot)]
        ]

    def count_owned_by(self, owner: int) -> int:
        return countOf(map(_owner, self.open_pieces()), owner)

    def __bool__(self) -> bool:
        return bool(self.queues or self.ended)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    def __iter__(self) -> Iterator[PieceRow]:
        return iter(self._rows)

    @functools.cached_property
    def _rows(self) -> list[PieceRow]:
        rows = sorted(itertools.chain(self.open_pieces(), *self.ended))
        return list(dict.fromkeys(itertools.chain(*self.first.values(), rows)))

    def _line(self, station: Station) -> Iterator[PieceRow]:
        yield from (first := self.first.get(station, ()))
        if len(queue := self.queues.get(station, ())) > len(first):
            yield from itertools.filterfalse(set(first).__contains__, queue)

    def _copy(self) -> "PieceTable":
        return PieceTable(self.queues.copy(), self.backlogs.copy(), self.ended)

    def _take(self, row: PieceRow) -> None:
        station = station_of(row)
        queue, backlog = self.queues.pop(station), self.backlogs.pop(station)
        if len(queue) > 1:
            place = bisect.bisect_left(queue, row)
            self.queues[station] = queue[:place] + queue[place + 1 :]
            self.backlogs[station] = backlog - row.left


def lines_of(rows: Iterable[PieceRow]) -> Lines:
    """These pieces by station. Both the stations and their pieces keep this order."""
    lines: dict[Station | None, list[PieceRow]] = {}
    for row in rows:
        lines.setdefault(station_of(row), []).append(row)
    return {station: tuple(line) for station, line in lines.items() if station is not None}


EMPTY = PieceTable({}, {}, [])
