"""A platoon on a straight road, spaced by its speed."""

import logging
import math

import numpy as np

from platoon_core.mobility.motion import Snapshot
from platoon_core.mobility.sense import Advice
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array

_log = logging.getLogger(__name__)
NEAR_MAX_SPEED = 0.99


def platoon_spacing(speed: float, scenario: Scenario) -> float:
    """Distance in metres between neighbours cruising at `speed` m/s; eq. (1).

    d = (d0 + v t0) / sqrt(1 - (v / vm)^4)
    """
    free_gap = scenario.min_spacing + speed * scenario.time_headway
    return free_gap / math.sqrt(1 - (speed / scenario.max_speed) ** 4)


class Cruise:
    """The scenario's own constant speed."""

    advice = Advice(
        far="The spacing law grows without bound as speed nears max_speed; "
        "see those two, min_spacing and time_headway"
    )

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._present = [True] * scenario.vehicles

    def at(self, time: float) -> Snapshot:
        return self._line_up(self._scenario.speed * time, self._scenario.speed)

    def _line_up(self, leader: float, speed: float) -> Snapshot:
        spacing, ranks = platoon_spacing(speed, self._scenario), range(len(self._present))
        return Snapshot(self._present, np.array([(leader - spacing * k, 0, 0) for k in ranks]))

    def close(self) -> None:
        """Nothing is open."""


class SpeedProfile(Cruise):
    """One recorded speed, which the whole platoon follows."""

    def __init__(self, scenario: Scenario, times: Array, speeds: Array) -> None:
        super().__init__(scenario)
        self._times, self._speeds = times, speeds
        steps = np.diff(times) * (speeds[1:] + speeds[:-1]) / 2
        self._travelled = np.concatenate([[0.0], np.cumsum(steps)])
        self._warned = False

    def at(self, time: float) -> Snapshot:
        time += self._scenario.start_time
        before = int(np.searchsorted(self._times, time, side="right")) - 1
        near = slice(before, before + 2)
        speed = float(np.interp(time, self._times[near], self._speeds[near]))
        since = (time - self._times[before]) * (self._speeds[before] + speed) / 2
        fastest = NEAR_MAX_SPEED * self._scenario.max_speed
        if speed > fastest and not self._warned:
            self._warned = True
            _log.warning(
                "at %.1f s the trace passes 0.99 max_speed; the spacing law has no value from "
                "max_speed on, so the spacing stays at that of 0.99 max_speed. Speeds without a "
                "unit in their heading are read as m/s",
                time,
            )
        return self._line_up(self._travelled[before] + since, min(speed, fastest))
