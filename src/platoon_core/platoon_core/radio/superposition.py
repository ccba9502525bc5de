"""Superposed layers on one band: their order, their rates, and who can decode them."""

import bisect
import itertools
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
    gains: Sequence[float],
    powers: Sequence[float],
    band: float,
    noise: float,
    margin: float,
    residual: float = 0.0,
) -> list[float]:
    """Rates in bit/s of one carrier's layers, strongest first, at an outage target; eq. (11).

    R_j = w log2(1 + p_j g_j / (g_j (sum_{i<j} p_i + r sum_{i>j} p_i) + w N0 + c P))

    `noise` is N0, `margin` is c = ln(1/η) σ², and `residual` is r, which the paper lacks.
    """
    floor = band * noise + margin * sum(powers)
    if floor <= 0:
        return [0.0] * len(gains)
    rates, stronger, per_nat = [], 0.0, band / _LN2
    for layer, power in enumerate(powers):
        gain = gains[layer]
        others = stronger + residual * sum(powers[layer + 1 :]) if residual else stronger
        rates.append(per_nat * math.log1p(power * gain / (gain * others + floor)))
        stronger += power
    return rates


def decode(
    gains: Sequence[float],
    powers: Sequence[float],
    rates: Sequence[float],
    errors: Sequence[float],
    band: float,
    noise: float,
    residual: float = 0.0,
) -> list[bool]:
    """Whether each receiver of a carrier, strongest first, gets its own layer; eq. (5).

    Receiver n cancels every weaker layer j, weakest first, and then decodes its own. A share r,
    the `residual`, of each cancelled layer stays. Each layer needs

        p_j g_n / (g_n (sum_{i<j} p_i + r sum_{i>j} p_i) + w N0 + |Δh_n|² P)  >=  2^(R_j/w) - 1.

    So layer j tolerates a disturbance (w N0 + |Δh_n|² P) / g_n up to a limit of its own, and a
    receiver succeeds if it is within the limits of its layer and all the weaker ones.
    """
    stronger = [0.0, *itertools.accumulate(powers)]
    floor, total_power, tightest = band * noise, stronger[-1], math.inf
    decoded, weaker = [False] * len(gains), 0.0
    for n in range(len(gains) - 1, -1, -1):
        if band and (needed_sinr := math.expm1(rates[n] * _LN2 / band)):
            limit = powers[n] * _ROUNDING / needed_sinr - stronger[n] - residual * weaker
            tightest = limit if limit < tightest else tightest
        weaker += powers[n]
        decoded[n] = gains[n] > 0 and floor + errors[n] * total_power <= gains[n] * tightest
    return decoded
