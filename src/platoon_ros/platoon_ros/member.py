"""A node that follows the scheduler's lead."""

from typing import Any

from platoon_msgs import msg

from platoon_core.messages import Outcome
from platoon_core.support.errors import InputError, PlatoonError
from platoon_ros import topics
from platoon_ros.bus import Bus
from platoon_ros.identity import KEEP_RUNS_APART
from platoon_ros.node import PULSE_SECONDS, RunNode

_QUIET_SECONDS = 4.0


class Member(RunNode):
    """A node that follows the scheduler's lead.

    It tells the scheduler that it lives, repeats itself when asked, and ends with the run.
    """

    def __init__(self, name: str, bus: Bus, **options: Any) -> None:
        super().__init__(name, bus, **options)
        self.last_outcome: Outcome | None = None
        self.status: msg.RunStatus | None = None
        self._controls = msg.Controls()
        self._silence = 0.0  # counted in pulses, so that a pause of our own is not held against it
        self._heartbeat = self.publisher(msg.Heartbeat, topics.HEARTBEAT)
        self.listen(msg.RunStatus, topics.STATUS, self._on_status)
        self.every(PULSE_SECONDS, self.pulse)

    def repeat(self, slot: int) -> None:
        """Send again whatever the scheduler needs from this node to decide `slot`."""

    def waiting_for(self) -> str:
        """What holds this node up, if anything does."""
        return ""

    def beat(self, **details: Any) -> None:
        self._heartbeat.publish(
            msg.Heartbeat(
                run=self.identity.fingerprint,
                scenario=self.identity.text,
                node=self.role,
                incarnation=self.incarnation,
                leaving=self.done,
                controls=self._controls,
                waiting_for=self.waiting_for(),
                **self.codec.last_outcome_fields(self.last_outcome),
                **details,
            )
        )

    def pulse(self) -> None:
        self.beat()
        self._silence += PULSE_SECONDS
        if self.status and self._silence > self.scenario.give_up_after and not self.done:
            raise PlatoonError(f"{self.role}: no word from the scheduler for {self._silence:.0f} s")
        if self._silence > _QUIET_SECONDS and not self.done:
            self.say_waiting("the scheduler")

    def _on_status(self, status: msg.RunStatus) -> None:
        if status.run != self.identity.fingerprint:
            if self.status:
                return  # a stranger, which will find our scheduler and leave
            self.pulse_before_leaving(self.beat)
            raise InputError(
                f"{self.role} will not run: the scheduler was given another scenario; "
                f"{self.identity.difference(status.scenario)}. If another run is using the "
                f"namespace, {KEEP_RUNS_APART}"
            )
        self._silence, self.status = 0.0, status
        if status.controls.revision > self._controls.revision:
            self._controls = status.controls
        if status.phase == msg.RunStatus.FINISHED:
            self.done = True
            self.beat()
        elif self.role in status.waiting_for:
            self.repeat(status.slot)
