"""What every environment shares: an episode is a run of the engine that `simulate` uses."""

import abc
import copy
import dataclasses
import inspect
from pathlib import Path
from typing import Any, TypeVar

import gymnasium

from platoon_core.engine import Engine
from platoon_core.loading import load_scenario
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_lab.learning.observations import Observation

Action = TypeVar("Action")
Info = dict[str, Any]
Step = tuple[Observation, float, bool, bool, Info]


class Episodes(gymnasium.Env[Observation, Action], abc.ABC):
    """The base of our environments, in which an episode is one run of the engine.

    The last step's `info["summary"]` is what `simulate` returns.
    """

    def __init__(
        self,
        scenario: Scenario | str | Path | None,
        render_mode: str | None,
        settings: dict[str, object],
    ) -> None:
        # Stable-Baselines3 asks every environment for rgb_array, and then looks at `render_mode`.
        if render_mode not in (None, "rgb_array"):
            raise InputError("render_mode: there is nothing to render; `output` gives a run folder")
        if settings or not isinstance(scenario, Scenario):
            scenario = load_scenario(scenario, **settings)
        self.scenario = scenario
        self._engine: Engine | None = None
        self._episodes = 0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, Info]:
        """Begin an episode, as a new run with this `seed`.

        Without a seed, the first run has the scenario's and later runs have new ones. So have all
        the runs of a vector environment's copies, which would otherwise be alike.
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
        self._engine = self._open(dataclasses.replace(self.scenario, seed=seed, output=output))
        return self._advance(), {"seed": seed}

    def __deepcopy__(self, memo: dict[int, Any]) -> "Episodes[Action]":
        """A twin that goes on from here, as for a search."""
        if self._engine and (self.scenario.output or self.scenario.mobility in ("sumo", "gazebo")):
            held = "output" if self.scenario.output else "mobility"
            raise InputError(
                f"{held}: an episode cannot be copied while it writes a run folder or steps a "
                "simulator; copy the environment before reset()"
            )
        memo[id(self)] = twin = copy.copy(self)
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def close(self) -> None:
        if self._engine:
            self._engine.close()
        self._engine = None

    @abc.abstractmethod
    def _open(self, run: Scenario) -> Engine:
        """An engine that takes its decisions from the agent."""

    @abc.abstractmethod
    def _advance(self) -> Observation:
        """Run on until the agent has something to decide."""

    def _running(self) -> Engine:
        if not self._engine:
            raise gymnasium.error.ResetNeeded("no episode is running; call reset()")
        return self._engine

    def _last_step(self, observation: Observation, reward: float, info: Info) -> Step:
        record = self._running().record
        self.close()
        return observation, reward, False, True, info | {"summary": record.summary()}


def _is_called_by_a_vector() -> bool:
    """Whether a vector environment is among our callers.

    Neither Gymnasium's vectors nor Stable-Baselines3's tell a copy that it is one.
    """
    callers = (str(each.frame.f_globals.get("__name__")) for each in inspect.stack(context=0))
    return any(name.startswith("gymnasium.vector") or ".vec_env" in name for name in callers)
