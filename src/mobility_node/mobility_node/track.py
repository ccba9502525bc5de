"""One vehicle's odometry: its samples, and when the next is due. Needs no ROS."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from mobility_node.frames import Frames, Point

KEPT_SAMPLES = 6000  # a minute at 100 Hz
ROUNDING = 1000  # nanoseconds by which a simulator's time may fall short of another
_KEPT_INTERVALS = 4


class Sample(NamedTuple):
    """A position at a time."""

    time: int
    point: Point
    unbroken: bool  # the vehicle has kept up with the simulator, however long a step that took


class Track:
    """The positions that have come for one vehicle. Times are the simulator's, in nanoseconds."""

    def __init__(self, max_gap: int) -> None:
        self.samples = deque[Sample](maxlen=KEPT_SAMPLES)
        self.missed = False  # we have waited in vain for the next sample
        self._max_gap = max_gap
        self._intervals = deque[int](maxlen=_KEPT_INTERVALS)

    def __bool__(self) -> bool:
        return bool(self.samples)

    @property
    def last_time(self) -> int:
        return self.samples[-1].time

    def add(self, time: int, point: Point, step_before: int) -> None:
        """Take a sample. `step_before` is the simulator's time before its present one."""
        unbroken = bool(self) and step_before - self.last_time < self._max_gap
        if unbroken:
            self._intervals.append(time - self.last_time)
        self.samples.append(Sample(time, point, unbroken))
        self.missed = False

    def is_due(self, ticks: Sequence[int]) -> bool:
        """Whether another sample should be on its way, given the simulator's last three times."""
        if not self._intervals:
            return True
        comes_with_every_tick = [self.last_time - self._intervals[-1], self.last_time] == ticks[:2]
        return comes_with_every_tick or ticks[-1] - self.last_time > max(self._intervals) - ROUNDING

    def has_stopped(self, now: int) -> bool:
        """Whether more is missing than one message that was lost."""
        return self.missed and now - self.last_time > 2 * max(self._intervals or [self._max_gap])

    def position(self, time: int, frames: Frames) -> list[float]:
        """NaN in a gap that is too long to bridge. Earlier samples are forgotten."""
        samples = self.samples
        while len(samples) > 1 and samples[1].time <= time:
            samples.popleft()
        if not samples:
            return [math.nan] * 3
        before, after = samples[0], samples[min(1, len(samples) - 1)]
        within_a_step = after.unbroken and before.time <= time <= after.time
        if abs(time - before.time) > self._max_gap and not within_a_step:
            return [math.nan] * 3
        here, there = (frames.lift(s.point).place for s in (before, after))
        share = max(time - before.time, 0) / (after.time - before.time or 1)
        return [a + share * (b - a) for a, b in zip(here, there, strict=True)]
