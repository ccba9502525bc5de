"""A platoon that another simulator drives. Needs no ROS."""

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from mobility_node.frames import Frames, Point
from mobility_node.simulator_time import SimulatorTime
from platoon_core.mobility.motion import Snapshot
from platoon_core.mobility.sense import coinciding
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import nanoseconds

KEPT_SAMPLES = 6000  # a minute at 100 Hz
_GRACE_SECONDS = 2.0  # of wall time, for a clock and for transforms that come after the odometry
_STANDSTILL_SECONDS = 1.0  # of wall time, after which missing odometry is not on its way
_ROUNDING = 1000  # nanoseconds by which a simulator's time may fall short of a slot's


class _Sample(NamedTuple):
    time: int
    point: Point
    unbroken: bool  # the vehicle has kept up with the simulator, however long a step that took


class Following:
    """The positions of a platoon that another simulator drives, as a `Source`.

    Ask whether it `covers` a time before asking for that time. The run never passes the simulator's
    time. If that jumps, the run goes on from there with its queues. If the run falls further behind
    than the samples that we keep, it skips ahead. The simulator's times are in nanoseconds, and the
    run's in seconds.
    """

    def __init__(self, scenario: Scenario, log: Any) -> None:
        self.time, self.frames = SimulatorTime(scenario.max_gap), Frames(scenario)
        self.origin: int | None = None  # the simulator's time at the run's zero
        self._scenario, self._log, self._max_gap = scenario, log, nanoseconds(scenario.max_gap)
        self._samples = [deque[_Sample](maxlen=KEPT_SAMPLES) for _ in range(scenario.vehicles)]
        self._step_before, self._stepped_at = 0, 0.0  # the time before `now`, and wall time then
        self._all_heard_at: float | None = None
        self._started = False

    def hear_clock(self, time: int, wall_time: float) -> None:
        before = self.time.now
        self._note(before, self.time.hear_clock(time, wall_time), wall_time)

    def hear_odometry(self, vehicle: int, stamp: int, point: Point, wall_time: float) -> None:
        before, own = self.time.now, self._samples[vehicle]
        self._note(before, self.time.hear_stamp(vehicle, stamp), wall_time)
        time = self.time.time_of(stamp)
        if not own or (time > own[-1].time and (not stamp or stamp != own[-1].time)):
            unbroken = bool(own) and self._step_before - own[-1].time < self._max_gap
            own.append(_Sample(time, self.frames.place(vehicle, point), unbroken))

    def awaited(self) -> str:
        scenario = self._scenario
        unheard = [scenario.odometry_topic_of(k) for k, own in enumerate(self._samples) if not own]
        if unheard and not (self._started and len(unheard) < scenario.vehicles):
            return f"odometry on {', '.join(unheard)}"
        if self.time.has_clock:
            return f"the simulator's clock on {scenario.clock_topic} to advance"
        return f"the odometry's stamps to advance, as there is no clock on {scenario.clock_topic}"

    def covers(self, start: float, end: float, wall_time: float) -> bool:
        """Whether the simulator has got to `end`."""
        heard, now = [own for own in self._samples if own], self.time.now
        if not (heard and now is not None and (self._started or self._start(wall_time))):
            return False
        if self.origin is None:
            self.origin = max(own[0].time for own in heard) - nanoseconds(start)
        begin = self.origin + nanoseconds(start)
        if any(len(own) == KEPT_SAMPLES and own[0].time > begin for own in heard):
            self.origin += now - begin
            self._log.warning(
                f"the simulator runs faster than we can; skipping {(now - begin) / 1e9:.1f} s of "
                "its motion"
            )
        needed = self._needed(end)
        overdue = self._step_before > needed + self._max_gap
        overdue |= wall_time - self._stepped_at > _STANDSTILL_SECONDS  # it may be waiting for us
        return now >= needed and (overdue or all(own[-1].time >= needed for own in heard))

    def reached(self, time: float, waits_for: float | None) -> int | None:
        """The simulator's time up to which a run at `time` has used it. That is all of it, if the
        run `waits_for` a time that the simulator has yet to get to."""
        if self.origin is None or self.time.now is None:
            return None
        if waits_for is not None and self.time.now < self._needed(waits_for):
            return self.time.now
        return min(self.origin + nanoseconds(time), self.time.now)

    def at(self, time: float) -> Snapshot:
        then = (self.origin or 0) + nanoseconds(time)
        positions = np.array([self._position(own, then) for own in self._samples])
        return Snapshot([True] * len(positions), positions)

    def close(self) -> None:
        """Do nothing, since the node owns the subscriptions."""

    def _needed(self, time: float) -> int:
        return (self.origin or 0) + nanoseconds(time) - _ROUNDING

    def _start(self, wall_time: float) -> bool:
        if not all(self._samples):
            return False
        if self._all_heard_at is None:
            self._all_heard_at = wall_time
        firsts = [self.frames.lift(own[0].point) for own in self._samples]
        frames = sorted({point.frame for point in firsts})
        apart = not coinciding(np.array([point.place[:2] for point in firsts]))
        in_order = self.time.has_clock and apart and len(frames) == 1
        self._started = in_order or wall_time - self._all_heard_at > _GRACE_SECONDS
        if self._started and not self.time.has_clock:
            self._log.info(f"no clock on {self._scenario.clock_topic}, so the stamps give the time")
        if self._started and apart and len(frames) > 1:
            self._log.warning(
                f"no tf joins the odometry's frames {', '.join(frames)}, so they are taken as one. "
                "If each starts at its own car, give spawn_x, spawn_y and spawn_yaw"
            )
        return self._started

    def _note(self, before: int | None, jumped: bool, wall_time: float) -> None:
        if self.time.now != before:
            self._step_before, self._stepped_at = 0 if jumped else before or 0, wall_time
        if jumped:
            self._start_afresh(before)

    def _start_afresh(self, before: int | None) -> None:
        if self._started:
            then, now = (before or 0) / 1e9, (self.time.now or 0) / 1e9
            self._log.warning(
                f"the clock jumped {'back' if now < then else 'ahead'} from {then:.3f} s to "
                f"{now:.3f} s; the run goes on from there, and keeps its queues"
            )
        self.origin = None
        for own in self._samples:
            own.clear()

    def _position(self, own: deque[_Sample], time: int) -> tuple[float, float]:
        while len(own) > 1 and own[1].time <= time:
            own.popleft()
        if not own:
            return math.nan, math.nan
        before, after = own[0], own[min(1, len(own) - 1)]
        within_a_step = after.unbroken and before.time <= time <= after.time
        if abs(time - before.time) > self._max_gap and not within_a_step:
            return math.nan, math.nan
        (x, y, _), (next_x, next_y, _) = (self.frames.lift(s.point).place for s in (before, after))
        share = max(time - before.time, 0) / (after.time - before.time or 1)
        return x + share * (next_x - x), y + share * (next_y - y)
