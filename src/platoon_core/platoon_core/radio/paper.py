"""The paper's channel: Rayleigh fading, afresh for every ordered pair and slot."""

import numpy as np

from platoon_core.mobility.motion import Motion
from platoon_core.radio.channel import Links, Stretch, StretchChannel
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array
from platoon_core.support.randomness import LinkStream, Purpose

# Metres. Nearer than this, the path-loss law would promise more gain than G.
_REFERENCE_DISTANCE = 1.0


class Paper(StretchChannel):
    """The paper's channel.

    The gain is |ĥ|² = G d^(-φ) |g|²; eq. (3). Its error |Δh|² is interference; eq. (5).
    """

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._fading = LinkStream(scenario.seed, Purpose.FADING, scenario.hosts)
        self._error = LinkStream(scenario.seed, Purpose.ESTIMATION_ERROR, scenario.hosts)

    def stretch(self, slot: int, motion: Motion) -> Stretch:
        span, gain = (motion.first_slot, motion.slots), self._path_gain(motion.distances())
        if self.scenario.fading:
            gain *= self._fading.over(*span)
        error = self.scenario.csi_error_variance * self._error.over(*span)
        return Stretch(motion.first_slot, Links(gain, self_interference=error))

    def _path_gain(self, distances: Array) -> Array:
        loss = np.maximum(distances, _REFERENCE_DISTANCE) ** -self.scenario.path_loss_exponent
        gain: Array = np.where(np.isfinite(distances), self.scenario.path_loss_factor * loss, 0.0)
        return gain
