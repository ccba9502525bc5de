"""The one nonlinear constraint: a carrier's rates must fit its band and power.

    c = w ln(sum_j d_j exp(S_j / w)) - w ln(1 + g P / (w + e P)) <= 0

S_j adds the rates from layer j to the weakest, g is the weakest SNR, e the self-noise, and the
steps d_j add up to one. Both terms are perspectives, of a log-sum-exp and of a concave function.
In logarithms c is close to linear at high SNR, where the power itself is exponential in the rates.
"""

import math

from platoon_core.solvers.fast.cholesky import Matrix
from platoon_core.solvers.fast.program import Program
from platoon_core.support.arrays import Array

_LARGEST_EXPONENT = 50.0


def capacity(
    program: Program, block: int, x: Array, weight: float, gradient: Array, hessian: Matrix
) -> float:
    """Return c at a block's variables; fill in its gradient, and `weight` times its Hessian."""
    layers, diagonal, u, v, dense = hessian
    step = program.step[program.first[block] :]
    band, power = x[layers], x[layers + 1]
    inverse_band = 1 / band

    # The exponents S_j / w wait in u, and the terms of the sum in v.
    exponent = 0.0
    for j in range(layers - 1, -1, -1):
        exponent += x[j] * inverse_band
        u[j] = exponent
    shift, excess = max(exponent - _LARGEST_EXPONENT, 0.0), 0.0
    for j in range(layers):
        growth = math.expm1(u[j] - shift)
        excess += step[j] * growth
        v[j] = step[j] * (1 + growth)
    demand, mean = shift + math.log1p(excess), 0.0
    for j in range(layers):
        v[j] /= 1 + excess
        mean += v[j] * u[j]

    # The terms are now a distribution over the layers, and the Hessian is made of its moments.
    scale = weight * inverse_band
    below = moment = variance = 0.0
    for j in range(layers):
        term, deviation = v[j], u[j] - mean
        below += term
        moment += term * deviation
        variance += term * deviation**2
        gradient[j] = v[j] = below
        u[j] = scale * max(1 - below, 0.0)
        diagonal[j] = u[j] * v[j]
        dense[0, j], dense[1, j] = -scale * moment, 0.0

    snr, self_noise, density = program.weakest_snr[block], program.self_noise[block], power / band
    floor, total = 1 + self_noise * density, 1 + (self_noise + snr) * density
    supply, slope = math.log1p(snr * density / floor), snr / (floor * total)
    bend = scale * slope * ((self_noise + snr) / total + self_noise / floor)
    gradient[layers], gradient[layers + 1] = demand - mean - supply + slope * density, -slope
    diagonal[layers], diagonal[layers + 1] = scale * variance + bend * density**2, bend
    dense[1, layers] = -bend * density
    return float(band * (demand - supply))
