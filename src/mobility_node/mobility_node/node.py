"""Tells the channel where the vehicles are, a few slots ahead."""

import time
from typing import Any

from platoon_msgs import msg

from mobility_node.odometry import OdometryPublisher
from mobility_node.simulator import Simulator
from platoon_core.mobility.motion import Mobility, Source, knot_slots
from platoon_core.mobility.sources import open_source
from platoon_ros import topics, wire
from platoon_ros.member import Member

_KEPT_MOTIONS = 4


class MobilityNode(Member):
    def __init__(self, **options: Any) -> None:
        super().__init__("mobility", **options)
        self._motion = self.publisher(msg.Motion, topics.MOTION)
        self._kept: dict[int, msg.Motion] = {}
        self._wanted: set[int] = set()
        self._served_at = time.monotonic()
        self._simulator: Simulator | None = None
        self._odometry: OdometryPublisher | None = None
        self.listen(msg.Request, topics.MOTION_REQUEST, self._on_request)
        self.pulse_from_thread(self.beat)  # SUMO can take long to load, or to catch up
        self._source: Source
        if self.scenario.mobility == "odometry":
            self._source = self._simulator = Simulator(self, self._serve)
        else:
            self._source, self._odometry = open_source(self.scenario), OdometryPublisher(self)
        self._mobility = Mobility(self.scenario, self._source)

    def pulse(self) -> None:
        super().pulse()
        if self._simulator and self._wanted and time.monotonic() - self._served_at > 2:
            self.say_waiting(self._simulator.awaited())

    def close(self) -> None:
        super().close()
        self._source.close()

    def _on_request(self, request: msg.Request) -> None:
        step = knot_slots(self.scenario)
        for slot in request.slots[:_KEPT_MOTIONS]:
            if slot % step or slot >= self.scenario.slots:
                raise wire.BadMessageError(f"no motion begins at slot {slot}")
            if slot in self._kept:
                self._motion.publish(self._kept[slot])
            elif slot > max(self._kept, default=-1):  # a source cannot go back
                self._wanted.add(slot)
                if slot and not self._kept:  # after a restart, the one before may still be needed
                    self._wanted.add(slot - step)
        self._serve()

    def _serve(self) -> None:
        while self._wanted:
            slot = min(self._wanted)
            start = slot * self.scenario.slot_duration
            if self._simulator and not self._simulator.covers(
                start, self._mobility.time_needed(slot)
            ):
                return
            self._wanted.remove(slot)
            motion = self._mobility.motion(slot)
            self._kept[slot] = wire.motion_to_message(motion, self.identity.fingerprint)
            self._motion.publish(self._kept[slot])
            self._served_at = time.monotonic()
            if len(self._kept) > _KEPT_MOTIONS:
                del self._kept[min(self._kept)]
            if self._odometry:
                self._odometry.offer(motion)
