"""What every node of a run has: its scenario, checked input, and a pulse."""

import threading
import time
from collections.abc import Callable, Collection
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile

from platoon_core.errors import PlatoonError
from platoon_ros import topics
from platoon_ros.identity import Identity
from platoon_ros.parameters import declare_scenario
from platoon_ros.wire import BadMessageError

PULSE_SECONDS = 0.25
_SECONDS_BETWEEN_REPEATS = 5.0


class RunNode(Node):
    def __init__(self, name: str, changeable: Collection[str] = (), **options: Any) -> None:
        super().__init__(name, **options)
        self.scenario = declare_scenario(self, changeable)
        self.identity = Identity(self.scenario)
        self.done = False
        self.failure: PlatoonError | None = None
        self._said: dict[str, float] = {}
        self._closing = threading.Event()
        self._pulse_thread: threading.Thread | None = None

    def in_run(self, topic: str) -> str:
        """This node's name for a topic of the run."""
        return topic

    def publisher(self, kind: type, topic: str, qos: QoSProfile = topics.PUBLISHED) -> Any:
        return self.create_publisher(kind, self.in_run(topic), qos)

    def listen(
        self,
        kind: type,
        topic: str,
        handle: Callable[[Any], None],
        qos: QoSProfile = topics.HEARD,
        *,
        this_run_only: bool = True,
    ) -> None:
        """Subscribe. A message that `handle` refuses is logged with its topic, and dropped."""
        fingerprint = self.identity.fingerprint

        def receive(message: Any) -> None:
            if self.failure:
                return
            try:
                if this_run_only and message.run != fingerprint:
                    raise BadMessageError("it belongs to another scenario")
                handle(message)
            except BadMessageError as error:
                self.refuse(topic, str(error))
            except PlatoonError as error:
                self._fail(error)

        self.create_subscription(kind, self.in_run(topic), receive, qos)

    def every(self, seconds: float, action: Callable[[], None]) -> None:
        def act() -> None:
            try:
                if not self.failure:
                    action()
            except PlatoonError as error:
                self._fail(error)

        self.create_timer(seconds, act)

    def refuse(self, topic: str, reason: str) -> None:
        if self._is_due(topic):
            name = self.resolve_topic_name(self.in_run(topic))
            self.get_logger().warning(f"refused a message on {name}: {reason}")

    def say_waiting(self, for_whom: str) -> None:
        if self._is_due("waiting for"):
            self.get_logger().info(f"waiting for {for_whom}")

    def pulse_from_thread(self, pulse: Callable[[], None]) -> None:
        """Call `pulse` steadily even while a callback is busy, so that slow never looks dead."""

        def repeat() -> None:
            while not self._closing.wait(PULSE_SECONDS):
                pulse()

        self._pulse_thread = threading.Thread(target=repeat, daemon=True)
        self._pulse_thread.start()

    def close(self) -> None:
        """Called once, however the process ends."""
        self._closing.set()
        if self._pulse_thread:
            self._pulse_thread.join()

    def _fail(self, error: PlatoonError) -> None:
        """Keep the error for the process to report; the executor would print a traceback."""
        self.failure = self.failure or error

    def _is_due(self, subject: str) -> bool:
        now = time.monotonic()
        due = subject not in self._said or now - self._said[subject] > _SECONDS_BETWEEN_REPEATS
        if due:
            self._said[subject] = now
        return due
