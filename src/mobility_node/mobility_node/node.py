"""Tells the channel where the vehicles are, a few slots ahead."""

import time
from typing import Any

from mobility_node.poses import PosePublisher
from mobility_node.simulator import Simulator
from platoon_core.messages import BadMessageError, Request
from platoon_core.mobility.motion import Mobility, Motion, Source, knot_slots
from platoon_core.mobility.sources import open_source
from platoon_ros import topics
from platoon_ros.bus import Bus
from platoon_ros.member import Member

_KEPT_MOTIONS = 4
_SECONDS_BEFORE_SAYING = 2.0


class MobilityNode(Member):
    """The node that gives the channel the vehicles' motion, a few slots ahead."""

    def __init__(self, bus: Bus, **options: Any) -> None:
        super().__init__("mobility", bus, **options)
        self._send_motion = self.sender(Motion, topics.MOTION)
        self._kept: dict[int, Motion] = {}
        self._wanted: set[int] = set()
        self._channel_slot = 0
        self._excuse, self._served_at = "", time.monotonic()
        self.receive(Request, topics.MOTION_REQUEST, self._on_request)
        self.pulse_from_thread(self.beat)  # a simulator can take long to load, or to catch up
        followed = self.scenario.mobility == "odometry"
        self._simulator = simulator = Simulator(self, self._serve) if followed else None
        self._source: Source = simulator.platoon if simulator else open_source(self.scenario)
        self._mobility = Mobility(self.scenario, self._source)
        self._poses = PosePublisher(self, simulator)

    def waiting_for(self) -> str:
        return self._excuse

    def pulse(self) -> None:
        super().pulse()
        if self._channel_slot == 0 and 0 in self._kept:
            self._send_motion(self._kept[0])  # the monitor may have come after it
        if self._simulator:
            self._simulator.pulse()
            self._excuse = self._simulator.platoon.awaited() if self._wanted else ""
        if not self._wanted:
            self._served_at = time.monotonic()
        elif time.monotonic() - self._served_at > _SECONDS_BEFORE_SAYING:
            self.say_waiting(self._excuse)

    def close(self) -> None:
        super().close()
        self._source.close()

    def _on_request(self, request: Request) -> None:
        step = knot_slots(self.scenario)
        self._channel_slot = max(self._channel_slot, request.next_slot)
        for slot in request.slots[:_KEPT_MOTIONS]:
            if slot % step or slot >= self.scenario.end_slot:
                raise BadMessageError(f"no motion begins at slot {slot}")
            if slot in self._kept:
                self._send_motion(self._kept[slot])
            elif slot > max(self._kept, default=-1):  # a source cannot go back
                self._wanted.add(slot)
                if slot and not self._kept:  # after a restart, the one before may still be needed
                    self._wanted.add(slot - step)
        self._serve()

    def _serve(self) -> None:
        while self._wanted and self._can_serve(slot := min(self._wanted)):
            self._wanted.remove(slot)
            if self._simulator:
                self._simulator.tell_origin()  # first, so that stamped tasks find their slots
                self._mobility.count_from(self._simulator.platoon.origin)
            self._kept[slot] = motion = self._mobility.motion(slot)
            self._send_motion(motion)
            self._served_at = time.monotonic()
            if len(self._kept) > _KEPT_MOTIONS:
                del self._kept[min(self._kept)]
            self._poses.offer(motion)
        if self._simulator:
            lacking = [slot for slot in self._wanted if slot <= self._channel_slot]
            waits_for = self._mobility.time_needed(min(lacking)) if lacking else None
            now = self._channel_slot * self.scenario.slot_duration
            self._simulator.tell_origin()
            self._simulator.tell_progress(self._simulator.platoon.reached(now, waits_for))

    def _can_serve(self, slot: int) -> bool:
        start, end = slot * self.scenario.slot_duration, self._mobility.time_needed(slot)
        return not self._simulator or self._simulator.platoon.covers(start, end, time.monotonic())
