"""The tasks that can all be in time, found by playing them forward over band and processors."""

import bisect
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter, itemgetter

from platoon_core.support.arrays import Array
from platoon_core.tasks.pieces.placements.base import Piece, Situation

Task = list[Piece]
Spans = tuple[tuple[float, float], ...]  # when a station is busy, in order
Timetable = dict[int | None, Spans]  # of each host's processor, and under None of the band

_MOST_TASKS = 64  # that are played; any with later deadlines wait their turn
_SPARE_SLOTS = 1  # left to a result, so that it can be sent again after an outage
_LONGEST_WAIT = 20  # slots for which a result gives way; with more to spare, nothing is urgent
_ROUNDING = 1e-6  # of a slot


class Promises:
    """The tasks that meet their deadlines if the earliest goes first, at these rates and clocks.

    Tasks that need the least band are promised first, since most then fit; with `anyway` all are.
    The links take turns on the whole band. Inside this class, times are in slots from now.
    """

    def __init__(
        self,
        pieces: Iterable[Piece],
        situation: Situation,
        rate: Array,
        clock: Callable[[Piece], float],
        anyway: bool,
    ) -> None:
        self._tasks: list[Task] = []  # the earliest deadline first
        self._timetables: list[Timetable] = [{}]  # before each of them, and after the last
        self._slot = situation.slot.parameters.slot_duration
        self.rate, self._clock = rate, clock
        self._wire = (situation.server_delay / self._slot).tolist()
        self._grant = situation.control_delay / self._slot
        tasks = (list(task) for _, task in itertools.groupby(pieces, attrgetter("task")))
        for task in sorted(itertools.islice(tasks, _MOST_TASKS), key=self._claim):
            place, timetables, finish = self._replay(task, anyway)
            if finish < math.inf:
                self._tasks.insert(place, task)
                self._timetables[place + 1 :] = timetables

    def finish_time(self, task: Task) -> float:
        """Seconds until a further task's last piece is home; infinite if any task would be late."""
        return self._replay(task, False)[2] * self._slot

    def booked(self, host: int | None) -> float:
        """The seconds that are taken of a host's processor, or with None of the band."""
        return sum([end - start for start, end in self._timetables[-1].get(host, ())]) * self._slot

    def in_order(self) -> list[Piece]:
        """The pieces by deadline, except that a result which can still wait gives way."""

        def gives_way(piece: Piece) -> bool:
            return not piece.cycles and 0 < self._last_start(piece) < _LONGEST_WAIT

        return sorted(itertools.chain(*self._tasks), key=gives_way)

    def computing(self) -> Iterator[tuple[float, int, int]]:
        """For each piece that is yet to be computed: the seconds for that, its host and cycles."""
        for piece in itertools.chain(*self._tasks):
            if piece.cycles and piece.result_bits:
                slots = self._last_start(piece) - self._wire[piece.host]
                yield slots * self._slot, piece.host, piece.cycles
            elif piece.cycles:
                yield piece.deadline, piece.host, piece.cycles

    def _claim(self, task: Task) -> tuple[float, float]:
        return sum([self._airtime(p.owner, p.host, p.bits) for p in task]), -task[0].age

    def _replay(self, task: Task, anyway: bool) -> tuple[int, list[Timetable], float]:
        """A task's place among the others, the timetables from there on, and when it ends."""
        place = bisect.bisect(self._tasks, task[0].deadline, key=lambda each: each[0].deadline)
        timetables, finish = [self._timetables[place]], 0.0
        for each in (task, *self._tasks[place:]):
            timetables.append(timetable := timetables[-1].copy())
            ends = [self._play(piece, timetable) for piece in each]
            if max(ends) > self._due(each[0]) and not anyway:
                return place, [], math.inf
            finish = finish or ends[-1]
        return place, timetables[1:], finish

    def _play(self, piece: Piece, timetable: Timetable) -> float:
        """Book what is left of a piece's stages, and return when it could be home."""
        host, time = piece.host, piece.wait / self._slot
        if piece.bits:
            sending = self._airtime(piece.owner, host, piece.bits)
            time = _book(timetable, None, time, sending) + self._wire[host]
        if piece.cycles:
            computing = piece.cycles / self._clock(piece) / self._slot
            time = _book(timetable, host, time, computing)
            grant = max(self._grant - _whole(computing), 0) if piece.bits else 0
            time += self._wire[host] + grant if piece.result_bits else 0
        if not piece.result_bits:
            return time
        # A result takes whole slots, since a host that sends may not receive. It goes as late as
        # it can, which leaves the band to pieces that have yet to be computed.
        returning, band = self._returning(piece), timetable.get(None, ())
        late: Timetable = {None: band}
        home, last_start = _book(timetable, None, time, returning), self._last_start(piece)
        if last_start > time and _book(late, None, last_start, returning) <= self._due(piece):
            timetable.update(late)
        return home

    def _due(self, piece: Piece) -> int:
        return round(piece.deadline / self._slot)

    def _last_start(self, piece: Piece) -> int:
        """When its result should leave."""
        return self._due(piece) - self._returning(piece) - _SPARE_SLOTS

    def _returning(self, piece: Piece) -> int:
        return _whole(self._airtime(piece.host, piece.owner, piece.result_bits))

    def _airtime(self, sender: int, receiver: int, bits: int) -> float:
        return bits / max(float(self.rate[sender, receiver]) * self._slot, _ROUNDING)


def _book(timetable: Timetable, station: int | None, start: float, length: float) -> int:
    """Take a station's first idle time from `start` on. Returns the first slot after that."""
    spans = timetable.get(station, ())
    first = last = bisect.bisect_left(spans, start, key=itemgetter(1))
    begin = time = start
    while last < len(spans) and spans[last][0] < time + length - _ROUNDING:
        length -= max(spans[last][0] - time, 0)
        begin, time, last = min(begin, spans[last][0]), spans[last][1], last + 1
    timetable[station] = (*spans[:first], (begin, time + length), *spans[last:])
    return _whole(time + length)


def _whole(slots: float) -> int:
    return math.ceil(slots - _ROUNDING)
