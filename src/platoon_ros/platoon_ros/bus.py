"""Hands values from node to node inside one process, as rclcpp's composition does."""

import time
from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any

_TURN_SECONDS = 0.002  # after which messages from outside, and timers, have theirs


class Bus:
    """Hands values from node to node inside one process, without building ROS messages.

    Topics go by their resolved names, so remappings hold here too.

    `soon` has the executor call a function after the work that is waiting. Values are delivered
    from there, in the order of sending, so that no callback runs inside another.
    """

    def __init__(self, soon: Callable[[Callable[[], None]], object]) -> None:
        self.published: set[str] = set()
        self.receivers: dict[str, list[Callable[[Any], None]]] = defaultdict(list)
        self._soon = soon
        self._waiting: deque[tuple[str, object]] = deque()
        self._delivering = False

    def send(self, topic: str, value: object) -> None:
        self._waiting.append((topic, value))
        if not self._delivering:
            self._delivering = True
            self._soon(self._deliver)

    def _deliver(self) -> None:
        until = time.monotonic() + _TURN_SECONDS
        while self._waiting and time.monotonic() < until:
            topic, value = self._waiting.popleft()
            for receive in self.receivers[topic]:
                receive(value)
        self._delivering = bool(self._waiting)
        if self._delivering:
            self._soon(self._deliver)
