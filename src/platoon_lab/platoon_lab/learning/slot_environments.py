"""The environments for divisible tasks, in which an agent decides whole slots as a policy does."""

import abc
import dataclasses
import functools
import math
from pathlib import Path

import gymnasium
import numpy as np
import numpy.typing as npt

from platoon_core.engine import Engine
from platoon_core.scheduling.policies import Policy, make_policy
from platoon_core.settings.scenario import Scenario
from platoon_core.settling.levels import energy_levels
from platoon_core.slot import Decision, Slot
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError
from platoon_lab.learning.actions import action_of, action_size, centred_decision_of, decision_of
from platoon_lab.learning.episodes import Episodes, Step
from platoon_lab.learning.observations import MOST_DECADES, Observation, observe_slot

_COST_BITS = 1e6


class _SlotEnv(Episodes[npt.ArrayLike]):
    """The base of the environments in which an agent decides whole slots.

    A step is a slot with work: like a policy, the agent sees no other.

    Its cost is the paper's objective,  max_k Q_left,k + sum_k U_k E_k / V,  in Mbit.
    """

    def __init__(
        self,
        scenario: Scenario | str | Path | None = None,
        orthogonal: bool = False,
        render_mode: str | None = None,
        **settings: object,
    ) -> None:
        super().__init__(scenario, render_mode, settings)
        if self.scenario.pieces:
            raise InputError(
                f"pieces: the actions of {type(self).__name__} move single bits, which whole "
                "pieces do not allow; use PlacementEnv"
            )
        count, self._orthogonal = self.scenario.hosts, orthogonal
        self.observation_space = gymnasium.spaces.Box(0, MOST_DECADES, (2 * count + count**2,))
        self.action_space = self._actions(action_size(count, orthogonal))

    def step(self, action: npt.ArrayLike) -> Step:
        engine = self._running()
        slot = engine.observe()
        self._relay.decision = self._decision(action, slot)
        _, outcome = engine.step()
        longest = max(outcome.outstanding_bits)
        # At V = 0 the objective is the energy term alone, which is scaled as at the default V.
        weight = self.scenario.lyapunov_weight
        energy_cost = slot.energy_queue / (weight or Scenario.lyapunov_weight) @ outcome.energy
        reward = self._reward(float(longest * (weight > 0) + energy_cost) / _COST_BITS)
        info = {"outstanding_bits": longest, "energy_joules": sum(outcome.energy)}
        if engine.finished:
            return self._last_step(observe_slot(engine.observe()), reward, info)
        return self._advance(), reward, False, False, info

    @abc.abstractmethod
    def _actions(self, size: int) -> gymnasium.spaces.Box: ...

    @abc.abstractmethod
    def _decision(self, action: npt.ArrayLike, slot: Slot) -> Decision: ...

    @abc.abstractmethod
    def _reward(self, cost: float) -> float: ...

    def _open(self, run: Scenario) -> Engine:
        self._relay = _Relay(run)
        # The agent starts as the scenario's own policy would, so that the two can be compared.
        agents = dataclasses.replace(run, policy="agent", policy_parameters=())
        return Engine(agents, self._relay, energy_levels(run))

    def _advance(self) -> Observation:
        """Run on to a slot with work, or the run's last, so that every episode ends on a step."""
        engine, last = self._running(), self.scenario.end_slot - 1
        while not (slot := engine.observe()).queue.any() and slot.index < last:
            engine.step()
        return observe_slot(slot)


class PlatoonEnv(_SlotEnv):
    """A Gymnasium environment whose actions, in [0, 1], can state any policy's decision.

    The reward is minus the slot's cost.
    """

    def policy_action(self) -> Array:
        """What the scenario's policy would do now: a baseline to score, or an expert to imitate."""
        slot = self._running().observe()
        if not slot.queue.any():
            return np.zeros(action_size(slot.vehicles, self._orthogonal))
        return action_of(self._relay.reference.decide(slot), slot, self._orthogonal)

    def _actions(self, size: int) -> gymnasium.spaces.Box:
        return gymnasium.spaces.Box(0, 1, (size,), np.float64)

    def _decision(self, action: npt.ArrayLike, slot: Slot) -> Decision:
        return decision_of(action, slot, self._orthogonal)

    def _reward(self, cost: float) -> float:
        return -cost


class CentredEnv(_SlotEnv):
    """A Gymnasium environment whose actions are centred on the `local` policy.

    They are float32 in [-1, 1], by Stable-Baselines3's conventions.
    """

    def _actions(self, size: int) -> gymnasium.spaces.Box:
        return gymnasium.spaces.Box(-1, 1, (size,), np.float32)

    def _decision(self, action: npt.ArrayLike, slot: Slot) -> Decision:
        return centred_decision_of(action, slot, self._orthogonal)

    def _reward(self, cost: float) -> float:
        return -math.log1p(cost)  # of order one even while a poor agent's queues grow


class _Relay(Policy):
    """Hands the engine the decision that the action stood for."""

    decision: Decision

    @functools.cached_property
    def reference(self) -> Policy:
        """The scenario's own policy, new for each episode."""
        return make_policy(self.scenario)

    def decide(self, slot: Slot) -> Decision:
        return self.decision
