"""The platoon as a Gymnasium environment, on the engine that `simulate` uses."""

import dataclasses
import inspect
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
import numpy.typing as npt

from platoon_core.engine import Engine
from platoon_core.loading import load_scenario
from platoon_core.scheduling.policies import Policy, make_policy
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Slot
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError
from platoon_lab.actions import action_of, action_size, decision_of

Observation = npt.NDArray[np.float32]

_MOST_DECADES = 30.0
_REWARD_BITS = 1e6


class PlatoonEnv(gymnasium.Env[Observation, Array]):
    """An episode is a run, and a step is a slot with work: like a policy, the agent sees no other.

    The reward is minus the paper's objective,  max_k Q_left,k + sum_k U_k E_k / V,  in Mbit.
    The last step's `info["summary"]` is what `simulate` returns.
    """

    def __init__(
        self,
        scenario: Scenario | str | Path | None = None,
        orthogonal: bool = False,
        render_mode: None = None,
        **settings: object,
    ) -> None:
        if render_mode is not None:
            raise InputError("render_mode: there is nothing to render; `output` gives a run folder")
        if settings or not isinstance(scenario, Scenario):
            scenario = load_scenario(scenario, **settings)
        self.scenario, self._orthogonal = scenario, orthogonal
        count = self.scenario.vehicles
        self.observation_space = gymnasium.spaces.Box(0, _MOST_DECADES, (2 * count + count**2,))
        self.action_space = gymnasium.spaces.Box(
            0, 1, (action_size(count, orthogonal),), np.float64
        )
        self._agent = _Agent(self.scenario)
        self._engine: Engine | None = None
        self._reference: Policy | None = None
        self._episodes = 0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """`seed` is the run's. Without one, the first run has the scenario's; later ones, new.

        So have all those of a vector environment's copies, which would otherwise be alike.
        """
        alone_and_first = not (self._episodes or _is_called_by_a_vector())
        if seed is None and alone_and_first:
            seed = self.scenario.seed
        super().reset(seed=seed)
        if seed is None:
            seed = int(self.np_random.integers(2**32, 2**48))  # clear of those that people type
        self.close()
        output = self.scenario.output
        if output and not alone_and_first:
            output = str(Path(output, f"episode_{self._episodes}_seed_{seed}"))
        self._episodes += 1
        self._agent = _Agent(dataclasses.replace(self.scenario, seed=seed, output=output))
        played = dataclasses.replace(self._agent.scenario, policy="agent", policy_parameters=())
        self._engine = Engine(played, self._agent)
        self._reference = None
        return _observation(self._next_slot_with_work()), {"seed": seed}

    def step(self, action: Array) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        engine = self._running()
        slot = engine.observe()
        self._agent.decision = decision_of(action, slot, self._orthogonal)
        _, outcome = engine.step()
        longest = max(outcome.outstanding_bits)
        # At V = 0 the objective is the energy term alone, which is scaled as at the default V.
        weight = self.scenario.lyapunov_weight
        energy_cost = slot.energy_queue / (weight or Scenario.lyapunov_weight) @ outcome.energy
        reward = -float(longest * (weight > 0) + energy_cost) / _REWARD_BITS
        info: dict[str, Any] = {"outstanding_bits": longest, "energy_joules": sum(outcome.energy)}
        if not engine.finished:
            return _observation(self._next_slot_with_work()), reward, False, False, info
        observation = _observation(engine.observe())
        self.close()
        return observation, reward, False, True, info | {"summary": engine.record.summary()}

    def policy_action(self) -> Array:
        """What the scenario's policy would do now: a baseline to score, or an expert to imitate."""
        slot = self._running().observe()
        if not slot.queue.any():
            return np.zeros(action_size(slot.vehicles, self._orthogonal))
        self._reference = self._reference or make_policy(self._agent.scenario)
        return action_of(self._reference.decide(slot), slot, self._orthogonal)

    def close(self) -> None:
        if self._engine:
            self._engine.close()
        self._engine = None

    def _running(self) -> Engine:
        if not self._engine:
            raise gymnasium.error.ResetNeeded("no episode is running; call reset()")
        return self._engine

    def _next_slot_with_work(self) -> Slot:
        """Or the run's last slot, so that every episode ends on a step."""
        engine = self._running()
        while (
            not (slot := engine.observe()).queue.any() and slot.index < self.scenario.end_slot - 1
        ):
            engine.step()
        return slot


class _Agent(Policy):
    """Hands the engine the decision that the action stood for."""

    decision: Decision

    def decide(self, slot: Slot) -> Decision:
        return self.decision


def _is_called_by_a_vector() -> bool:
    """Neither Gymnasium's vectors nor Stable-Baselines3's tell a copy that it is one."""
    callers = (str(each.frame.f_globals.get("__name__")) for each in inspect.stack(context=0))
    return any(name.startswith("gymnasium.vector") or ".vec_env" in name for name in callers)


def _observation(slot: Slot) -> Observation:
    """log10(1 + x) of each Q and U, in slots at full clock, and of each link's best SNR."""
    p = slot.parameters
    cycles = p.max_frequency * p.slot_duration
    ratios = (
        slot.queue * p.cycles_per_bit / cycles,
        slot.energy_queue / (p.energy_coefficient * p.max_frequency**2 * cycles),
        slot.gain * p.max_power / (p.bandwidth * p.receiver_noise),
    )
    decades = np.log10(1 + np.concatenate(ratios, axis=None))
    observation: Observation = np.minimum(decades, _MOST_DECADES).astype(np.float32)
    return observation


gymnasium.register("Platoon-v0", entry_point=f"{__name__}:PlatoonEnv")
