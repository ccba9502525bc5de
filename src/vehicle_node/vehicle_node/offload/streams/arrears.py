"""The inputs that a node has not answered, and may yet answer late."""

import time

_MARGIN = 1.5  # over the longest that the node can have taken for its first late output
_MOST_TIMEOUTS = 10  # since every silence of a node that is not slow at all costs this wait


class Arrears:
    """Keeps pairing by order from slipping after a timeout.

    Without its input's stamp, an output that follows a timeout may be the late one of that input.
    So it is provisional: if another follows while the node is given time, that takes its place.
    """

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self.clear()

    def __bool__(self) -> bool:
        return self._inputs > 0

    @property
    def is_undecided(self) -> bool:
        """Whether a provisional output may still be replaced."""
        return bool(self) and time.monotonic() < self._heard_at + self._patience

    def clear(self) -> None:
        self._inputs = 0
        self._since = self._heard_at = self._patience = 0.0

    def add(self, given_at: float) -> None:
        """Take an input that has timed out."""
        self._since = self._since if self else given_at
        self._inputs += 1

    def note_provisional(self) -> None:
        self._heard_at = time.monotonic()
        longest = _MARGIN * (self._heard_at - self._since)
        self._patience = self._patience or min(longest, _MOST_TIMEOUTS * self._timeout)

    def settle_one(self) -> None:
        """Take it that one of the inputs has had its late output."""
        self._inputs -= 1
        if self._inputs <= 0:
            self.clear()
