"""The scheduler: decides a slot once every report is in, and so sets the run's lock-step.

It alone keeps a timer for lost messages. When a slot stalls it names those it waits for on
`status`, and they repeat themselves.
"""

import functools
import time
from collections.abc import Callable
from typing import Any

from platoon_msgs import msg

from platoon_core.messages import BadMessageError, ChannelEstimate, Command, Outcome, VehicleState
from platoon_core.support.errors import InputError
from platoon_core.tasks import kind_of
from platoon_ros import qualities, topics
from platoon_ros.bus import Bus
from platoon_ros.identity import KEEP_RUNS_APART
from platoon_ros.node import RunNode
from scheduler_node.controls import CHANGEABLE, Controls
from scheduler_node.lockstep import LockStep
from scheduler_node.slot_clock import SlotClock
from scheduler_node.watchdog import TICK

_SECONDS_BEFORE_SAYING = 2.0
_FAREWELL_SECONDS = 2.0


class SchedulerNode(RunNode):
    """The node that decides each slot once every report is in, and so sets the lock-step."""

    def __init__(self, bus: Bus, **options: Any) -> None:
        super().__init__("scheduler", bus, CHANGEABLE, **options)
        self._born = time.monotonic()
        self._step = step = LockStep(self.scenario, self.get_logger())
        self._finished_at: float | None = None

        self._send_command = self.sender(Command, topics.COMMAND)
        self._status = self.publisher(msg.RunStatus, topics.STATUS)
        self._slot_clock = SlotClock(self)
        for vehicle in range(self.scenario.hosts):
            take = functools.partial(step.take_state, vehicle)
            self._follow(VehicleState, self._state_topic(vehicle), take)
        self._follow(ChannelEstimate, topics.ESTIMATE, step.take_estimate)
        self._follow(Outcome, topics.OUTCOME, self._take_outcome)
        self.listen(msg.RunStatus, topics.STATUS, self._on_status)
        self.listen(msg.Heartbeat, topics.HEARTBEAT, self._on_heartbeat, qualities.HEARD_IN_BULK)

        self._scheduler = kind_of(self.scenario).scheduler()
        self._controls = Controls(self, self._scheduler)
        self.every(TICK, self._tick)
        self.pulse_from_thread(self._publish_status)

    def _state_topic(self, host: int) -> str:
        return f"{self.scenario.host_name(host)}/{topics.STATE}"

    def _follow(self, kind: type, topic: str, take: Callable[[Any], bool]) -> None:
        def receive(value: object) -> None:
            if take(value):
                self._step.watchdog.note_progress()
                self._try_to_decide()

        self.receive(kind, topic, receive)

    def _take_outcome(self, outcome: Outcome) -> bool:
        if news := self._step.take_outcome(outcome):
            self._slot_clock.show_early(outcome.slot + 1)
        return news

    def _on_heartbeat(self, beat: msg.Heartbeat) -> None:
        step = self._step
        if beat.run != self.identity.fingerprint:
            difference = self.identity.difference(beat.scenario)
            complaint = f"{beat.node[:40]} was given another scenario; {difference}"
            if step.outcome:
                raise BadMessageError(complaint)
            self.pulse_before_leaving(self._publish_status)
            raise InputError(
                f"the run will not start: {complaint}. If another run is using the namespace, "
                f"{KEEP_RUNS_APART}"
            )
        if not step.hear(beat.node, beat.incarnation, beat.leaving, beat.waiting_for):
            return
        self._controls.restore(beat.controls)
        if beat.last_outcome and not step.sent:
            step.take_outcome(self.codec.with_pieces(beat.last_outcome[0], beat.last_pieces))
        if beat.node == "monitor":
            step.recorded_slots = beat.recorded_slots
            self._try_to_decide()

    def _on_status(self, other: msg.RunStatus) -> None:
        # The younger one leaves. Our own earlier life stopped talking long before we began.
        older = other.uptime > time.monotonic() - self._born
        if other.incarnation != self.incarnation and older:
            raise InputError(
                f"another run is using the namespace {self.get_namespace()}; {KEEP_RUNS_APART}"
            )

    def _try_to_decide(self) -> None:
        step, roster = self._step, self._step.roster
        held = self._controls.holding or step.may_have_rival
        if roster.missing or step.ending or held or step.awaited():
            return
        for vehicle in roster.discard_inconsistent(step.outcome):
            self.refuse(self._state_topic(vehicle), "its queue does not add up")
        if step.estimate is None or roster.missing or not self._controls.pace.admit(TICK):
            return
        self._slot_clock.show(step.slot)
        command = self._scheduler.command(roster.states, step.estimate, step.outcome)
        self._send_command(command)
        self._controls.count_slot()
        step.note_command(command)

    def _tick(self) -> None:
        self._step.watchdog.tick()
        awaited = self._step.awaited()
        if self._finished_at is not None or (self._step.ending and not awaited):
            self._say_farewell()
        elif awaited:
            self._chase(awaited)
        else:
            self._try_to_decide()

    def _chase(self, awaited: list[str]) -> None:
        step = self._step
        blamed = step.blamed(awaited)
        if step.watchdog.take_reminder():
            # The channel repeats its outcome, which somebody may lack, and the rest their news.
            if awaited != ["monitor"]:
                if step.sent:
                    self._send_command(step.sent)
                else:
                    awaited = [*awaited, "channel"]
            self._slot_clock.show_early(step.outcome.slot + 1 if step.outcome else 0)
            self._publish_status(list(dict.fromkeys([*blamed, *awaited])))
        if step.watchdog.stalled > _SECONDS_BEFORE_SAYING:
            self.say_waiting(f"{', '.join(map(step.explained, blamed))} at slot {step.slot}")
        step.enforce_timeouts()

    def _say_farewell(self) -> None:
        watchdog = self._step.watchdog
        if self._finished_at is None:
            self._finished_at = watchdog.now
            if self._step.recorded_slots < self.scenario.slots:
                self.get_logger().warning("the monitor is gone, so the record's end is missing")
        self._publish_status()
        self.done = watchdog.all_left() or watchdog.now - self._finished_at > _FAREWELL_SECONDS

    def _publish_status(self, waiting_for: list[str] | None = None) -> None:
        phase = msg.RunStatus.RUNNING if self._step.outcome else msg.RunStatus.STARTING
        channel = self._step.admitted_channel
        # Without a command to repeat, only this can help a vehicle that has missed the outcome.
        last = self._step.outcome if waiting_for and not self._step.sent else None
        self._status.publish(
            msg.RunStatus(
                run=self.identity.fingerprint,
                scenario=self.identity.text,
                incarnation=self.incarnation,
                uptime=time.monotonic() - self._born,
                phase=phase if self._finished_at is None else msg.RunStatus.FINISHED,
                slot=self._step.slot,
                controls=self._controls.message(),
                waiting_for=waiting_for or [],
                channel=msg.RunStatus.NO_CHANNEL if channel is None else channel,
                **self.codec.last_outcome_fields(last),
            )
        )
