"""The objects that the ROS nodes wrap, called in turn."""

from collections.abc import Sequence

from platoon_core.messages import ChannelEstimate, Command, Outcome, VehicleState
from platoon_core.mobility.motion import Mobility, Source
from platoon_core.radio.air import Air
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks import kind_of
from platoon_core.vehicles.vehicle import Vehicle


class Loop:
    """A platoon that plays slot after slot, and keeps no record."""

    def __init__(
        self, scenario: Scenario, vehicles: Sequence[Vehicle], source: Source, decider: object
    ) -> None:
        self.slot, self._end_slot, self.vehicles = 0, scenario.end_slot, vehicles
        self._outcome: Outcome | None = None
        self._tasks = kind_of(scenario)
        self.scheduler, self._air = self._tasks.scheduler(decider), Air(scenario)
        self._mobility = Mobility(scenario, source)
        self._motion = self._mobility.motion(0)
        self._reception = self._air.reception(0, self._motion)
        self._estimate = self._reception.estimates[0]

    @property
    def finished(self) -> bool:
        return self.slot >= self._end_slot

    @property
    def reports(self) -> tuple[list[VehicleState], ChannelEstimate, Outcome | None]:
        """What the scheduler decides the coming slot from."""
        return [vehicle.state for vehicle in self.vehicles], self._estimate, self._outcome

    def play(self) -> tuple[Command, Outcome]:
        """Decide the coming slot, and carry it out. `move_on` must follow."""
        command = self.scheduler.command(*self.reports)
        delivered = self._reception.decode(command)
        self._outcome = outcome = self._tasks.advance(command, delivered)
        for vehicle in self.vehicles:
            vehicle.act(outcome)
        return command, outcome

    def move_on(self) -> None:
        self.slot += 1
        if not self.finished:
            if self.slot == self._motion.first_slot + self._motion.slots:
                self._motion = self._mobility.motion(self.slot)
            self._reception = self._air.reception(self.slot, self._motion)
            self._estimate = self._reception.estimates[self.slot]
