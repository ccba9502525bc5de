"""The one nonlinear constraint: a carrier's rates must fit its band and power.

    c = w ln(sum_j d_j exp(S_j / w)) - w ln(1 + g P / (w + e P)) <= 0

S_j adds the rates from layer j to the weakest, g is the weakest SNR, e the self-noise, and the
steps d_j add up to one. Both terms are perspectives, of a log-sum-exp and of a concave function.
In logarithms c is close to linear at high SNR, where the power itself is exponential in the rates.
"""

import math

from platoon_core.slot import Array
from platoon_core.solvers.fast.program import Program

_LARGEST_EXPONENT = 50.0


def capacity(
    program: Program, block: int, x: Array, weight: float, gradient: Array, hessian: Array
) -> float:
    """Return c; fill in its gradient, and the lower triangle of `weight` times its Hessian."""
    start = program.first[block]
    layers = program.first[block + 1] - start - 2
    band, power = x[start + layers], x[start + layers + 1]
    inverse_band = 1 / band

    # The exponents u_j wait in the Hessian's band row, and the terms in the gradient.
    exponent = 0.0
    for j in range(layers - 1, -1, -1):
        exponent += x[start + j] * inverse_band
        hessian[block, layers, j] = exponent
    shift, excess = max(exponent - _LARGEST_EXPONENT, 0.0), 0.0
    for j in range(layers):
        growth = math.expm1(hessian[block, layers, j] - shift)
        excess += program.step[start + j] * growth
        gradient[start + j] = program.step[start + j] * (1 + growth)
    demand, mean = shift + math.log1p(excess), 0.0
    for j in range(layers):
        gradient[start + j] /= 1 + excess
        mean += gradient[start + j] * hessian[block, layers, j]

    # The terms are now a distribution over the layers, and the Hessian is made of its moments.
    scale = weight * inverse_band
    below = moment = variance = 0.0
    for j in range(layers):
        term, deviation = gradient[start + j], hessian[block, layers, j] - mean
        below += term
        moment += term * deviation
        variance += term * deviation**2
        gradient[start + j] = below
        above = scale * max(1 - below, 0.0)
        for i in range(j + 1):
            hessian[block, j, i] = gradient[start + i] * above
        hessian[block, layers, j], hessian[block, layers + 1, j] = -scale * moment, 0.0

    snr, self_noise, density = program.weakest_snr[block], program.self_noise[block], power / band
    floor, total = 1 + self_noise * density, 1 + (self_noise + snr) * density
    supply, slope = math.log1p(snr * density / floor), snr / (floor * total)
    bend = scale * slope * ((self_noise + snr) / total + self_noise / floor)
    gradient[start + layers] = demand - mean - supply + slope * density
    gradient[start + layers + 1] = -slope
    hessian[block, layers, layers] = scale * variance + bend * density**2
    hessian[block, layers + 1, layers] = -bend * density
    hessian[block, layers + 1, layers + 1] = bend
    return float(band * (demand - supply))
