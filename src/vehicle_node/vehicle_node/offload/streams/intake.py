"""A stream's inputs, from their arrival until they join the run."""

import bisect
import time
from collections import Counter, deque
from collections.abc import Callable

from platoon_core.settings.groups.services import MAX_OPEN_BYTES
from platoon_core.settings.groups.streams import Stream
from platoon_core.settings.scenario import Scenario
from platoon_core.vehicles.arrivals import joining_slot
from vehicle_node.inbox import FURTHEST_AHEAD, MOST_WAITING
from vehicle_node.offload.streams.cadence import Cadence
from vehicle_node.offload.streams.companion import Companion
from vehicle_node.offload.streams.payload import Input, Payload

_OTHER_CLOCK = 60.0  # seconds from the run's time, beyond which a stamp is from another clock
_KEPT_BEFORE_THE_START = 4


class Intake:
    """Holds a stream's inputs until their slots, and says what a slot must wait for.

    `origin` gives the stamp of slot 0, once that is known. `counts` has the keys of `StreamCounts`,
    and `complain` takes a kind of trouble and a sentence.
    """

    def __init__(
        self,
        stream: Stream,
        scenario: Scenario,
        origin: Callable[[], int | None],
        counts: Counter[str],
        complain: Callable[[str, str], None],
    ) -> None:
        self.received = 0
        self._cadence = Cadence(stream, scenario, complain)
        self.companions = [Companion() for _ in stream.inputs[1:]]
        self._scenario, self._origin = scenario, origin
        self._counts, self._complain = counts, complain
        # We may lag far behind a simulator, but nothing is far ahead of a clock of our own.
        self._furthest_ahead = FURTHEST_AHEAD if scenario.mobility == "odometry" else _OTHER_CLOCK
        self._before_the_start: deque[Payload] = deque(maxlen=_KEPT_BEFORE_THE_START)
        self._waiting: list[Input] = []  # by slot
        self._slot = 0  # the first that inputs can still join
        self._newest_joined = -1  # the slot of its stamp
        self._unpaired_since: float | None = None

    def put(self, payload: Payload, by_stamp: bool = True) -> None:
        """Take a message of the first input. Without `by_stamp` it joins as soon as it can."""
        if self._origin() is None:
            self._before_the_start.append(payload)
            return
        self.received += 1
        stamped = self._time_of(payload.stamp) if by_stamp else None
        self._counts["unstamped"] += by_stamp and stamped is None
        seconds = self._slot * self._scenario.slot_duration if stamped is None else stamped
        self._cadence.note(seconds, len(payload.data))
        further = [each.best_for(payload.stamp) for each in self.companions]
        slot = joining_slot(seconds, self._scenario)
        new = Input(self.received, slot, stamped is not None, payload, further)
        if new.stamped and slot < self._newest_joined:
            self._counts["skipped"] += 1
        elif slot <= self._slot or self._has_room_for(new):
            bisect.insort(self._waiting, new, key=lambda each: each.slot)
            self._due(self._slot)

    def put_further(self, index: int, payload: Payload) -> None:
        """Take a message of the further input of this index, from 0."""
        self.companions[index].put(payload)
        for each in self._waiting:
            if each.first.stamp == payload.stamp or not each.further[index]:
                each.further[index] = payload

    def note_sender(self, is_there: bool) -> None:
        """Take the news that the first input's publisher has appeared, or has gone."""
        if is_there:
            self._cadence.expect(self._slot)
        else:
            self._cadence.stop()

    def has_input_for(self, slot: int) -> bool:
        return self._due(slot) is not None

    def awaited(self, slot: int) -> int | None:
        """The index of an input whose message must come before this slot may, if there is one."""
        self._slot = max(self._slot, slot)
        while self._before_the_start and self._origin() is not None:
            self.put(self._before_the_start.popleft())
        if self._cadence.is_awaited(slot):
            return 0
        due = self._due(slot)
        for index, companion in enumerate(self.companions):
            if due and companion.is_awaited(due.first.stamp, due.further[index]):
                self._unpaired_since = self._unpaired_since or time.monotonic()
                waited = time.monotonic() - self._unpaired_since
                return 1 + index if waited < self._cadence.patience else None
        return None

    def take(self, slot: int) -> Input | None:
        """The input that joins this slot, which is then closed."""
        due, self._slot, self._unpaired_since = self._due(slot), slot + 1, None
        if not due:
            return None
        del self._waiting[0]
        for companion, chosen in zip(self.companions, due.further, strict=True):
            companion.note_joined(due.first.stamp, chosen)
        if due.stamped:
            self._newest_joined, due.late_by = due.slot, slot - due.slot
            if self._cadence.note_joined(slot, due.late_by, bool(self._waiting)):
                self._counts.update(late=1, late_slots=due.late_by)
        return due

    def _due(self, slot: int) -> Input | None:
        """The newest input that could join this slot. Older ones are skipped."""
        waiting = self._waiting
        while len(waiting) > 1 and waiting[1].slot <= slot:
            del waiting[0]
            self._counts["skipped"] += slot > 1  # until then, other vehicles may still be starting
        return waiting[0] if waiting and waiting[0].slot <= slot else None

    def _time_of(self, stamp: int | None) -> float | None:
        """A stamp in the run's time; None if there is none, or it is from another clock."""
        if not stamp:
            return None
        seconds = (stamp - (self._origin() or 0)) / 1e9
        ahead = seconds - self._slot * self._scenario.slot_duration
        return seconds if seconds >= 0 and -_OTHER_CLOCK <= ahead <= self._furthest_ahead else None

    def _has_room_for(self, new: Input) -> bool:
        held = sum(each.size for each in self._waiting)
        if len(self._waiting) < MOST_WAITING // 10 and held + new.size <= MAX_OPEN_BYTES:
            return True
        self._counts["lost"] += 1
        ahead = (new.slot - self._slot) * self._scenario.slot_duration
        self._complain(
            "no room",
            f"input {new.id} is dropped: it is stamped {ahead:.3g} s ahead of the run, and "
            f"{len(self._waiting):,} inputs of {held >> 20} MiB in all wait for their slots",
        )
        return False
