"""What every node of a run has: its scenario, checked input, and a pulse."""

import functools
import threading
import time
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from platoon_msgs import msg
from rclpy.clock import Clock, ClockType
from rclpy.impl.rcutils_logger import RcutilsLogger
from rclpy.node import Node
from rclpy.qos import QoSProfile

from platoon_core.messages import BadMessageError
from platoon_core.settings.names import absolute_name
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import PlatoonError
from platoon_core.support.warning_log import note_warning
from platoon_ros import qualities, topics, wire
from platoon_ros.bus import Bus
from platoon_ros.identity import Identity, new_incarnation
from platoon_ros.loopback import sending_on_loopback
from platoon_ros.parameters import declare_scenario
from platoon_ros.raw_bytes import from_ros, printable

Value = TypeVar("Value")

PULSE_SECONDS = 0.25
_SECONDS_BETWEEN_REPEATS = 5.0


class _Logger(RcutilsLogger):
    """A node's logger, whose warnings also join the run's list."""

    def warning(self, message: str, **options: Any) -> Any:
        note_warning(message)
        return super().warning(printable(message), **options)


_logger = functools.cache(_Logger)  # a logger remembers what it has said only once


class RunNode(Node):
    """The base of a run's nodes, with the scenario, checked input and timers.

    `sender` and `receive` carry the core's tuples; `publisher` and `listen`, ROS's messages.
    """

    def __init__(
        self, name: str, bus: Bus, changeable: Collection[str] = (), **options: Any
    ) -> None:
        with sending_on_loopback():
            super().__init__(name, **options)
        # Under use_sim_time rclpy follows /clock for a ROS time that we never read.
        for subscription in list(self.subscriptions):
            self.destroy_subscription(subscription)
        given = declare_scenario(self, changeable)
        self.scenario = Scenario(**{k: from_ros(v) for k, v in given.as_parameters().items()})
        for warning in given.warnings:  # without a starter, the node has done the loading
            note_warning(warning)
        self.identity, self.incarnation = Identity(self.scenario), new_incarnation()
        self.codec = wire.Codec(self.scenario, self.identity.fingerprint)
        self.role = name  # what the scheduler calls it
        self.done = False
        self.exit_status = 0
        self.failure: PlatoonError | None = None
        self._bus = bus
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self._said: dict[str, float] = {}
        self._warned_of: set[str] = set()
        self._closing = threading.Event()
        self._pulse_thread: threading.Thread | None = None

    def get_logger(self) -> _Logger:
        return _logger(super().get_logger().name)

    def in_run(self, topic: str) -> str:
        """This node's name for a topic of the run."""
        return topic

    def publisher(self, kind: type, topic: str, qos: QoSProfile = qualities.PUBLISHED) -> Any:
        return self.create_publisher(kind, self.in_run(topic), qos)

    def listen(
        self,
        kind: type,
        topic: str,
        handle: Callable[[Any], None],
        qos: QoSProfile = qualities.HEARD,
    ) -> Any:
        """Subscribe. A message that `handle` refuses is logged with its topic, and dropped."""
        return self.create_subscription(kind, self.in_run(topic), self._guarded(handle, topic), qos)

    def sender(self, kind: type[Value], topic: str) -> Callable[[Value], None]:
        """A function that sends values of this kind on a topic.

        Nodes in this process get the value itself. A message is built only for others.
        """
        publisher = self.publisher(wire.message_type(kind), topic)
        if not self.codec.needs_pieces(kind):
            return self._sender(publisher, self.codec.write)
        whole = self.publisher(msg.WithPieces, topics.with_pieces(topic))
        send_whole = self._sender(whole, self.codec.write_with_pieces)

        def send(value: Value) -> None:
            send_whole(value)
            if publisher.get_subscription_count():  # none of our nodes
                publisher.publish(self.codec.write(value))

        return send

    def receive(
        self,
        kind: type[Value],
        topic: str,
        handle: Callable[[Value], None],
        qos: QoSProfile = qualities.HEARD,
    ) -> None:
        """Take what a `sender` sends, in this process or another. The graph shows both alike."""
        message_type, decode = wire.message_type(kind), self.codec.read
        if self.codec.needs_pieces(kind):
            message_type, topic = msg.WithPieces, topics.with_pieces(topic)
            decode = functools.partial(self.codec.read_with_pieces, kind=kind)

        def read(message: Any) -> None:
            if name not in self._bus.published:  # or it is a copy of what the bus has brought
                handle(decode(message))

        name = self.listen(message_type, topic, read, qos).topic_name
        self._bus.receivers[name].append(self._guarded(handle, topic))

    def every(self, seconds: float, action: Callable[[], None]) -> None:
        """Call `action` at this period.

        The period is in steady time, whatever `use_sim_time` says: the clock may be waiting for us.
        """
        act = self._guarded(lambda _: action(), "")
        self.create_timer(seconds, lambda: act(None), clock=self._steady_clock)

    def publishers_of(self, topic: str) -> list[str]:
        """A node's name for each publisher of a topic, whose name is resolved."""
        found = self.get_publishers_info_by_topic(topic)
        return [absolute_name(each.node_namespace, each.node_name) for each in found]

    def refuse(self, topic: str, reason: str) -> None:
        if self.is_due(topic):
            name = self.resolve_topic_name(self.in_run(topic))
            self.complain(topic, f"refused a message on {name}: {reason}")

    def complain(self, subject: str, text: str) -> None:
        """Warn the first time, and then only inform, so that one trouble cannot fill the list."""
        if subject in self._warned_of:
            self.get_logger().info(text)
        else:
            self._warned_of.add(subject)
            self.get_logger().warning(text)

    def say_waiting(self, for_whom: str) -> None:
        if self.is_due("waiting for"):
            self.get_logger().info(f"waiting for {for_whom}")

    def pulse_from_thread(self, pulse: Callable[[], None]) -> None:
        """Call `pulse` steadily even while a callback is busy, so that slow never looks dead."""

        def repeat() -> None:
            while not self._closing.wait(PULSE_SECONDS):
                pulse()

        self._pulse_thread = threading.Thread(target=repeat, daemon=True)
        self._pulse_thread.start()

    def pulse_before_leaving(self, pulse: Callable[[], None]) -> None:
        """Do nothing but call `pulse`, for as long as a node that we have just heard may need to
        hear us. Otherwise that node would wait for us for ever, and never learn why we left."""
        for _ in range(round(2 * topics.DISCOVERY_SECONDS / PULSE_SECONDS)):
            pulse()
            time.sleep(PULSE_SECONDS)

    def lingers(self) -> bool:
        """Whether the process should go on for a moment, though it is to end."""
        return False

    def close(self) -> None:
        """Release what the node holds. It is called once, however the process ends."""
        self._closing.set()
        if self._pulse_thread:
            self._pulse_thread.join()

    def conclude(self) -> None:
        """Do what must wait until every node of the process has closed."""

    def is_due(self, subject: str) -> bool:
        """Whether it is time to say something about `subject` again."""
        now = time.monotonic()
        due = subject not in self._said or now - self._said[subject] > _SECONDS_BETWEEN_REPEATS
        if due:
            self._said[subject] = now
        return due

    def _sender(self, publisher: Any, encode: Callable[[Any], Any]) -> Callable[[Any], None]:
        name = publisher.topic_name
        self._bus.published.add(name)
        inside = self._bus.receivers[name]

        def send(value: object) -> None:
            if inside:
                self._bus.send(name, value)
            if not inside or publisher.get_subscription_count() > len(inside):
                publisher.publish(encode(value))

        return send

    def _guarded(self, handle: Callable[[Any], None], topic: str) -> Callable[[Any], None]:
        """Wrap a callback so that a bad message is refused, and any other error of ours is kept.

        The process reports that error; the executor would print a traceback.
        """

        def guarded(value: Any) -> None:
            try:
                if not self.failure:
                    handle(value)
            except BadMessageError as error:
                self.refuse(topic, str(error))
            except PlatoonError as error:
                self.failure = error

        return guarded
