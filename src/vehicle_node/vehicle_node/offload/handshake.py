"""Finds out when a user's node that has just appeared can reach us.

DDS tells us when we have found a node, but not when that node has found us, and until then it drops
what the node sends us. A busy computer can need several seconds. But a process learns of our
readers in the order in which we made them. So we make one more, a client of a parameter service
that nearly every node has, and an answer to that client vouches for all the readers before it.
"""

import math
import time
from collections.abc import Callable
from typing import Any

from rcl_interfaces.srv import GetParameterTypes
from rclpy.node import Node

from platoon_ros.topics import DISCOVERY_SECONDS

_LONGEST_SECONDS = 10.0  # after which a node that does not answer is tried all the same
_SECONDS_BETWEEN_TRIES = 0.5


class Handshake:
    """The wait for one node. `find_peer` gives that node's full name, once the graph shows it.

    It lasts at least `DISCOVERY_SECONDS`, which is all that a node without parameters gets.
    """

    def __init__(self, node: Node, find_peer: Callable[[], str | None]) -> None:
        self.is_done = False
        self._node, self._find_peer = node, find_peer
        self._client: Any = None
        self._answers: list[Any] = []
        self._began_at = self._tried_at = -math.inf

    def begin(self) -> None:
        """Start anew, after making the readers that the node must know."""
        if self._client:
            self._node.destroy_client(self._client)
        self.is_done, self._client, self._answers = False, None, []
        self._began_at, self._tried_at = time.monotonic(), -math.inf

    def advance(self) -> None:
        """Call it a few times a second, from `begin` on."""
        now = time.monotonic()
        waited = now - self._began_at
        if self.is_done or waited > _LONGEST_SECONDS or any(each.done() for each in self._answers):
            self.is_done = True
        elif now - self._tried_at >= _SECONDS_BETWEEN_TRIES:
            if not self._client:
                self._tried_at = now
                self._connect()
            elif waited >= DISCOVERY_SECONDS:
                self._tried_at = now
                self._ask()

    def _connect(self) -> None:
        if peer := self._find_peer():
            name = f"{peer}/get_parameter_types"
            self._client = self._node.create_client(GetParameterTypes, name)

    def _ask(self) -> None:
        if self._client.service_is_ready():
            self._answers.append(self._client.call_async(GetParameterTypes.Request()))
        else:
            self.is_done = True
