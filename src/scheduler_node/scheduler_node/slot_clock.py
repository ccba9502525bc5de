"""The run's own `clock`, which gives way to a simulator's."""

from rosgraph_msgs.msg import Clock

from platoon_core.settings.names import absolute_name
from platoon_core.settings.units import nanoseconds
from platoon_ros import topics, wire
from platoon_ros.node import PULSE_SECONDS, RunNode

# DDS may find a publisher before its node's name, which a bare DDS program never gives.
_UNNAMED, _LOOKS_FOR_A_NAME = "_NODE_NAME_UNKNOWN_", 20


class SlotClock:
    """Publishes the run's simulated time on `clock`, unless another node does."""

    def __init__(self, node: RunNode) -> None:
        self._node = node
        self._has_streams = bool(node.scenario.streams)
        self._looked = False
        self._looks_with_others = 0
        self._publisher = None
        if node.scenario.origin is not None:
            self._publisher = node.publisher(Clock, topics.CLOCK)
            node.every(PULSE_SECONDS, self._give_way)

    def show(self, slot: int) -> None:
        if not self._looked:
            self._looked = True
            self._give_way()
        if self._looks_with_others:
            return
        if self._publisher and self._publisher.get_subscription_count():
            scenario = self._node.scenario
            now = (scenario.origin or 0) + nanoseconds(slot * scenario.slot_duration)
            self._publisher.publish(Clock(clock=wire.to_time(now)))

    def show_early(self, slot: int) -> None:
        """Show a slot before it is decided, if it may be waiting for a camera on this clock."""
        if self._has_streams:
            self.show(slot)

    def _give_way(self) -> None:
        if not self._publisher:
            return
        node, topic = self._node, self._publisher.topic_name
        # By name, since the graph lists our own earlier life for a while.
        own = absolute_name(node.get_namespace(), node.get_name())
        others = sorted(set(node.publishers_of(topic)) - {own})
        self._looks_with_others = self._looks_with_others + 1 if others else 0
        named = not any(name.endswith(_UNNAMED) for name in others)
        if others and (named or self._looks_with_others > _LOOKS_FOR_A_NAME):
            node.destroy_publisher(self._publisher)
            self._publisher = None
            news = f"{', '.join(others)} publishes {topic}, so we do not"
            if node.scenario.mobility == "gazebo":  # whose clock is the run's
                node.get_logger().info(news)
            else:
                node.get_logger().warning(
                    f"{news}. The run keeps a time of its own; mobility:=odometry follows a "
                    "simulator's time and positions"
                )
