"""What a policy is."""

import abc

from platoon_core.scenario import Scenario
from platoon_core.slot import Decision, Slot


class Policy(abc.ABC):
    """Decides each slot in which some vehicle holds work."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @abc.abstractmethod
    def decide(self, slot: Slot) -> Decision:
        """The decision for one slot. One that breaks a limit is refused, and the slot is idle."""
