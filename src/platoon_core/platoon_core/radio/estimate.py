"""What an estimate is worth: the gain that a link exceeds with a given probability."""

import functools
from typing import NamedTuple

import numpy as np

from platoon_core.support.arrays import Array

_NODES = np.linspace(0, 1, 257)  # u = a / (a + 4), for a known amplitude of a deviations
_SURELY_BELOW = 1 - 1e-9  # so that rounding never makes an outage of a link that is known exactly


class Knowledge(NamedTuple):
    """What is known of each link's gain, [sender, receiver].

    The true gain is |m + z|², for a known m and a complex Gaussian z.
    """

    known: Array  # |m|²
    unknown: Array  # the variance of z

    def gain_at(self, outage: float) -> Array:
        """The η-quantile of the true gain: a non-central χ² of two degrees, scaled."""
        ratio = np.exp(np.interp(self._places(), _NODES, _table(outage)))
        gain: Array = (self.known + self.unknown) * ratio
        return gain

    def gains_at(self, outages: tuple[float, ...]) -> Array:
        """[outage, ...] The same for many targets at once, at the table's nearest node."""
        nearest = np.rint(self._places() * (len(_NODES) - 1)).astype(int)
        gains: Array = (self.known + self.unknown) * _ratios(outages)[:, nearest]
        return gains

    def _places(self) -> Array:
        known = np.sqrt(self.known)
        places: Array = known / (known + 4 * np.sqrt(self.unknown) + 1e-300)
        return places


@functools.lru_cache(maxsize=4)
def _ratios(outages: tuple[float, ...]) -> Array:
    return np.exp([_table(outage) for outage in outages])


@functools.lru_cache(maxsize=256)
def _table(outage: float) -> Array:
    """ln(quantile / mean), which is smooth from no estimate to a perfect one."""
    from scipy.stats import ncx2

    ratio = (4 * _NODES[:-1] / (1 - _NODES[:-1])) ** 2
    quantile = ncx2.ppf(outage, 2, np.maximum(2 * ratio, 1e-12)) / 2
    table: Array = np.log([*(quantile / (1 + ratio)), _SURELY_BELOW])
    return table
