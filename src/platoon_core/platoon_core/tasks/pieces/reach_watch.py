"""Notices a run in which no piece can leave its owner, since every link is too weak."""

import logging

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.pieces.placements.base import Piece, Situation

_log = logging.getLogger(__name__)
_FIRST_PIECES = 10


class ReachWatch:
    """The test of a run's first pieces. It warns once, if none had another host in reach."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._best_rate = scenario, 0.0
        may_offload = scenario.hosts > 1 and scenario.placement.lower() != "local"
        self._pieces_left = _FIRST_PIECES * may_offload

    def see(self, piece: Piece, situation: Situation) -> None:
        if not self._pieces_left:
            return
        both_ways = np.minimum(situation.rate[piece.owner], situation.rate[:, piece.owner])
        self._best_rate = max(self._best_rate, both_ways.max())
        self._pieces_left -= 1
        if self._best_rate >= situation.slot.parameters.least_rate:
            self._pieces_left = 0
        elif not self._pieces_left:
            _log.warning(
                "none of the first %d pieces had another host in reach: the best link promised "
                "%.2g bit/s/Hz, and reach asks for %g",
                _FIRST_PIECES,
                self._best_rate / self._scenario.bandwidth,
                self._scenario.reach,
            )
