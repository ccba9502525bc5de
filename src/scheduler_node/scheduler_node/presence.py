"""How long each of the other nodes has been silent."""

# A vehicle that answers but does not advance, or that a restarted scheduler has yet to find, is
# probably waiting for DDS to match its topics. It gets this many timeouts.
_DISCOVERY_TIMEOUTS = 8


class Presence:
    """Time passes here only in the scheduler's own ticks, which stop while it solves or is frozen.
    So its own slowness never makes another node look dead."""

    def __init__(self) -> None:
        self.now = 0.0
        self._heard: dict[str, float] = {}
        self._left: set[str] = set()
        self._reported: dict[int, float] = {}

    def hear(self, node: str, leaving: bool) -> None:
        self._heard[node] = self.now
        if leaving:
            self._left.add(node)

    def hear_report(self, vehicle: int) -> None:
        self._reported[vehicle] = self.now

    def is_lost(self, vehicle: int, waited: float, timeout: float) -> bool:
        """Whether to go on without a vehicle for whose state we have waited this long."""
        silent = vehicle in self._reported and self.now - self._reported[vehicle] > timeout
        return waited > (timeout if silent else _DISCOVERY_TIMEOUTS * timeout)

    def knows(self, node: str) -> bool:
        return node in self._heard

    def silence(self, node: str) -> float:
        """Seconds since the node was last heard, or since we began to listen."""
        return self.now - self._heard.get(node, 0.0)

    def all_left(self) -> bool:
        return self._left >= self._heard.keys()
