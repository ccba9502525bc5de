"""Caps simulated time at a multiple of wall time."""

import time

_CATCH_UP_SECONDS = 0.05  # so that jitter costs no speed, and a pause causes no sprint


class Pace:
    def __init__(self, slot_duration: float, real_time_factor: float) -> None:
        self._period = slot_duration / real_time_factor if real_time_factor else 0.0
        self._due: float | None = None

    def admit(self, longest_sleep: float) -> bool:
        """Whether the next slot may begin, after a sleep no longer than the one given."""
        if not self._period:
            return True
        now = time.monotonic()
        due = now if self._due is None else max(self._due, now - _CATCH_UP_SECONDS)
        if due - now > longest_sleep:
            return False
        time.sleep(max(due - now, 0.0))
        self._due = due + self._period
        return True
