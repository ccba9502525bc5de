"""A ROS service of any type as bytes: our proxy for it, and our client of the user's server."""

import functools
import time
import warnings
from collections import deque
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message, serialize_message

from platoon_core.settings.groups.services import MAX_OPEN_CALLS
from platoon_ros.node import RunNode
from platoon_ros.survey import by_node
from platoon_ros.topics import DISCOVERY_SECONDS
from vehicle_node.offload.adapter import Receive
from vehicle_node.offload.handshake import Handshake

# With the usual depth of 10, DDS would drop most of a burst before we could refuse any by name.
_BURST = QoSProfile(depth=2 * MAX_OPEN_CALLS)


class ServiceProxy:
    """A service that answers later, or never. `receive` gets a request, and the function that sends
    its response.

    rclpy has no deferred response but a coroutine, and one that never ends is never freed. Its
    executors hand whatever the callback returns to `send_response`, with the caller's header. So
    the callback returns the request, and we take it from there.
    """

    def __init__(self, node: Node, kind: Any, name: str, receive: Receive) -> None:
        service = node.create_service(kind, name, lambda request, _: request, qos_profile=_BURST)
        self._kind, self._name, self._log = kind, node.resolve_service_name(name), node.get_logger()
        self._send = service.send_response
        self._unsent: deque[tuple[bytes, Any, float]] = deque()
        service.send_response = lambda request, header: receive(
            serialize_message(request), functools.partial(self._respond, header)
        )

    def retry(self) -> None:
        """Try again to send one response that DDS did not take. Call it every few milliseconds."""
        if self._unsent:
            self._try(*self._unsent.popleft())

    def _respond(self, header: Any, response: bytes) -> None:
        self._try(response, header, time.monotonic() + 2 * DISCOVERY_SECONDS)

    def _try(self, response: bytes, header: Any, until: float) -> None:
        try:
            # A warning is all that tells us that DDS did not know the caller, and sent nothing.
            with warnings.catch_warnings(record=True) as raised:
                warnings.simplefilter("always")
                self._send(_from_bytes(response, self._kind.Response), header)
        except (ValueError, RuntimeError) as error:
            self._log.warning(f"{self._name}: cannot respond: {error}")
        if any("failed to send response" in str(each.message) for each in raised):
            if time.monotonic() < until:
                self._unsent.append((response, header, until))
            else:
                self._log.warning(f"{self._name}: cannot respond, as DDS does not find the caller")


class UserServer:
    """The user's server on this host, as a `Program`."""

    def __init__(self, node: RunNode, kind: Any, name: str) -> None:
        self._kind, self._client = kind, node.create_client(kind, name)
        self.name: str = node.resolve_service_name(name)
        self._node = node
        self._pending: Any = None
        self._found, self._handshake = False, Handshake(node, self._find_its_node)
        self._searching_until = time.monotonic() + 2 * DISCOVERY_SECONDS

    def is_coming(self) -> bool:
        return self._found or time.monotonic() < self._searching_until

    def is_there(self) -> bool:
        found = self._client.service_is_ready()
        if found != self._found:
            self._node.get_logger().info(f"{'found' if found else 'lost'} the server {self.name}")
            self._found = found
            self._handshake.begin()
        if found:
            self._handshake.advance()
        return self._handshake.is_done

    def call(self, request: bytes, on_response: Callable[[bytes, float], None]) -> None:
        message = _from_bytes(request, self._kind.Request)
        started = time.perf_counter()

        def done(future: Any) -> None:
            if future is self._pending:
                seconds, self._pending = time.perf_counter() - started, None
                on_response(serialize_message(future.result()), round(seconds, 6))

        self._pending = self._client.call_async(message)
        self._pending.add_done_callback(done)

    def hang_up(self) -> None:
        if self._pending:
            self._client.remove_pending_request(self._pending)
        self._pending = None

    def _find_its_node(self) -> str | None:
        servers = by_node(self._node, self._node.get_service_names_and_types_by_node)
        return next((each.node for each in servers if each.name == self.name), None)


def _from_bytes(payload: bytes, kind: Any) -> Any:
    try:
        return deserialize_message(payload, kind)
    except RuntimeError:
        raise ValueError(f"the bytes are no {kind.__name__}; do the hosts' types differ?") from None
