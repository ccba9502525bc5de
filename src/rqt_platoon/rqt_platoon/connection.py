"""The view's side of the graph: what it hears of one run, and what it asks of the scheduler."""

import json
import secrets
import time
from collections.abc import Callable
from typing import Any

from platoon_msgs.msg import Blockage, Heartbeat, Overview, Progress, RunStatus, Streams, Telemetry
from rcl_interfaces.srv import SetParameters
from rclpy.client import Client
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from platoon_core.settings.names import VIEW
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_ros import qualities, topics
from rqt_platoon.history import CHARTED_SAMPLES, History
from rqt_platoon.pace_meter import PaceMeter

_SILENCE_SECONDS = 5.0
_BACKLOG = CHARTED_SAMPLES  # rqt may be busy for seconds, and the charts should have no gap


class Connection:
    """The view's link to one run: hears its topics, and sends requests to its scheduler.

    It has a node of its own that the GUI thread spins, so that nothing needs a lock.
    """

    def __init__(self, context: Context, namespace: str) -> None:
        self.history, self.pace = History(), PaceMeter()
        self.status: RunStatus | None = None
        self.streams: Streams | None = None
        self.trucks: list[int] = []
        self.lag: float | None = None  # seconds behind a simulator
        self.refusal = ""  # why the latest request failed
        self.on_screen = False  # a run that waits for the view may start once this is set
        self._heard_at = 0.0
        self._callbacks = 0

        self._node = node = Node(
            f"platoon_view_{secrets.token_hex(4)}",
            context=context,
            namespace=namespace,
            use_global_arguments=False,  # those are meant for rqt's node
            start_parameter_services=False,
            enable_rosout=False,
        )
        self._heartbeat = node.create_publisher(Heartbeat, topics.HEARTBEAT, qualities.PUBLISHED)
        self._from_the_monitor = [
            node.create_subscription(Telemetry, topics.TELEMETRY, self._on_telemetry, _BACKLOG),
            node.create_subscription(Overview, topics.OVERVIEW, self._on_overview, 1),
        ]
        node.create_subscription(Streams, topics.STREAMS, self._on_streams, 1)
        node.create_subscription(RunStatus, topics.STATUS, self._on_status, qualities.HEARD)
        node.create_subscription(Progress, topics.PROGRESS, self._on_progress, qualities.LATEST)
        node.create_subscription(Blockage, topics.BLOCKAGE, self._on_blockage, qualities.LATEST)
        self._set_parameters = node.create_client(SetParameters, "scheduler/set_parameters")
        self._triggers = {
            name: node.create_client(Trigger, f"scheduler/{name}")
            for name in ("pause", "resume", "step")
        }
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(node)

    @property
    def silent(self) -> bool:
        return time.monotonic() - self._heard_at > _SILENCE_SECONDS

    @property
    def live(self) -> bool:
        """Whether a scheduler is there to take requests."""
        if self.status is None or self.status.phase == RunStatus.FINISHED:
            return False
        clients = (self._set_parameters, *self._triggers.values())
        discovered = all(client.service_is_ready() for client in clients)
        return discovered and not self.silent

    def poll(self) -> None:
        """Handle what has arrived, without waiting."""
        idle_spins = 0
        for _ in range(2 * _BACKLOG):
            before = self._callbacks
            self._executor.spin_once(timeout_sec=0)
            # A reply takes one spin to arrive and another to be handled.
            idle_spins = idle_spins + 1 if self._callbacks == before else 0
            if idle_spins == 2:
                return

    def trigger(self, name: str) -> None:
        """Ask the scheduler to pause, resume or step."""
        self._call(
            self._triggers[name],
            Trigger.Request(),
            lambda reply: "" if reply.success else reply.message,
        )

    def set_parameter(self, name: str, value: str | float) -> None:
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        self._call(
            self._set_parameters,
            request,
            lambda reply: "" if reply.results[0].successful else reply.results[0].reason,
        )

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()

    def _call(self, client: Client, request: Any, refusal_in: Callable[[Any], str]) -> None:
        def on_reply(future: Any) -> None:
            self._callbacks += 1
            self.refusal = refusal_in(future.result())

        self.refusal = ""
        client.call_async(request).add_done_callback(on_reply)

    def _on_telemetry(self, message: Telemetry) -> None:
        self._callbacks += 1
        self.history.add(message)

    def _on_overview(self, message: Overview) -> None:
        self._callbacks += 1
        self.history.set_overview(message)

    def _on_streams(self, message: Streams) -> None:
        self._callbacks += 1
        self.streams = message

    def _on_blockage(self, message: Blockage) -> None:
        self._callbacks += 1
        self.history.set_blocked(message.blocked)

    def _on_progress(self, message: Progress) -> None:
        self._callbacks += 1
        self.lag = message.lag

    def _on_status(self, message: RunStatus) -> None:
        self._callbacks += 1
        if self.status is not None and message.run != self.status.run:
            self.history.clear()
            self.lag = self.streams = None
        if self.status is None or message.run != self.status.run:
            self.trucks = _trucks_in(message.scenario)
        self.status = message
        self.pace.add(message)
        self._heard_at = time.monotonic()
        awaited = self.on_screen and VIEW in message.waiting_for
        if awaited and all(each.get_publisher_count() for each in self._from_the_monitor):
            self._heartbeat.publish(Heartbeat(run=message.run, node=VIEW))


def _trucks_in(settings: str) -> list[int]:
    """Anyone may publish a status, and an exception in a Qt slot would end all of rqt."""
    try:
        told = json.loads(settings)
        platoon: dict[str, Any] = {
            name: told[name] for name in ("vehicles", "vehicle_ids", "trucks")
        }
        return Scenario(**platoon).truck_indices()
    except (InputError, KeyError, TypeError, ValueError):
        return []
