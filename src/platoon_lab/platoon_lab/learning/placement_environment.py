"""The environment for whole pieces, in which an agent names their hosts as a placement does."""

import dataclasses
from collections import deque
from pathlib import Path

import gymnasium
import numpy as np
import numpy.typing as npt

from platoon_core.engine import Engine
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_core.tasks.pieces.placements.base import Piece, Placement, Situation
from platoon_core.tasks.pieces.placing import PlacementRound
from platoon_core.tasks.pieces.scheduler import PieceScheduler
from platoon_lab.learning.actions import host_of
from platoon_lab.learning.episodes import Episodes, Step
from platoon_lab.learning.observations import HOST_FEATURES, Observation, observe_piece
from platoon_lab.learning.placement_cost import PlacementCost


class PlacementEnv(Episodes[npt.ArrayLike]):
    """A Gymnasium environment in which an agent names each piece's host.

    A step places one piece, and runs on to the next. The reward is minus `PlacementCost`.
    """

    def __init__(
        self,
        scenario: Scenario | str | Path | None = "roadside",
        render_mode: str | None = None,
        **settings: object,
    ) -> None:
        super().__init__(scenario, render_mode, settings)
        if not self.scenario.pieces:
            raise InputError("pieces: PlacementEnv is for tasks that stay whole; add pieces=1")
        self.observation_space = gymnasium.spaces.Box(-1, 1, (self.scenario.hosts * HOST_FEATURES,))
        self.action_space = gymnasium.spaces.Discrete(self.scenario.hosts)

    def step(self, action: npt.ArrayLike) -> Step:
        engine = self._running()
        if self._placing and (piece := self._placing.piece):  # a run may have no tasks at all
            situation = self._placing.situation
            host = host_of(action, piece, situation)
            self._cost.place(piece, situation, host)
            self._placing.place(host)
            self._relay.hosts.append(host)
        observation = self._advance()
        cost, info = self._cost.settle()
        if engine.finished:
            return self._last_step(observation, -cost, info)
        return observation, -cost, False, False, info

    def _open(self, run: Scenario) -> Engine:
        self._relay, self._cost = _Relay(run), PlacementCost(run)
        self._placing: PlacementRound | None = None  # a rehearsal of the coming slot
        self._observation = np.zeros(run.hosts * HOST_FEATURES, np.float32)
        return Engine(
            dataclasses.replace(run, placement="agent", placement_parameters=()), self._relay
        )

    def _advance(self) -> Observation:
        """Run on to the next piece, and return its observation.

        After the last piece its observation stays, for a learner to value the rest by.
        """
        engine = self._running()
        while not engine.finished:
            if not self._placing and any(each.state.task_bits for each in engine.vehicles):
                assert isinstance(engine.scheduler, PieceScheduler)
                self._placing = engine.scheduler.placing(*engine.reports)
            if self._placing and (piece := self._placing.piece):
                self._observation = observe_piece(piece, self._placing.situation, self.scenario)
                break
            self._cost.follow(*engine.step())
            self._placing = None
        return self._observation.copy()


class _Relay(Placement):
    """Hands the engine the hosts that the agent chose for a slot's pieces."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.hosts: deque[int] = deque()

    def place(self, piece: Piece, situation: Situation) -> int:
        return self.hosts.popleft()
