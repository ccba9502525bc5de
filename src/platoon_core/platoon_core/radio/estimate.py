"""What an estimate is worth: the gain that a link exceeds with a given probability."""

import functools
from typing import NamedTuple

import numpy as np

from platoon_core.support.arrays import Array

_NODES = np.linspace(0, 1, 257)  # u = a / (a + 4), for a known amplitude of a deviations
_SURELY_BELOW = 1 - 1e-9  # so that rounding never makes an outage of a link that is known exactly


class Knowledge(NamedTuple):
    """A link's true gain is |m + z|², for a known m and a complex Gaussian z. [sender, receiver]"""

    known: Array  # |m|²
    unknown: Array  # the variance of z

    def gain_at(self, outage: float) -> Array:
        """The η-quantile of the true gain: a non-central χ² of two degrees, scaled."""
        known, deviation = np.sqrt(self.known), np.sqrt(self.unknown)
        place = known / (known + 4 * deviation + 1e-300)
        gain: Array = (self.known + self.unknown) * np.exp(np.interp(place, _NODES, _table(outage)))
        return gain


@functools.lru_cache(maxsize=256)
def _table(outage: float) -> Array:
    """ln(quantile / mean), which is smooth from no estimate to a perfect one."""
    from scipy.stats import ncx2

    ratio = (4 * _NODES[:-1] / (1 - _NODES[:-1])) ** 2
    quantile = ncx2.ppf(outage, 2, np.maximum(2 * ratio, 1e-12)) / 2
    table: Array = np.log([*(quantile / (1 + ratio)), _SURELY_BELOW])
    return table
