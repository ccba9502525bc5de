"""A subscription to a user's topic, as bytes, with its publishers' quality of service."""

from collections.abc import Callable
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from platoon_core.settings.groups.streams import Topic
from platoon_ros.interface_types import begins_with_header, message_type
from platoon_ros.node import RunNode
from vehicle_node.offload.streams.payload import Payload, with_stamp

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks  # type: ignore[no-redef, unused-ignore]

_DEPTH = 32  # unread messages that DDS keeps, of any size


class Inlet:
    """Hears a topic of the user's, and hands each message on as a `Payload`.

    No one subscription suits all publishers: a reliable one does not match a sensor's best effort,
    and only a durable one gets a latched message. So it is made once they are known.
    """

    def __init__(
        self,
        node: RunNode,
        name: str,
        topic: Topic,
        on_payload: Callable[[Payload], None],
        on_loss: Callable[[int], None],
    ) -> None:
        self.name: str = node.resolve_topic_name(name)
        self.topic = topic
        self.publishers: set[bytes] = set()
        self.reliable = self.latched = False
        self._node, self._unresolved, self._type = node, name, message_type(topic)
        self._read = with_stamp if begins_with_header(self._type) else Payload
        self._on_payload, self._on_loss = on_payload, on_loss
        self._subscription: Any = None

    def look(self) -> None:
        """Follow the topic's publishers. Call it a few times a second."""
        found = self._node.get_publishers_info_by_topic(self._unresolved)
        found = [each for each in found if each.topic_type == self.topic.full_type]
        self.publishers = {bytes(each.endpoint_gid) for each in found}
        offers = [each.qos_profile for each in found]
        reliable = all(qos.reliability == ReliabilityPolicy.RELIABLE for qos in offers)
        latched = all(qos.durability == DurabilityPolicy.TRANSIENT_LOCAL for qos in offers)
        if found and not (
            self._subscription and (reliable, latched) == (self.reliable, self.latched)
        ):
            self.reliable, self.latched = reliable, latched
            self._subscribe()

    def _subscribe(self) -> None:
        if self._subscription:
            self._node.destroy_subscription(self._subscription)
        qos = QoSProfile(depth=_DEPTH)
        if not self.reliable:
            qos.reliability = ReliabilityPolicy.BEST_EFFORT
        if self.latched:
            qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
        events = SubscriptionEventCallbacks(
            message_lost=lambda status: self._on_loss(status.total_count_change)
        )
        self._subscription = self._node.create_subscription(
            self._type, self._unresolved, self._hear, qos, raw=True, event_callbacks=events
        )

    def _hear(self, data: bytes) -> None:
        self._on_payload(self._read(data))
