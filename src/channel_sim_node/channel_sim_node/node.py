"""The channel: publishes each slot's estimate, and decodes what the command sends through it."""

from collections import deque
from typing import Any

from platoon_msgs import msg
from rclpy.serialization import serialize_message

from platoon_core.channel import Channel
from platoon_core.mobility.motion import Motion, knot_slots
from platoon_ros import topics, wire
from platoon_ros.member import Member


class ChannelNode(Member):
    def __init__(self, **options: Any) -> None:
        super().__init__("channel", **options)
        self._channel, self._knot_slots = Channel(self.scenario), knot_slots(self.scenario)
        self._slot: int | None = None  # whose command comes next; unknown after a start
        self._motions: dict[int, Motion] = {}
        self._records: deque[tuple[int, bytes]] = deque(maxlen=2 * topics.RECORD_WINDOW)
        self._envelope = msg.SlotRecord(run=self.identity.fingerprint)  # costly to make anew
        self._estimate = self.publisher(msg.ChannelEstimate, topics.ESTIMATE)
        self._outcome = self.publisher(msg.Outcome, topics.OUTCOME)
        self._record = self.publisher(msg.SlotRecord, topics.RECORD)
        self._motion_request = self.publisher(msg.Request, topics.MOTION_REQUEST)
        self.listen(msg.Command, topics.COMMAND, self._on_command)
        self.listen(msg.Motion, topics.MOTION, self._on_motion)
        self.listen(msg.Request, topics.RECORD_REQUEST, self._on_record_request)

    def repeat(self, slot: int) -> None:
        # The scheduler may be one slot ahead of us. Any more, and it is we who are out of date.
        if self._slot is None or slot > self._slot + bool(self.last_outcome):
            self._slot, self.last_outcome = slot, None
        if self.last_outcome:
            self._outcome.publish(self.last_outcome)
        self._publish_estimate()

    def _on_command(self, message: msg.Command) -> None:
        command = wire.read_command(message, self.scenario.vehicles)
        if self.last_outcome and command.slot != self._slot:
            if command.slot == self.last_outcome.slot:  # somebody has missed its outcome
                self._outcome.publish(self.last_outcome)
            return
        run = self.identity.fingerprint
        self.last_outcome = wire.to_message(self._channel.transmit(command), run)
        # The record goes first: once the outcome is out, nobody would repeat this command.
        self._envelope.command, self._envelope.outcome = message, self.last_outcome
        record = serialize_message(self._envelope)
        self._records.append((command.slot, record))
        self._record.publish(record)
        self._outcome.publish(self.last_outcome)
        self._slot = command.slot + 1
        self._publish_estimate()

    def _publish_estimate(self) -> None:
        if self._slot is None or self._slot >= self.scenario.slots:
            return
        first = self._slot - self._slot % self._knot_slots
        if first in self._motions:
            estimate = self._channel.estimate(self._slot, self._motions[first])
            self._estimate.publish(wire.estimate_to_message(estimate, self.identity.fingerprint))
        if first == self._slot or first not in self._motions:
            self._request_motions(first)

    def _request_motions(self, first: int) -> None:
        """Ask for this motion and the next, so that the loop never waits for one."""
        wanted = range(
            first, min(first + 2 * self._knot_slots, self.scenario.slots), self._knot_slots
        )
        self._motions = {slot: self._motions[slot] for slot in wanted if slot in self._motions}
        if missing := [slot for slot in wanted if slot not in self._motions]:
            self._motion_request.publish(msg.Request(run=self.identity.fingerprint, slots=missing))

    def _on_motion(self, message: msg.Motion) -> None:
        motion = wire.read_motion(message, self.scenario.vehicles, self._knot_slots)
        if self._slot is None or motion.first_slot in self._motions:
            return
        ahead = motion.first_slot - self._slot
        if -self._knot_slots < ahead <= self._knot_slots:
            self._motions[motion.first_slot] = motion
            if ahead <= 0:
                self._publish_estimate()

    def _on_record_request(self, request: msg.Request) -> None:
        wanted = set(request.slots)
        for slot, record in self._records:
            if slot in wanted:
                self._record.publish(record)
