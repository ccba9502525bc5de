"""Superposed layers on one band: their order, their rates, and who can decode them."""

import bisect
import math
from collections.abc import Iterator, Sequence

import numpy as np

from platoon_core.support.arrays import Array, Indices

# Forgives rounding alone. At σ² = 1e-16 the whole outage margin is about 1e-9 of the noise.
_ROUNDING = 1 + 1e-13
_LN2 = math.log(2)


def strongest_first(gain: Array) -> Indices:
    """Receivers in the order of their layers. Of equal gains, the lower index is the stronger."""
    return np.argsort(-gain, kind="mergesort")


def carriers(senders: Sequence[int], orthogonal: bool) -> Iterator[slice]:
    """Split links, listed by sender, into those that share a band. Under OMA none do."""
    start = 0
    while start < len(senders):
        end = start + 1 if orthogonal else bisect.bisect_right(senders, senders[start], start)
        yield slice(start, end)
        start = end


def layer_rates(
    gains: Sequence[float], powers: Sequence[float], band: float, noise: float, margin: float
) -> list[float]:
    """Rates in bit/s of one carrier's layers, strongest first, at an outage target; eq. (11).

    R_j = w log2(1 + p_j g_j / (g_j sum_{i<j} p_i + w N0 + c P))

    `noise` is N0, and `margin` is c = ln(1/η) σ².
    """
    floor = band * noise + margin * sum(powers)
    if floor <= 0:
        return [0.0] * len(gains)
    rates, stronger = [], 0.0
    for gain, power in zip(gains, powers, strict=True):
        rates.append(band * math.log1p(power * gain / (gain * stronger + floor)) / _LN2)
        stronger += power
    return rates


def decode(
    gains: Sequence[float],
    powers: Sequence[float],
    rates: Sequence[float],
    errors: Sequence[float],
    band: float,
    noise: float,
) -> list[bool]:
    """Whether each receiver of a carrier, strongest first, gets its own layer; eq. (5).

    Receiver n cancels every weaker layer j, weakest first, and then decodes its own. Each needs

        p_j g_n / (g_n sum_{i<j} p_i + w N0 + |Δh_n|² P)  >=  2^(R_j/w) - 1.

    So layer j tolerates a disturbance (w N0 + |Δh_n|² P) / g_n up to a limit of its own, and a
    receiver succeeds if it is within the limits of its layer and all the weaker ones.
    """
    stronger, limits = 0.0, []
    for power, rate in zip(powers, rates, strict=True):
        needed_sinr = math.expm1(rate * _LN2 / band) if rate and band else 0.0
        limits.append(power * _ROUNDING / needed_sinr - stronger if needed_sinr else math.inf)
        stronger += power
    total_power, tightest = stronger, math.inf
    decoded = [False] * len(gains)
    for n in reversed(range(len(gains))):
        if limits[n] < tightest:
            tightest = limits[n]
        decoded[n] = gains[n] > 0 and band * noise + errors[n] * total_power <= gains[n] * tightest
    return decoded
