"""A platoon that another simulator drives. Needs no ROS."""

import math
from typing import Any

import numpy as np

from mobility_node.frames import Frames, Point
from mobility_node.setup_check import SetUpCheck, starting
from mobility_node.simulator_time import SimulatorTime
from mobility_node.track import KEPT_SAMPLES, ROUNDING, Track
from platoon_core.mobility.motion import Snapshot
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import nanoseconds
from platoon_core.support.errors import InputError

_GRACE_SECONDS = 2.0  # of wall time, for a clock, odometry and transforms to follow one another
_STANDSTILL_SECONDS = 1.0  # of wall time, after which missing odometry is not on its way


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
        self.is_connected = False  # whether every vehicle's odometry has a publisher
        self._scenario, self._log, self._max_gap = scenario, log, nanoseconds(scenario.max_gap)
        self._check = SetUpCheck(scenario)
        self._tracks = [Track(self._max_gap) for _ in range(scenario.vehicles)]
        self._present = [True] * scenario.vehicles
        self._ticks, self._stepped_at = [0, 0, 0], 0.0  # the last three times, and wall time then
        self._jump = 0, 0  # the times from which and to which the simulator last jumped
        self._all_heard_at: float | None = None
        self._started = False
        self._first_odometry_needs_steps = False

    def hear_clock(self, time: int, wall_time: float) -> None:
        before = self.time.now
        self._note(before, self.time.hear_clock(time, wall_time), wall_time)

    def hear_odometry(
        self, vehicle: int, stamp: int, point: Point, wall_time: float, child_frame: str = ""
    ) -> None:
        before, track = self.time.now, self._tracks[vehicle]
        self._note(before, self.time.hear_stamp(vehicle, stamp), wall_time)
        if not track and self._is_from_before_the_jump(stamp):
            return
        time = self.time.time_of(stamp)
        self._check.hear(vehicle, stamp or time, point, child_frame)
        if not track or (time > track.last_time and (not stamp or stamp != track.last_time)):
            track.add(time, self.frames.place(vehicle, point), self._ticks[-2])

    def awaited(self) -> str:
        scenario = self._scenario
        unheard = [scenario.odometry_topic_of(k) for k, own in enumerate(self._tracks) if not own]
        if unheard and not (self._started and len(unheard) < scenario.vehicles):
            return f"odometry on {', '.join(unheard)}"
        if self.time.has_clock:
            return f"the simulator's clock on {scenario.clock_topic} to advance"
        return f"the odometry's stamps to advance, as there is no clock on {scenario.clock_topic}"

    def covers(self, start: float, end: float, wall_time: float) -> bool:
        """Whether the simulator has got to `end`, and its odometry too."""
        heard, now = [track for track in self._tracks if track], self.time.now
        standstill = wall_time - self._stepped_at
        if not (heard and now is not None and (self._started or self._start(wall_time))):
            is_held = self.is_connected and self.time.has_clock and standstill > _GRACE_SECONDS
            self._first_odometry_needs_steps |= is_held and not all(self._tracks)
            return False
        if self.origin is None:
            self.origin = max(track.samples[0].time for track in heard) - nanoseconds(start)
        begin = self.origin + nanoseconds(start)
        if any(len(own.samples) == KEPT_SAMPLES and own.samples[0].time > begin for own in heard):
            self.origin += now - begin
            self._log.warning(
                f"the simulator runs faster than we can; skipping {(now - begin) / 1e9:.1f} s of "
                "its motion"
            )
        needed = self._needed(end)
        for track in (lacking := self._lacking(needed)):
            track.missed |= self._ticks[-2] > track.last_time + self._max_gap
            track.missed |= standstill > _STANDSTILL_SECONDS and track.is_due(self._ticks)
        return now >= needed and all(track.has_stopped(now) for track in lacking)

    def reached(self, time: float, waits_for: float | None) -> int | None:
        """The simulator's time up to which a run at `time` has used it. That is all of it, if the
        run `waits_for` a time for which the simulator must take another step."""
        if (now := self.time.now) is None:
            return None
        if self.origin is None:
            return now if self._first_odometry_needs_steps and not all(self._tracks) else None
        if waits_for is not None:
            needed = self._needed(waits_for)
            coming = (not own.missed and own.is_due(self._ticks) for own in self._lacking(needed))
            if now < needed or not any(coming):
                return now
        return min(self.origin + nanoseconds(time), now)

    def at(self, time: float) -> Snapshot:
        then = (self.origin or 0) + nanoseconds(time)
        positions = np.array([track.position(then, self.frames) for track in self._tracks])
        just_jumped = then - self._jump[1] <= self._max_gap
        for vehicle, x in enumerate(positions[:, 0]):
            if not (math.isnan(x) and just_jumped):  # or its first odometry may yet come
                self._note_presence(vehicle, not math.isnan(x), time)
        return Snapshot(list(self._present), positions)

    def close(self) -> None:
        """Do nothing, since the node owns the subscriptions."""

    def _needed(self, time: float) -> int:
        return (self.origin or 0) + nanoseconds(time) - ROUNDING

    def _lacking(self, needed: int) -> list[Track]:
        return [track for track in self._tracks if track and track.last_time < needed]

    def _start(self, wall_time: float) -> bool:
        if not all(self._tracks):
            return False
        if self._all_heard_at is None:
            self._all_heard_at = wall_time
        firsts = [self.frames.lift(track.samples[0].point) for track in self._tracks]
        doubt = self._check.doubt(firsts)
        may_improve = wall_time - self._all_heard_at <= _GRACE_SECONDS
        if may_improve and (doubt or not self.time.has_clock):
            return False
        if doubt:
            raise InputError(doubt)
        if not self.time.has_clock:
            self._log.info(f"no clock on {self._scenario.clock_topic}, so the stamps give the time")
        self._log.info(starting(firsts))
        self._started = True
        return True

    def _note(self, before: int | None, jumped: bool, wall_time: float) -> None:
        if (now := self.time.now or 0) != before:
            self._ticks = [0, 0, now] if jumped else [*self._ticks[1:], now]
            self._stepped_at = wall_time
        if jumped:
            self._start_afresh(before or 0, now)

    def _start_afresh(self, then: int, now: int) -> None:
        if self._started:
            self._log.warning(
                f"the clock jumped {'back' if now < then else 'ahead'} from {then / 1e9:.3f} s to "
                f"{now / 1e9:.3f} s; the run goes on from there, and keeps its queues"
            )
        self.origin, self._jump = None, (then, now)
        for track in self._tracks:
            track.samples.clear()

    def _is_from_before_the_jump(self, stamp: int) -> bool:
        then, now = self._jump[0], self.time.now or 0
        return self._jump[1] < then and abs(stamp - then) < min(abs(stamp - now), self._max_gap)

    def _note_presence(self, vehicle: int, is_present: bool, time: float) -> None:
        if is_present != self._present[vehicle]:
            self._present[vehicle], topic = is_present, self._scenario.odometry_topic_of(vehicle)
            self._log.warning(
                f"vehicle {vehicle} is back on {topic} at {time:g} s of the run"
                if is_present
                else f"vehicle {vehicle} has left the platoon at {time:g} s of the run, as nothing "
                f"has come on {topic} for max_gap ({self._scenario.max_gap:g} s)"
            )
