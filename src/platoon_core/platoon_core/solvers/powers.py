"""The least powers with which a carrier's layers carry their bits: the inverse of eq. (11).

Layer j needs the SINR γ_j = 2^(R_j/w) - 1. With a residual r of the layers that it cancels,

    p_j = γ_j / (1 + r γ_j)  ((1 - r) sum_{i<j} p_i + r P + (w N0 + c P) / g_j).

That is linear in the total power P. Plain loops, which `fast` compiles.
"""

import math

from platoon_core.solvers.problem import Problem
from platoon_core.support.arrays import Array, Indices

_MOST_NATS = 200.0


def layer_powers(
    problem: Problem, gain: Array, carrier: Indices, carried: Array, band: float, power: Array
) -> float:
    """Fill in one carrier's powers, and return their sum."""
    total = total_power(problem, gain, carrier, carried, band)
    floor, stronger = band * problem.noise_density + problem.error_margin * total, 0.0
    cancelling = _cancelling_layers(carrier, carried)
    for layer, n in enumerate(carrier):
        residual = problem.sic_residual if layer < cancelling else 0.0
        sinr = math.expm1(carried[n] / problem.slot_duration * math.log(2) / band)
        others = (1 - residual) * stronger + residual * total
        power[n] = sinr / (1 + residual * sinr) * (others + floor / gain[n])
        stronger += power[n]
    return stronger


def total_power(
    problem: Problem, gain: Array, carrier: Indices, carried: Array, band: float
) -> float:
    """P = w N0 F / (1 - c F - G), or infinity if no power is enough.

    F is the power needed against unit noise, and G that against the residual of unit power.
    """
    against_noise = against_residual = 0.0
    cancelling = _cancelling_layers(carrier, carried)
    for layer, n in enumerate(carrier):
        nats = carried[n] / problem.slot_duration * math.log(2) / band
        if nats > _MOST_NATS or against_noise > 1e100:
            return math.inf
        residual, sinr = problem.sic_residual if layer < cancelling else 0.0, math.expm1(nats)
        factor = sinr / (1 + residual * sinr)
        against_noise += factor * ((1 - residual) * against_noise + 1 / gain[n])
        against_residual += factor * ((1 - residual) * against_residual + residual)
    self_made = problem.error_margin * against_noise + against_residual
    if self_made >= 1:
        return math.inf
    return band * problem.noise_density * against_noise / (1 - self_made)


def _cancelling_layers(carrier: Indices, carried: Array) -> int:
    """How many layers come before the last one that has bits, and so have something to cancel."""
    last = len(carrier) - 1
    while last > 0 and carried[carrier[last]] == 0:
        last -= 1
    return last
