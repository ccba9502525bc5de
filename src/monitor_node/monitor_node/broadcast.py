"""All that the monitor publishes, and the bag that keeps a copy."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from platoon_msgs import msg
from visualization_msgs.msg import MarkerArray

from monitor_node.diagnostics import Pace, diagnose
from monitor_node.markers import draw
from monitor_node.server_frames import publish_server_frames
from monitor_node.telemetry import Telemetry, overview, streams
from platoon_core.messages import RECORD_WINDOW, SlotRecord
from platoon_core.mobility.motion import Motion, knot_slots
from platoon_core.results.record import RunRecord
from platoon_core.settings.units import nanoseconds
from platoon_core.tasks.tracker import EndedTask
from platoon_ros import qualities, topics
from platoon_ros.member import Member
from platoon_ros.odometry import Odometer

if TYPE_CHECKING:
    from monitor_node.bag import Bag

_TASK_FIELDS = msg.TaskDone.get_fields_and_field_types()


class Broadcast:
    """Publishes the monitor's topics, and keeps them in a bag if the run is recorded."""

    def __init__(self, node: Member, record: RunRecord) -> None:
        self._node, self._record, self._scenario = node, record, node.scenario
        self._telemetry = Telemetry(node.scenario)
        self._latest: msg.Telemetry | None = None
        self._lag: float | None = None
        # The run's clock at slot 0, in ns. A simulator's may jump, but the bag's time must not.
        self._origin = self._first_origin = node.scenario.origin
        self._motions: dict[int, tuple[Motion, int]] = {}  # with origins; before their records
        self._odometer, self._odometry_due = Odometer(node.scenario), 0.0
        self._position = np.full((node.scenario.hosts, 2), np.nan)
        self._ground: list[float] = []
        self._time = 0.0
        self._rate_mark = time.monotonic(), 0
        self._bag: Bag | None = None
        self._recording = node.scenario.record
        self._publishers = {
            topics.TELEMETRY: node.publisher(msg.Telemetry, topics.TELEMETRY),
            topics.OVERVIEW: node.publisher(msg.Overview, topics.OVERVIEW),
            topics.TASK_DONE: node.publisher(msg.TaskDone, topics.TASK_DONE, qualities.EVERY_ONE),
            topics.DIAGNOSTICS: node.publisher(DiagnosticArray, topics.DIAGNOSTICS),
            topics.MARKERS: node.publisher(MarkerArray, topics.MARKERS),
        }
        if node.scenario.streams:
            self._publishers[topics.STREAMS] = node.publisher(msg.Streams, topics.STREAMS)
        publish_server_frames(node)
        node.receive(Motion, topics.MOTION, self._on_motion, qualities.HEARD_IN_BULK)
        if node.scenario.mobility == "odometry":
            node.listen(msg.Progress, topics.PROGRESS, self._on_progress, qualities.LATEST)
            node.listen(msg.TimeBase, topics.TIME_BASE, self._on_time_base, qualities.LATEST)
        node.every(1 / node.scenario.telemetry_rate, self._publish_telemetry)
        node.every(1.0, self._publish_diagnostics)

    @property
    def has_motion(self) -> bool:
        return bool(self._motions)

    @property
    def is_watched(self) -> bool:
        drawn = topics.TELEMETRY, topics.OVERVIEW
        return all(self._publishers[topic].get_subscription_count() for topic in drawn)

    def add(self, record: SlotRecord, ended: Sequence[EndedTask]) -> None:
        slot = record.command.slot
        self._time = (slot + 1) * self._scenario.slot_duration
        self._telemetry.add(*record, ended)
        if self._recording:
            self._keep(topics.RECORD, self._node.codec.write(record))
            if self._scenario.pieces:
                whole = self._node.codec.write_with_pieces(record)
                self._keep(topics.with_pieces(topics.RECORD), whole)
            self._keep_odometry(slot)
        for task in ended:
            self._publish(
                topics.TASK_DONE,
                msg.TaskDone(**{name: getattr(task, name) for name in _TASK_FIELDS}),
            )

    def close(self) -> None:
        self._publish_telemetry()
        self._stop_recording()

    def _on_motion(self, motion: Motion) -> None:
        self._position, self._ground = motion.start, motion.elevations()[0].tolist()
        if self._origin is not None:
            self._motions[motion.first_slot] = motion, self._origin
        if len(self._motions) > 2 * RECORD_WINDOW // knot_slots(self._scenario) + 2:
            del self._motions[next(iter(self._motions))]

    def _on_time_base(self, base: msg.TimeBase) -> None:
        if base.known:
            self._origin = base.origin
            self._first_origin = base.origin if self._first_origin is None else self._first_origin

    def _on_progress(self, progress: msg.Progress) -> None:
        self._lag = progress.lag

    def _keep_odometry(self, slot: int) -> None:
        """Write the vehicles' odometry to the bag, at `telemetry_rate`.

        The rate is in simulated time, so that a fast run keeps as much as a slow one.
        """
        time = slot * self._scenario.slot_duration
        if slot in self._motions and time >= self._odometry_due - 1e-9:
            self._odometry_due = time + 1 / self._scenario.telemetry_rate
            for vehicle, odometry in self._odometer.read(*self._motions[slot]).items():
                self._keep(topics.of_vehicle(vehicle, topics.ODOMETRY), odometry)

    def _publish_telemetry(self) -> None:
        if telemetry := self._telemetry.take(self._position):
            self._latest = telemetry
            if self._is_wanted(topics.OVERVIEW):
                self._publish(topics.OVERVIEW, overview(self._scenario, self._record.summary()))
            if self._scenario.streams and self._is_wanted(topics.STREAMS):
                self._publish(topics.STREAMS, streams(self._record.summary()))
            self._publish(topics.TELEMETRY, telemetry)
            if self._is_wanted(topics.MARKERS):
                self._publish(topics.MARKERS, draw(telemetry, self._scenario, self._ground))

    def _is_wanted(self, topic: str) -> bool:
        return self._recording or self._publishers[topic].get_subscription_count() > 0

    def _publish_diagnostics(self) -> None:
        then, before = self._rate_mark
        self._rate_mark = now, slots = time.monotonic(), self._record.metrics.recorded
        if self._latest and self._node.status:
            pace = Pace((slots - before) / (now - then), self._node.status.controls, self._lag)
            report = diagnose(self._scenario, self._record.summary(), self._latest, pace)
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
            stamp = max((self._first_origin or 0) + nanoseconds(self._time), 0)
            self._bag.write(f"/{topic}", message, stamp)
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
