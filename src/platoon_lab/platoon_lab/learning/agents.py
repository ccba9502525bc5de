"""A trained agent as a policy or a placement, on its environment's own observations and actions."""

import abc

import numpy.typing as npt

from platoon_core.scheduling.policies import Policy
from platoon_core.slot import Decision, Slot
from platoon_core.tasks.pieces.placements.base import Piece, Placement, Situation
from platoon_lab.learning.actions import centred_decision_of, decision_of, host_of
from platoon_lab.learning.observations import Observation, observe_piece, observe_slot


class _Agent(abc.ABC):
    @abc.abstractmethod
    def act(self, observation: Observation) -> npt.ArrayLike:
        """The agent's action for an observation, as the environment's `step` takes it."""


class PlatoonAgent(_Agent, Policy):
    """An agent of `PlatoonEnv`, as a policy."""

    orthogonal = False  # as its environment was

    def decide(self, slot: Slot) -> Decision:
        return decision_of(self.act(observe_slot(slot)), slot, self.orthogonal)


class CentredAgent(PlatoonAgent):
    """An agent of `CentredEnv`, as a policy."""

    def decide(self, slot: Slot) -> Decision:
        return centred_decision_of(self.act(observe_slot(slot)), slot, self.orthogonal)


class PlacementAgent(_Agent, Placement):
    """An agent of `PlacementEnv`, as a placement."""

    def place(self, piece: Piece, situation: Situation) -> int:
        return host_of(self.act(observe_piece(piece, situation, self.scenario)), piece, situation)
