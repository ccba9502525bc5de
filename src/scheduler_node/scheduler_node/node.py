"""The scheduler: decides a slot once every report is in, and so sets the run's lock-step.

It alone keeps a timer for lost messages. When a slot stalls it names those it waits for on
`status`, and they repeat themselves. docs/architecture.md describes the protocol.
"""

import functools
import time
from collections.abc import Sequence
from typing import Any

from platoon_msgs import msg
from rosgraph_msgs.msg import Clock

from platoon_core.errors import InputError
from platoon_core.exchange import ChannelEstimate, Outcome
from platoon_core.scheduler import Scheduler
from platoon_ros import topics, wire
from platoon_ros.identity import KEEP_RUNS_APART, new_incarnation
from platoon_ros.node import RunNode
from scheduler_node.controls import CHANGEABLE, Controls
from scheduler_node.pace import Pace
from scheduler_node.roster import Roster
from scheduler_node.watchdog import TICK, Watchdog

_SECONDS_BEFORE_SAYING = 2.0
_FAREWELL_SECONDS = 2.0


class SchedulerNode(RunNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("scheduler", CHANGEABLE, **options)
        scenario = self.scenario
        self._born, self._incarnation = time.monotonic(), new_incarnation()
        self._roster, self._watchdog = Roster(scenario.vehicles), Watchdog(scenario)
        self._pace = Pace(scenario.slot_duration, scenario.real_time_factor)
        self._vehicle_names = [topics.vehicle_name(k) for k in range(scenario.vehicles)]
        self._estimate: ChannelEstimate | None = None
        self._outcome: Outcome | None = None
        self._sent: msg.Command | None = None
        self._recorded_slots = 0
        self._finished_at: float | None = None

        self._command = self.publisher(msg.Command, topics.COMMAND)
        self._status = self.publisher(msg.RunStatus, topics.STATUS)
        own_clock = scenario.mobility != "odometry"
        self._slot_clock = self.publisher(Clock, topics.CLOCK) if own_clock else None
        for vehicle in range(scenario.vehicles):
            handle = functools.partial(self._on_state, vehicle)
            self.listen(msg.VehicleState, topics.of_vehicle(vehicle, topics.STATE), handle)
        self.listen(msg.ChannelEstimate, topics.ESTIMATE, self._on_estimate)
        self.listen(msg.Outcome, topics.OUTCOME, self._on_outcome)
        self.listen(msg.RunStatus, topics.STATUS, self._on_status, this_run_only=False)
        bulk = topics.HEARD_IN_BULK
        self.listen(msg.Heartbeat, topics.HEARTBEAT, self._on_heartbeat, bulk, this_run_only=False)

        self._scheduler = Scheduler(scenario)
        self._controls = Controls(self, self._scheduler)
        self.every(TICK, self._tick)
        self.pulse_from_thread(self._publish_status)

    def _on_state(self, vehicle: int, message: msg.VehicleState) -> None:
        state, was_expected = wire.read_state(message), self._roster.expects(vehicle)
        if self._roster.recognises(vehicle, state):
            self._watchdog.hear_state(vehicle)
        news = self._roster.report(vehicle, state)
        if self._roster.expects(vehicle) and not was_expected:
            self.get_logger().info(f"vehicle_{vehicle} is back, at slot {self._roster.slot}")
        if news:
            self._advance()

    def _on_estimate(self, message: msg.ChannelEstimate) -> None:
        estimate = wire.read_estimate(message, self.scenario.vehicles)
        if estimate.slot == self._roster.slot and self._estimate is None:
            self._estimate = estimate
            self._advance()

    def _on_outcome(self, message: msg.Outcome) -> None:
        outcome = wire.read_outcome(message, self.scenario.vehicles)
        if self._outcome and outcome.slot <= self._outcome.slot:
            return
        if outcome.slot >= self._roster.slot:
            if self._sent:
                raise wire.BadMessageError(f"slot {outcome.slot} has had no command")
            self.get_logger().info(f"taking up a run at slot {outcome.slot + 1}")
            self._begin(outcome.slot + 1, outcome.incarnation)
        self._outcome = outcome
        self._advance()

    def _on_heartbeat(self, beat: msg.Heartbeat) -> None:
        if beat.run != self.identity.fingerprint:
            difference = self.identity.difference(beat.scenario)
            complaint = f"{beat.node[:40]} was given another scenario; {difference}"
            if self._outcome:
                raise wire.BadMessageError(complaint)
            self._publish_status()
            raise InputError(
                f"the run will not start: {complaint}. If another run is using the namespace, "
                f"{KEEP_RUNS_APART}"
            )
        if beat.node not in ("channel", "mobility", "monitor", *self._vehicle_names):
            raise wire.BadMessageError("there is no such node")
        self._watchdog.hear_heartbeat(beat.node, beat.leaving)
        self._controls.restore(beat.controls)
        if beat.last_outcome and not self._sent:
            self._on_outcome(beat.last_outcome[0])
        if beat.node == "monitor":
            self._recorded_slots = beat.recorded_slots
            self._try_to_decide()

    def _on_status(self, other: msg.RunStatus) -> None:
        # The younger one leaves. Our own earlier life stopped talking long before we began.
        older = other.uptime > time.monotonic() - self._born
        if other.incarnation != self._incarnation and older:
            raise InputError(
                f"another run is using the namespace {self.get_namespace()}; {KEEP_RUNS_APART}"
            )

    def _advance(self) -> None:
        self._watchdog.note_progress()
        if not self._roster.missing:
            self._try_to_decide()

    def _try_to_decide(self) -> None:
        roster = self._roster
        if roster.slot >= self.scenario.slots or self._controls.holding or self._awaited():
            return
        for vehicle in roster.discard_inconsistent(self._outcome):
            self.refuse(topics.of_vehicle(vehicle, topics.STATE), "its queue does not add up")
        if self._estimate is None or roster.missing or not self._pace.admit(TICK):
            return
        if self._slot_clock and self._slot_clock.get_subscription_count():
            now = wire.to_time(roster.slot * self.scenario.slot_duration)
            self._slot_clock.publish(Clock(clock=now))
        command = self._scheduler.command(roster.states, self._estimate, self._outcome)
        self._sent = wire.to_message(command, self.identity.fingerprint)
        self._command.publish(self._sent)
        self._controls.count_slot()
        self._begin(command.slot + 1, command.incarnation)

    def _begin(self, slot: int, incarnation: Sequence[int]) -> None:
        self._roster.begin(slot, incarnation)
        self._estimate = None
        self._watchdog.note_progress()

    def _awaited(self) -> list[str]:
        """The nodes without which the next slot, or the end of the run, cannot come."""
        slot, watchdog = self._roster.slot, self._watchdog
        ending = slot >= self.scenario.slots
        awaited = [] if ending else [self._vehicle_names[k] for k in sorted(self._roster.missing)]
        no_estimate = self._estimate is None and not ending
        if no_estimate or not self._has_outcome() or not watchdog.knows("channel"):
            awaited.append("channel")
        if no_estimate and watchdog.is_stale("mobility"):
            awaited.append("mobility")
        # The monitor may lag, but not before it has shown, with slot 0, that records reach it.
        lag = 0 if ending or slot == 1 else topics.RECORD_WINDOW
        if self._recorded_slots < slot - lag:
            patience = self.scenario.give_up_after if ending else self.scenario.vehicle_timeout
            if watchdog.silence("monitor") < patience:
                awaited.append("monitor")
        elif slot == 0 and not watchdog.knows("monitor"):
            awaited.append("monitor")
        return awaited

    def _has_outcome(self) -> bool:
        return (self._outcome.slot + 1 if self._outcome else 0) == self._roster.slot

    def _tick(self) -> None:
        self._watchdog.tick()
        awaited = self._awaited()
        if self._finished_at is not None or (
            self._roster.slot >= self.scenario.slots and not awaited
        ):
            self._say_farewell()
        elif awaited:
            self._chase(awaited)
        else:
            self._try_to_decide()

    def _chase(self, awaited: list[str]) -> None:
        watchdog, roster = self._watchdog, self._roster
        if watchdog.take_reminder():
            self._remind(awaited)
        if watchdog.stalled > _SECONDS_BEFORE_SAYING:
            # Vehicles cannot report before they have the channel's outcome.
            blamed = awaited if self._has_outcome() else ["channel"]
            self.say_waiting(f"{', '.join(blamed)} at slot {roster.slot}")
        if self._outcome is None:
            return  # before slot 0, nothing times out
        watchdog.check_essential_nodes()
        for vehicle in watchdog.lost_vehicles(roster.missing, self._estimate is None):
            roster.drop(vehicle)
            self.get_logger().warning(
                f"no state from vehicle_{vehicle} for {watchdog.stalled:.1f} s; going on without "
                f"it from slot {roster.slot}"
            )

    def _remind(self, awaited: list[str]) -> None:
        """Have the channel repeat its outcome, which somebody may lack, and the rest their news."""
        if awaited != ["monitor"]:
            if self._sent:
                self._command.publish(self._sent)
            elif "channel" not in awaited:
                awaited = [*awaited, "channel"]
        self._publish_status(awaited)

    def _say_farewell(self) -> None:
        if self._finished_at is None:
            self._finished_at = self._watchdog.now
            if self._recorded_slots < self.scenario.slots:
                self.get_logger().warning("the monitor is gone, so the record's end is missing")
        self._publish_status()
        waited = self._watchdog.now - self._finished_at
        self.done = self._watchdog.all_left() or waited > _FAREWELL_SECONDS

    def _publish_status(self, waiting_for: list[str] | None = None) -> None:
        phase = msg.RunStatus.RUNNING if self._outcome else msg.RunStatus.STARTING
        self._status.publish(
            msg.RunStatus(
                run=self.identity.fingerprint,
                scenario=self.identity.text,
                incarnation=self._incarnation,
                uptime=time.monotonic() - self._born,
                phase=phase if self._finished_at is None else msg.RunStatus.FINISHED,
                slot=self._roster.slot,
                controls=self._controls.message(),
                waiting_for=waiting_for or [],
            )
        )
