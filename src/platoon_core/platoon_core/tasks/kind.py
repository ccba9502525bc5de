"""The seam behind which the kinds of task differ."""

import abc
from collections.abc import Sequence

from platoon_core.messages import Command, Outcome
from platoon_core.scheduling.scheduler import Scheduler
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.tracker import Tracker


class TaskKind(abc.ABC):
    """A kind of task. It supplies the three steps of a slot that depend on what a task is: the
    scheduler decides, the channel advances the work, and the monitor tracks it."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._energy_coefficient = scenario.by_host("energy_coefficient")

    @abc.abstractmethod
    def scheduler(self, decider: object = None) -> Scheduler:
        """A new scheduler. `decider` takes the place of the scenario's policy or placement."""

    @abc.abstractmethod
    def advance(self, command: Command, delivered: Sequence[bool]) -> Outcome:
        """The outcome of a command, given which of its links the radio has decoded."""

    @abc.abstractmethod
    def tracker(self) -> Tracker:
        """A new tracker."""

    def _energy(self, command: Command) -> list[float]:
        """[host] The joules spent, whether or not links were decoded; eq. (15).

        E = (sum of p + ξ f³) τ
        """
        watts, duration = [0.0] * len(command.frequency), self.scenario.slot_duration
        for link, sender in enumerate(command.link_sender):
            watts[sender] += command.link_power[link]
        for host, clock in enumerate(command.frequency):
            if clock:
                watts[host] += self._energy_coefficient[host] * clock**3
        return [each * duration for each in watts]
