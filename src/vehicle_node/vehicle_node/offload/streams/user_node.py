"""The user's node on this vehicle, as its topics show it."""

import functools
import time
from collections.abc import Callable
from typing import ClassVar

from rclpy.duration import Duration
from rclpy.qos import ReliabilityPolicy

from platoon_core.settings.groups.streams import Stream
from platoon_core.settings.names import absolute_name
from platoon_ros import qualities
from platoon_ros.interface_types import message_type
from platoon_ros.member import Member
from platoon_ros.shared_memory import segment_bytes
from platoon_ros.survey import nearest_topic
from vehicle_node.offload.handshake import Handshake
from vehicle_node.offload.streams.inlet import Inlet
from vehicle_node.offload.streams.payload import Input, Payload

STARTING_SECONDS = 10.0  # for which the run waits, once, for a node of the user's to start
_FRESH_SECONDS = 1.0  # inputs may come fast, and the graph is slow to read
_HEAD_START = 0.1  # seconds, for a new node to take its first further inputs


class UserNode:
    """The `Node` of a flight: our publishers of its inputs, and our inlets for its outputs."""

    # The bytes that each node has yet to answer. All the vehicles of a process send through one
    # segment of shared memory, in which a new message would overwrite an unread one.
    _unanswered: ClassVar[dict["UserNode", int]] = {}

    def __init__(
        self,
        node: Member,
        stream: Stream,
        on_output: Callable[[int, Payload], None],
        on_loss: Callable[[int], None],
        complain: Callable[[str, str], None],
    ) -> None:
        self.life = 0
        self.live_outputs: list[int] = []
        self._node, self._stream, self._complain = node, stream, complain
        names = {
            t: node.in_run(f"{node.role}/{stream.inner(t)}") for t in stream.inputs + stream.outputs
        }
        self._inputs = [
            node.create_publisher(message_type(topic), names[topic], qualities.FOR_ANY_NODE)
            for topic in stream.inputs
        ]
        self._outputs = [
            Inlet(node, names[topic], topic, functools.partial(on_output, index), on_loss)
            for index, topic in enumerate(stream.outputs)
        ]
        self._publishers: set[bytes] = set()
        self._newest_publishers: set[bytes] = set()
        self._subscribers = 0
        self._handshake = Handshake(node, self._find_newest_publisher)
        self._wanted_at: float | None = None
        self._fed_life = 0
        self._absence, self._described_at = "", -_FRESH_SECONDS

    @property
    def is_there(self) -> bool:
        """Whether it both listens and publishes. An onlooker, such as rqt, only listens."""
        return bool(self._subscribers and self.live_outputs)

    def is_ready(self) -> bool:
        return self.is_there and self._handshake.is_done

    def is_coming(self) -> bool:
        now = time.monotonic()
        self._wanted_at = self._wanted_at or now
        if self.is_there:
            return not self._handshake.is_done
        return not self.life and now - self._wanted_at < STARTING_SECONDS

    def look(self) -> None:
        """Follow the node as it comes and goes. Call it a few times a second."""
        was_there, before = self.is_there, self._publishers
        for inlet in self._outputs:
            inlet.look()
        self._publishers = {each for inlet in self._outputs for each in inlet.publishers}
        self.live_outputs = [k for k, inlet in enumerate(self._outputs) if inlet.publishers]
        subscribers, self._subscribers = self._subscribers, self._inputs[0].get_subscription_count()
        # DDS lists a killed node for a while, so its successor shows only as new publishers.
        self._newest_publishers = self._publishers - before or self._newest_publishers
        if self.is_there and (not was_there or self._publishers - before):
            self.life += 1
            self._handshake.begin()
        elif self._subscribers > subscribers and not self.is_ready():
            self._handshake.begin()  # its input came later
        if self.is_there:
            self._handshake.advance()

    def has_room_for(self, given: Input) -> bool:
        others, room = sum(self._unanswered.values()), segment_bytes()
        return not (others and room) or others + given.size <= room

    def hang_up(self) -> None:
        del self._unanswered[self]

    def give(self, given: Input) -> None:
        self._unanswered[self] = given.size
        for publisher, payload in zip(self._inputs[1:], given.further, strict=True):
            if payload:
                publisher.publish(payload.data)
        if self._fed_life != self.life:
            self._fed_life = self.life
            self._check_room_for(given)
            # A node drops images until it has its camera_info, and DDS keeps no order among topics.
            time.sleep(_HEAD_START * any(given.further))
        self._inputs[0].publish(given.first.data)

    def may_have_got_it(self) -> bool:
        first = self._inputs[0]
        # With more, the one that has not got it may be an onlooker, or the node's earlier life.
        return first.get_subscription_count() != 1 or bool(first.wait_for_all_acked(Duration()))

    def describe_absence(self) -> str:
        """Which of its topics it lacks, and what there is instead."""
        if time.monotonic() - self._described_at > _FRESH_SECONDS:
            name, kind = self._inputs[0].topic_name, self._stream.inputs[0].full_type
            if self._subscribers:
                self._absence = self._describe_missing(self._outputs[0])
            else:
                nearest = nearest_topic(self._node, [name], kind, published=False)
                self._absence = f"no node subscribes to {name}; {nearest}"
            self._described_at = time.monotonic()
        return self._absence

    def missing_outputs(self) -> list[str]:
        return [self._describe_missing(inlet) for inlet in self._outputs if not inlet.publishers]

    def _find_newest_publisher(self) -> str | None:
        for inlet in self._outputs:
            for each in self._node.get_publishers_info_by_topic(inlet.name):
                is_named = each.node_namespace.startswith("/")  # the graph may lag behind DDS
                if is_named and bytes(each.endpoint_gid) in self._newest_publishers:
                    return absolute_name(each.node_namespace, each.node_name)
        return None

    def _describe_missing(self, inlet: Inlet) -> str:
        nearest = nearest_topic(self._node, [inlet.name], inlet.topic.full_type, published=True)
        return f"no node publishes {inlet.name}, on which we listen; {nearest}"

    def _check_room_for(self, given: Input) -> None:
        room, name = segment_bytes(), self._inputs[0].topic_name
        takers = (each.qos_profile for each in self._node.get_subscriptions_info_by_topic(name))
        unreliable = any(qos.reliability == ReliabilityPolicy.BEST_EFFORT for qos in takers)
        if room and given.size > room and unreliable:
            self._complain(
                "shared memory",
                f"the node takes {name} with best effort, and an input of {given.size:,} bytes "
                f"does not fit our {room:,} of shared memory. Inputs that DDS loses count as "
                "silent. Use composed:=true or a larger /dev/shm, or start Platoon with the "
                "profile of `platoon profile --size MIB`",
            )
