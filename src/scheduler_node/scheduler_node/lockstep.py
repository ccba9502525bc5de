"""The lock-step, as the scheduler keeps it: what a slot waits for, and whom to go on without.

Needs no ROS. docs/architecture.md describes the protocol.
"""

from collections.abc import Sequence
from typing import Any

from platoon_core.messages import (
    RECORD_WINDOW,
    BadMessageError,
    ChannelEstimate,
    Command,
    Outcome,
    VehicleState,
)
from platoon_core.settings.names import VIEW
from platoon_core.settings.scenario import Scenario
from scheduler_node.audience import Audience
from scheduler_node.roster import Roster
from scheduler_node.watchdog import STALE_SECONDS, Watchdog


class LockStep:
    """The scheduler's record of what the next slot waits for, and whom to go on without.

    Each `take_…` returns whether the message was news. `log` is a logger, ROS's or Python's.
    """

    def __init__(self, scenario: Scenario, log: Any) -> None:
        self.roster, self.watchdog = Roster(scenario.hosts), Watchdog(scenario)
        self.audience = Audience(scenario, log)
        self.estimate: ChannelEstimate | None = None
        self.outcome: Outcome | None = None
        self.sent: Command | None = None
        self.recorded_slots = 0
        self._scenario, self._log = scenario, log
        self._vehicles = [scenario.host_name(k) for k in range(scenario.hosts)]
        self._excuses = dict.fromkeys(("channel", "mobility", "monitor", *self._vehicles), "")
        self._followed: dict[str, int] = {}  # by node, the incarnation that has its part
        self._may_have_rival_until = 0.0

    @property
    def slot(self) -> int:
        """The next slot to be decided."""
        return self.roster.slot

    @property
    def ending(self) -> bool:
        return self.slot >= self._scenario.end_slot

    @property
    def may_have_rival(self) -> bool:
        """Whether a run that we took up has moved so lately that another scheduler may lead it."""
        return self.watchdog.now < self._may_have_rival_until

    @property
    def admitted_channel(self) -> int | None:
        """The incarnation of the channel that may join the run, if any may."""
        return None if self.may_have_rival else self._followed.get("channel")

    def take_state(self, vehicle: int, state: VehicleState) -> bool:
        was_expected = self.roster.expects(vehicle)
        if self.roster.recognises(vehicle, state):
            self.watchdog.hear_state(vehicle)
        news = self.roster.report(vehicle, state)
        if self.roster.expects(vehicle) and not was_expected:
            self._log.info(f"{self._vehicles[vehicle]} is back, at slot {self.slot}")
        return news

    def take_estimate(self, estimate: ChannelEstimate) -> bool:
        news = estimate.slot == self.slot and self.estimate is None
        if news:
            self.estimate = estimate
        return news

    def take_outcome(self, outcome: Outcome) -> bool:
        if self.outcome and outcome.slot <= self.outcome.slot:
            return False
        if outcome.slot >= self.slot:
            if self.sent:
                raise BadMessageError(f"slot {outcome.slot} has had no command")
            self._log.info(f"taking up a run at slot {outcome.slot + 1}")
            self._may_have_rival_until = self.watchdog.now + STALE_SECONDS
            self._begin(outcome.slot + 1, outcome.incarnation)
        self.outcome = outcome
        return True

    def hear(self, node: str, incarnation: int, leaving: bool, waiting_for: str) -> bool:
        """Take a heartbeat, unless a living node has that part. Returns whether it was taken."""
        if node == VIEW:
            self.audience.hear_view()
            return False  # it has no part in the run
        if node not in self._excuses:
            raise BadMessageError("there is no such node")
        # Between two vehicles of one name the roster decides, from their states.
        if node not in self._vehicles and incarnation != self._followed.get(node):
            if self.watchdog.is_live(node):
                return False
            self._followed[node] = incarnation
            self.watchdog.remind_now()
        self.watchdog.hear_heartbeat(node, leaving)
        if node == "monitor":
            self.audience.hear_monitor(waiting_for)
        self._excuses[node] = "" if waiting_for == VIEW else waiting_for
        if waiting_for and node in self._vehicles:
            self.watchdog.excuse(self._vehicles.index(node))
        return True

    def note_command(self, command: Command) -> None:
        self.sent = command
        self._begin(command.slot + 1, command.incarnation)

    def awaited(self) -> list[str]:
        """The nodes without which the next slot, or the end of the run, cannot come."""
        slot, ending, watchdog = self.slot, self.ending, self.watchdog
        awaited = [] if ending else [self._vehicles[k] for k in sorted(self.roster.missing)]
        no_estimate = self.estimate is None and not ending
        if no_estimate or not self._has_outcome() or not watchdog.knows("channel"):
            awaited.append("channel")
        # The monitor may lag, but not before it has shown, with slot 0, that records reach it.
        lag = 0 if ending or slot == 1 else RECORD_WINDOW
        if self.recorded_slots < slot - lag:
            patience = self._scenario.give_up_after if ending else self._scenario.vehicle_timeout
            if watchdog.silence("monitor") < patience:
                awaited.append("monitor")
        elif slot == 0 and (not watchdog.knows("monitor") or self._excuses["monitor"]):
            awaited.append("monitor")
        if slot == 0 and self.audience.missing:
            awaited.append(VIEW)
        return awaited

    def blamed(self, awaited: list[str]) -> list[str]:
        """Those who hold up the run, without those who only wait for them."""
        if "channel" in awaited and self._excuses["channel"] and self.watchdog.is_live("channel"):
            return [self._excuses["channel"]]
        return awaited if self._has_outcome() else ["channel"]

    def explained(self, node: str) -> str:
        excuse = self._excuses.get(node) if self.watchdog.is_live(node) else ""
        return f"{node} (which waits for {excuse})" if excuse else node

    def enforce_timeouts(self) -> None:
        if self.outcome is None:
            if self.awaited() == [VIEW]:
                self.audience.wait()
            return  # before slot 0, no node times out
        self.watchdog.check_essential_nodes()
        for vehicle in self.watchdog.lost_vehicles(self.roster.missing, self.estimate is None):
            self.roster.drop(vehicle)
            self._log.warning(
                f"no state from {self._vehicles[vehicle]} for {self.watchdog.stalled:.1f} s; "
                f"going on without it from slot {self.slot}"
            )

    def _begin(self, slot: int, incarnation: Sequence[int]) -> None:
        self.roster.begin(slot, incarnation)
        self.estimate = None
        self.watchdog.note_progress()

    def _has_outcome(self) -> bool:
        return (self.outcome.slot + 1 if self.outcome else 0) == self.slot
