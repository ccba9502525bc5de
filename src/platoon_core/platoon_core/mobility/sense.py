"""Whether positions could be those of vehicles on a road. Every source passes through here."""

import logging

import numpy as np

from platoon_core.errors import InputError
from platoon_core.scenario import Scenario
from platoon_core.slot import Array

_log = logging.getLogger(__name__)
_ONE_PLACE = 0.1  # metres
_WAY_OUT = (
    "Odometry that starts at zero in each car's own frame needs spawn_x, spawn_y and spawn_yaw, "
    "or tf from those frames to one frame"
)


class SenseCheck:
    """Refuses a run that starts on such positions. Later it warns, once: cars can collide."""

    def __init__(self, scenario: Scenario) -> None:
        self._silent = scenario.mobility != "odometry"
        self._started = False

    def look_at(self, time: float, position: Array) -> None:
        started, self._started = self._started, True
        if self._silent or not (pair := coinciding(position)):
            return
        complaint = f"vehicles {pair[0]} and {pair[1]} are in one place at {time:g} s. {_WAY_OUT}"
        if not started:
            raise InputError(complaint)
        self._silent = True
        _log.warning("%s", complaint)


def coinciding(position: Array) -> tuple[int, int] | None:
    """Two vehicles that are in one place, if any are."""
    place = position @ (1, 1j)
    pairs = np.argwhere(np.triu(np.abs(place[:, None] - place) < _ONE_PLACE, 1))
    return (int(pairs[0, 0]), int(pairs[0, 1])) if len(pairs) else None
