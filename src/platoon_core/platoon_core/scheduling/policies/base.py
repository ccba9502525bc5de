"""What a policy is."""

import abc
from typing import Any

from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Slot


class Policy(abc.ABC):
    """A rule that decides each slot in which some vehicle holds divisible work.

    Keyword arguments of a subclass's constructor are its parameters, set as `policy.NAME:=value`.
    """

    def __new__(cls, *args: Any, **kwargs: Any) -> "Policy":
        policy = super().__new__(cls)
        vars(policy)["_made_with"] = args, kwargs  # for a stored run to say what really ran
        return policy

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @abc.abstractmethod
    def decide(self, slot: Slot) -> Decision:
        """The decision for one slot. One that breaks a limit is refused, and the slot is idle."""
