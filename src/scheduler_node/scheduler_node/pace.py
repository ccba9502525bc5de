"""Caps simulated time at a multiple of wall time."""

import time

_CATCH_UP_SECONDS = 0.05  # so that jitter costs no speed, and a pause causes no sprint


class Pace:
    """Holds simulated time to at most `real_time_factor` times wall time."""

    def __init__(self, slot_duration: float, real_time_factor: float) -> None:
        self.real_time_factor, self._slot_duration = real_time_factor, slot_duration
        self._last: float | None = None  # when the slot before was due

    def admit(self, longest_sleep: float) -> bool:
        """Whether the next slot may begin, after a sleep no longer than the one given."""
        if not self.real_time_factor:
            return True
        now = time.monotonic()
        period = self._slot_duration / self.real_time_factor
        due = now if self._last is None else max(self._last + period, now - _CATCH_UP_SECONDS)
        if due - now > longest_sleep:
            return False
        time.sleep(max(due - now, 0.0))
        self._last = due
        return True
