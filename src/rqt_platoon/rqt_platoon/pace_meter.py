"""How fast a run really goes, which on a busy computer is not what was asked of it."""

from collections import deque

from platoon_msgs.msg import RunStatus

_SHORTEST, _LONGEST = 2.0, 10.0  # seconds of wall time over which it is measured
_AS_ASKED = 0.1  # within this share, the text keeps to the setting and does not flicker


class PaceMeter:
    """Simulated time over wall time, from the scheduler's slots and its own clock."""

    def __init__(self) -> None:
        self._recent: deque[RunStatus] = deque()

    def add(self, status: RunStatus) -> None:
        recent = self._recent
        if recent and _conditions(recent[-1]) != _conditions(status):
            recent.clear()
        if status.phase == RunStatus.RUNNING and not status.controls.paused:
            recent.append(status)
            while status.uptime - recent[0].uptime > _LONGEST:
                recent.popleft()

    def real_time_factor(self, slot_duration: float) -> float:
        """Zero while it is unknown, or the run stands still."""
        if not self._recent:
            return 0.0
        first, last = self._recent[0], self._recent[-1]
        if (seconds := last.uptime - first.uptime) < _SHORTEST:
            return 0.0
        measured: float = (last.slot - first.slot) * slot_duration / seconds
        asked: float = last.controls.real_time_factor
        return asked if abs(measured - asked) <= _AS_ASKED * asked else measured


def _conditions(status: RunStatus) -> tuple[object, ...]:
    controls = status.controls
    return status.incarnation, status.phase, controls.paused, controls.real_time_factor
