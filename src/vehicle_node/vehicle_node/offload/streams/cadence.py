"""When a periodic input is next due, so that the run can wait for it."""

import math
import time
from collections.abc import Callable

from platoon_core.settings.groups.streams import Stream
from platoon_core.settings.scenario import Scenario
from platoon_core.vehicles.arrivals import joining_slot
from vehicle_node.offload.streams.rate_check import RateCheck

_LEAST_PATIENCE = 3.0  # seconds of wall time, for each input
_MOST_MISSES = 2  # in a row; one may be a lost message, but more mean that the sender has stopped
_RESOLUTION = 1e-5  # seconds; more than `joining_slot` rounds away
_SLOW_STEPS, _SECONDS_FOR_A_STEP = 100, 0.015


class Cadence:
    """The rhythm of a stream's first input. A stream without a `rate` never has one.

    A camera on our clock stamps a frame with whatever time the run has raced on to, which is later
    than its timer's. So the run goes slowly until two stamps have shown the rhythm. A later
    stamp that is earlier than expected corrects it.
    """

    def __init__(
        self, stream: Stream, scenario: Scenario, complain: Callable[[str, str], None]
    ) -> None:
        self._complain, self._check = complain, RateCheck(stream, complain)
        self.patience = max(stream.timeout, _LEAST_PATIENCE)
        self._scenario, self._period = scenario, 1 / stream.rate if stream.rate else 0.0
        self._is_on_our_clock = scenario.mobility != "odometry"
        self._period_slots = math.ceil(round(self._period / scenario.slot_duration, 6))
        self._due: float | None = None  # simulated seconds
        self._first_slot: int | None = None  # at which the first input of this rhythm joined
        self._slack = 0.0  # slots, by which the second stamp may yet prove to have been off
        self._going_slowly = self._guessing = False
        self._waiting: tuple[int, float] | None = None  # at which slot, and since when
        self._misses = 0
        self._waited_in_vain = False  # since the last input

    def expect(self, slot: int) -> None:
        """Take it that a camera which has appeared at this slot will send within a period."""
        if self._period and self._due is None and not self._check.is_hopeless:
            self._due = self._period + slot * self._scenario.slot_duration
            self._going_slowly, self._guessing = self._is_on_our_clock, True

    def note(self, stamp: float, size: int) -> None:
        """Take the time of an input, and its bytes."""
        if not self._period:
            return
        if stamp > self._scenario.slot_duration:  # or the run has yet to start
            self._check.note(stamp, size, self._waited_in_vain)
        self._misses, self._waiting = 0, None
        self._going_slowly = self._guessing = self._waited_in_vain = False
        if self._check.is_hopeless:
            self.stop()
        else:
            # Our clock moves in slots, so a stamp can be up to a slot after its timer's time.
            due, earliest = self._due, stamp - self._scenario.slot_duration + _RESOLUTION
            self._due = self._period + (due if due and earliest <= due <= stamp else stamp)

    def note_joined(self, slot: int, late_by: int, is_next_here: bool) -> bool:
        """Take the slot at which a stamped input has joined, and by how many it missed its stamp.

        Returns whether that is more than finding the rhythm explains.
        """
        if self._due is None:
            return late_by > 0
        if self._first_slot is None:
            self._first_slot, self._slack = slot, max(self._period_slots / 10, 1)
            self._going_slowly = self._is_on_our_clock and not is_next_here
        if slot <= self._first_slot + self._period_slots:
            return False
        self._slack -= late_by
        return late_by > 0 > self._slack

    def stop(self) -> None:
        """Wait for no more, until another comes."""
        self._due = self._first_slot = self._waiting = None
        self._misses = 0

    def is_awaited(self, slot: int) -> bool:
        """Whether this slot must wait for an input."""
        if self._due is None:
            return False
        if joining_slot(self._due, self._scenario) > slot:
            pauses = self._going_slowly and slot % math.ceil(self._period_slots / _SLOW_STEPS) == 0
            return pauses and self._waited_at(slot) < _SECONDS_FOR_A_STEP
        if self._waited_at(slot) < self.patience:
            return True
        self._due, self._waiting, self._going_slowly = self._due + self._period, None, False
        self._misses += 1
        self._waited_in_vain = not self._guessing
        if self._misses >= _MOST_MISSES:
            self._complain(
                "stopped", f"no input has come for slot {slot}, so the run goes on without"
            )
        if self._guessing or self._misses >= _MOST_MISSES:
            self.stop()
        return self.is_awaited(slot)

    def _waited_at(self, slot: int) -> float:
        if not self._waiting or self._waiting[0] != slot:
            self._waiting = slot, time.monotonic()
        return time.monotonic() - self._waiting[1]
