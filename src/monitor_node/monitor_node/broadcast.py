"""All that the monitor publishes, and the bag that keeps a copy."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from platoon_msgs import msg
from visualization_msgs.msg import MarkerArray

from monitor_node.diagnostics import diagnose
from monitor_node.markers import draw
from monitor_node.telemetry import Telemetry
from platoon_core.exchange import Command, Outcome
from platoon_core.mobility.motion import knot_slots
from platoon_core.results.record import RunRecord
from platoon_core.results.tasks import EndedTask
from platoon_ros import topics, wire
from platoon_ros.member import Member

if TYPE_CHECKING:
    from monitor_node.bag import Bag


class Broadcast:
    def __init__(self, node: Member, record: RunRecord) -> None:
        self._node, self._record, self._scenario = node, record, node.scenario
        self._telemetry = Telemetry(node.scenario)
        self._latest: msg.Telemetry | None = None
        self._position = np.full((node.scenario.vehicles, 2), np.nan)
        self._time = 0.0
        self._rate_mark = time.monotonic(), 0
        self._bag: Bag | None = None
        self._recording = node.scenario.record
        self._publishers = {
            topics.TELEMETRY: node.publisher(msg.Telemetry, topics.TELEMETRY),
            topics.TASK_DONE: node.publisher(msg.TaskDone, topics.TASK_DONE, topics.EVERY_ONE),
            topics.DIAGNOSTICS: node.publisher(DiagnosticArray, topics.DIAGNOSTICS),
            topics.MARKERS: node.publisher(MarkerArray, topics.MARKERS),
        }
        node.listen(msg.Motion, topics.MOTION, self._on_motion)
        node.every(1 / node.scenario.telemetry_rate, self._publish_telemetry)
        node.every(1.0, self._publish_diagnostics)

    def add(
        self,
        message: msg.SlotRecord,
        command: Command,
        outcome: Outcome,
        ended: Sequence[EndedTask],
    ) -> None:
        self._time = (command.slot + 1) * self._scenario.slot_duration
        self._telemetry.add(command, outcome, ended)
        self._keep(topics.RECORD, message)
        for task in ended:
            self._publish(topics.TASK_DONE, msg.TaskDone(**task._asdict()))

    def close(self) -> None:
        self._publish_telemetry()
        self._stop_recording()

    def _on_motion(self, message: msg.Motion) -> None:
        scenario = self._scenario
        self._position = wire.read_motion(message, scenario.vehicles, knot_slots(scenario)).start

    def _publish_telemetry(self) -> None:
        if telemetry := self._telemetry.take(self._position):
            self._latest = telemetry
            self._publish(topics.TELEMETRY, telemetry)
            if self._recording or self._publishers[topics.MARKERS].get_subscription_count():
                self._publish(topics.MARKERS, draw(telemetry))

    def _publish_diagnostics(self) -> None:
        then, before = self._rate_mark
        self._rate_mark = now, slots = time.monotonic(), self._record.metrics.recorded
        if self._latest:
            paused = bool(self._node.status and self._node.status.controls.paused)
            rate = (slots - before) / (now - then)
            report = diagnose(self._scenario, self._record.summary(), self._latest, rate, paused)
            self._publish(topics.DIAGNOSTICS, report)

    def _publish(self, topic: str, message: Any) -> None:
        self._publishers[topic].publish(message)
        self._keep(topic, message)

    def _keep(self, topic: str, message: Any) -> None:
        if not self._recording:
            return
        try:
            if self._bag is None:
                from monitor_node.bag import Bag

                self._bag = Bag(Path(self._scenario.output), self._record.metrics.next_slot - 1)
            self._bag.write(f"/{topic}", message, self._time)
        except OSError as error:
            self._record.report(error)
            self._stop_recording()

    def _stop_recording(self) -> None:
        bag, self._bag, self._recording = self._bag, None, False
        if bag:
            try:
                bag.close()
            except OSError as error:
                self._record.report(error)
