"""What a policy is."""

import abc

from platoon_core.scheduling.parameters import Decider
from platoon_core.slot import Decision, Slot


class Policy(Decider):
    """A rule that decides each slot in which some vehicle holds divisible work.

    Keyword arguments of a subclass's constructor are its parameters, set as `policy.NAME:=value`.
    """

    @abc.abstractmethod
    def decide(self, slot: Slot) -> Decision:
        """The decision for one slot. One that breaks a limit ends the run."""
