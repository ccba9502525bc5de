"""A simulator's time, from its clock or, without one, from its stamps. Needs no ROS."""

import math

from platoon_core.settings.units import nanoseconds

_REORDERING = nanoseconds(0.05)  # by which a time may step back without having jumped
_ECHO_SECONDS = 1.0  # of wall time; a clock that stays back for longer has really jumped


class SimulatorTime:
    """Another simulator's present time, from its clock or else from its odometry's stamps.

    Times are in nanoseconds. Both `hear_…` return whether the time has jumped.
    """

    def __init__(self, max_gap: float) -> None:
        self.now: int | None = None
        self.has_clock = False
        self.doubled = False  # the clock has two sources, of which we follow the one ahead
        self._max_gap = nanoseconds(max_gap)
        self._stamps: dict[int, int] = {}
        self._confirmed_at = self._jumped_at = -math.inf

    def hear_clock(self, time: int, wall_time: float) -> bool:
        if self.now is None or not self.has_clock:
            jumped = self.now is not None and abs(time - self.now) > self._max_gap
            self.now, self.has_clock, self._confirmed_at = time, True, wall_time
            return jumped
        if time >= self.now - _REORDERING:
            self.now, self._confirmed_at = max(self.now, time), wall_time
            return False
        # Back again so soon after a jump: that is no reset, but a copy that comes late.
        self.doubled |= wall_time - self._jumped_at < _ECHO_SECONDS
        if self.doubled and wall_time - self._confirmed_at < _ECHO_SECONDS:
            return False
        self.now, self._confirmed_at, self._jumped_at = time, wall_time, wall_time
        return True

    def hear_stamp(self, vehicle: int, stamp: int) -> bool:
        if self.has_clock:
            return False
        jumped = stamp < self._stamps.get(vehicle, stamp) - _REORDERING
        if jumped:
            self._stamps.clear()
        self._stamps[vehicle] = stamp
        self.now = stamp if jumped else max(stamp, self.now or 0)
        return jumped

    def time_of(self, stamp: int) -> int:
        """The time that a stamp stands for.

        That is the present if the stamp is unset, from another clock or from before a jump.
        """
        now = self.now or 0
        return stamp if stamp and abs(stamp - now) <= self._max_gap else now
