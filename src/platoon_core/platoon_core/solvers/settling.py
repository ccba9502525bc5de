"""The step after every solver: it breaks ties under a cap, and allows for a residual.

Plain loops, which `fast` compiles and the other solvers call as they are.
"""

import math

import numpy as np

from platoon_core.solvers.problem import Problem, cost, has_ties
from platoon_core.solvers.recovery import best_clocks, realise_links
from platoon_core.solvers.ties import level_plan
from platoon_core.support.arrays import Array

# Decisions count as tied if their costs differ by no more than these bits, plus this share.
TIE_BITS, TIE_SHARE = 20.0, 1e-3
# What a sender may spend against a residual, over its power without one, before it sends less.
_POWER_FACTORS = (1.0, 3.0, 10.0, 100.0, 1e30)

Settled = tuple[Array, Array, Array, Array, float]  # power, rate, band, clock, and their cost


def settle(
    problem: Problem, power: Array, rate: Array, band: Array, frequency: Array, slack: float
) -> Settled:
    """The decision that stands in for a solver's, or one of infinite cost if none needs to.

    `band` is each sender's. `slack` is the most bits by which a tied decision may cost more.
    """
    hosts = len(rate)
    best = power, rate, power, frequency, math.inf
    allowed = np.empty((hosts, hosts))
    if has_ties(problem):
        bits, share, found = level_plan(problem, rate, band, frequency, slack / 2)
        if found:
            allowed[:] = math.inf
            tied = _realised(problem, bits, share, allowed)
            if tied[-1] <= cost(problem, power, rate, frequency) + slack:
                return tied
    if problem.sic_residual and not problem.orthogonal:
        share = np.empty((hosts, hosts))
        for factor in _POWER_FACTORS:
            for k in range(hosts):
                share[k] = band[k] / band.sum()
                allowed[k] = factor * power[k].sum()
            fitted = _realised(problem, rate * problem.slot_duration, share, allowed)
            best = fitted if fitted[-1] < best[-1] else best
    return best


def _realised(problem: Problem, bits: Array, share: Array, allowed_power: Array) -> Settled:
    power, rate, band = realise_links(problem, bits, share, allowed_power)
    frequency = best_clocks(problem, rate)
    return power, rate, band, frequency, cost(problem, power, rate, frequency)
