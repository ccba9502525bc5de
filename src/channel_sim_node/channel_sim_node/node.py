"""The channel: publishes each slot's estimate, and decodes what the command sends through it."""

from collections import deque
from typing import Any

from platoon_msgs import msg

from channel_sim_node.relay import Relay
from platoon_core.messages import (
    RECORD_WINDOW,
    ChannelEstimate,
    Command,
    Outcome,
    Request,
    SlotRecord,
)
from platoon_core.mobility.motion import Motion, knot_slots
from platoon_core.radio.air import Air
from platoon_core.tasks import kind_of
from platoon_ros import topics
from platoon_ros.bus import Bus
from platoon_ros.member import Member
from platoon_ros.node import PULSE_SECONDS

_SECONDS_BEFORE_SAYING = 4.0  # longer than the scheduler needs to miss a channel that has died


class ChannelNode(Member):
    """The node that estimates each slot's channel, and decodes the command's transmissions."""

    def __init__(self, bus: Bus, **options: Any) -> None:
        super().__init__("channel", bus, **options)
        self._air, self._knot_slots = Air(self.scenario), knot_slots(self.scenario)
        self._tasks = kind_of(self.scenario)
        self._slot: int | None = None  # whose command comes next; unknown after a start
        self._motions: dict[int, Motion] = {}
        self._held_up = False
        self._seconds_outside = 0.0
        self._records: deque[SlotRecord] = deque(maxlen=2 * RECORD_WINDOW)
        self._send_estimate = self.sender(ChannelEstimate, topics.ESTIMATE)
        self._send_outcome = self.sender(Outcome, topics.OUTCOME)
        self._send_record = self.sender(SlotRecord, topics.RECORD)
        self._send_gone = self.sender(Request, topics.RECORD_GONE)
        self._request_motions = self.sender(Request, topics.MOTION_REQUEST)
        self._blockage = self.publisher(msg.Blockage, topics.BLOCKAGE)
        self.every(1 / self.scenario.telemetry_rate, self._publish_blockage)
        self.receive(Command, topics.COMMAND, self._on_command)
        self.receive(Motion, topics.MOTION, self._on_motion)
        self.receive(Request, topics.RECORD_REQUEST, self._on_record_request)
        self._relay = Relay(self) if self.scenario.services else None

    def repeat(self, slot: int) -> None:
        if self.status and self._is_admitted():
            self._catch_up(self.status)
        if self._slot is not None:
            self._open(self._slot)

    def waiting_for(self) -> str:
        return "mobility" if self._held_up else ""

    def pulse(self) -> None:
        super().pulse()
        if self._slot is None and self.status and not self._is_admitted():
            self._seconds_outside += PULSE_SECONDS
            if self._seconds_outside > _SECONDS_BEFORE_SAYING:
                self.say_waiting("the run's other channel to leave; two nodes claim channel")

    def _is_admitted(self) -> bool:
        """Whether the scheduler follows us. Two channels would each hold only some records."""
        admitted = self.incarnation, msg.RunStatus.ANY_CHANNEL
        return self.status is not None and self.status.channel in admitted

    def _catch_up(self, status: msg.RunStatus) -> None:
        # The scheduler may be one slot ahead of us. Any more, and it is we who are out of date.
        if self._slot is None or status.slot > self._slot + bool(self.last_outcome):
            self._slot, self.last_outcome = status.slot, None
        if status.last_outcome and status.slot >= self._slot:
            self.last_outcome = self.codec.with_pieces(status.last_outcome[0], status.last_pieces)
            self._slot = self.last_outcome.slot + 1

    def _on_command(self, command: Command) -> None:
        if self._slot is None or command.slot not in (self._slot - 1, self._slot):
            return  # a run is joined only in `_catch_up`
        if self.last_outcome and command.slot < self._slot:  # somebody has missed its outcome
            self._open(self._slot)
            return
        first = command.slot - command.slot % self._knot_slots
        if first not in self._motions:  # after a restart; the scheduler will send it again
            self._request_motions(Request([first], command.slot))
            return
        delivered = self._air.reception(command.slot, self._motions[first]).decode(command)
        self.last_outcome = self._tasks.advance(command, delivered)
        # The record goes first: once the outcome is out, nobody would repeat this command.
        self._records.append(SlotRecord(command, self.last_outcome))
        self._send_record(self._records[-1])
        self._slot = command.slot + 1
        self._open(self._slot)

    def _open(self, slot: int) -> None:
        """Send the last outcome and this slot's estimate, once the motion for it is here.

        The outcome makes the vehicles report. So they do that only after a simulator has passed
        the slot, when all that it had for them has come.
        """
        first, ended = slot - slot % self._knot_slots, slot >= self.scenario.end_slot
        self._held_up = first not in self._motions and not ended
        if self.last_outcome and not self._held_up:
            self._send_outcome(self.last_outcome)
        if not (self._held_up or ended):
            self._send_estimate(self._air.reception(slot, self._motions[first]).estimates[slot])
        if first == slot or self._held_up or ended:
            # This motion and the next, so that the loop never waits for one.
            stop = min(first + 2 * self._knot_slots, self.scenario.end_slot)
            wanted = range(first, stop, self._knot_slots)
            self._motions = {k: v for k, v in self._motions.items() if self._is_near(k)}
            missing = [each for each in wanted if each not in self._motions]
            self._request_motions(Request(missing, slot))

    def _is_near(self, first_slot: int) -> bool:
        """Whether a motion is that of the slot before ours, of ours, or the next."""
        step = self._knot_slots
        return self._slot is not None and -step <= first_slot - self._slot <= step

    def _on_motion(self, motion: Motion) -> None:
        if self._is_near(motion.first_slot) and motion.first_slot not in self._motions:
            self._motions[motion.first_slot] = motion
            if self._slot is not None and 0 <= self._slot - motion.first_slot < motion.slots:
                self._open(self._slot)

    def _publish_blockage(self) -> None:
        latest = self._air.latest
        links = latest.stretch.at(latest.slots.start) if latest else None
        if links and links.blocked is not None and self._blockage.get_subscription_count():
            blocked = links.blocked.ravel().tolist()
            self._blockage.publish(msg.Blockage(slot=self._slot or 0, blocked=blocked))

    def _on_record_request(self, request: Request) -> None:
        kept = {record.command.slot: record for record in self._records}
        for slot in request.slots:
            if slot in kept:
                self._send_record(kept[slot])
        # The latest slot's command may still come again, and with it the record.
        settled = self.status.slot - 1 if self.status and self._is_admitted() else 0
        if gone := [slot for slot in request.slots if slot not in kept and slot < settled]:
            self._send_gone(Request(gone))
