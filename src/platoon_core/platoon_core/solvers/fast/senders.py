"""Who is likely to send, and to whom. Other senders stay out until prices call them.

Let λ be the multipliers of the queues' rows, and μ that of the band's. Then a unit of rate from k
to n is worth  v_n = (1 - η) (λ_k + queue_price_k - λ_n - queue_price_n).  At a cost π of power, the
most that k could earn on a unit of band is

    max  sum_j (v_j - v_(j-1)) S_j - π Δ_j (exp(S_j) - 1),    cap >= S_1 >= S_2 >= ... >= 0,

in the terms of docs/solvers.md. That leaves out the estimation error, OMA's separate bands and the
limits on power and queue, each of which only lowers it. What it exceeds μ by is k's profit. There
is one unit of band, so all who stay out could lower the optimum by at most the largest profit.
"""

import math

import numpy as np

from platoon_core.radio.superposition import strongest_first
from platoon_core.solvers.fast.program import Senders
from platoon_core.solvers.problem import Problem, per_link
from platoon_core.solvers.scaling import Scaled
from platoon_core.support.arrays import Array

_SMALL_PLATOON = 16  # up to here, one solve with everyone is quick


def _only_guides_the_choice(problem: Problem, scaled: Scaled) -> bool:
    """Whether this is a large platoon under a cap, whose senders will keep only a few links.

    Elsewhere the program stays whole, since it is small or its senders may use every link.
    """
    large = len(scaled.queue) > _SMALL_PLATOON
    return large and problem.max_receivers > 0 and scaled.max_nats < np.inf


def likely_senders(problem: Problem, scaled: Scaled) -> Senders:
    """Those who start in the program, who are never nobody.

    In a large platoon they have at least the mean queue. Where the solve only guides the choice of
    links, they instead stand above the level which the longest queue can get down to.
    """
    if len(scaled.queue) <= _SMALL_PLATOON or per_link(problem):  # which has no λ
        return np.ones(len(scaled.queue), np.bool_)
    least = scaled.queue.mean()
    if _only_guides_the_choice(problem, scaled):
        least = _floor(problem, scaled) or least
    linked = np.array([row.any() for row in scaled.snr])
    likely: Senders = linked & (scaled.queue >= min(least, scaled.queue[linked].max()))
    return likely


def drop_needless_links(problem: Problem, scaled: Scaled, senders: Senders) -> None:
    """Take out of `scaled` the senders' links that cannot lower the optimum.

    A cap bounds what all senders together can move. A short queue has room for what leaves it below
    the longest. Once a sender's strongest listeners have room for all that moves, bits for a weaker
    one could as well go to them, for less power. It keeps that room for each receiver it may use.
    """
    if not _only_guides_the_choice(problem, scaled):
        return
    most_moved = (1 - problem.outage_target) * scaled.max_nats
    room = np.minimum(np.maximum(_floor(problem, scaled) - scaled.queue, 0.0) / most_moved, 1.0)
    room *= problem.queue_price == problem.queue_price.min()
    for k in range(len(senders)):
        if senders[k] and room.any():
            stronger = 0.0
            for n in strongest_first(scaled.snr[k]):
                if stronger >= problem.max_receivers:
                    scaled.snr[k, n] = 0.0
                stronger += room[n]


def _floor(problem: Problem, scaled: Scaled) -> float:
    """The least that the longest queue can be under a cap, as the long ones share one band."""
    least_left = scaled.queue - scaled.max_work
    floor, held = scaled.queue_floor, -(1 - problem.outage_target) * scaled.max_nats
    for count, k in enumerate(strongest_first(least_left)):
        held += least_left[k]
        floor = max(floor, held / (count + 1))
    return floor


def profits(problem: Problem, scaled: Scaled, senders: Senders, prices: Array) -> Array:
    """[vehicle] What each would gain by joining the senders. `prices` holds λ, then μ."""
    vehicles = len(senders)
    profit = np.zeros(vehicles)
    for k in range(vehicles):
        if not senders[k]:
            profit[k] = max(_earnings(problem, scaled, k, prices) - prices[vehicles], 0.0)
    return profit


def _earnings(problem: Problem, scaled: Scaled, sender: int, prices: Array) -> float:
    """The most that a sender could earn on a unit of band.

    The layers that pay are the corners of the concave hull of the points (1 / snr_n, v_n).
    Along it the best S_j, the logarithm of the slope over π, falls from layer to layer by itself.
    """
    snr, power_cost = scaled.snr[sender], scaled.power_cost[sender]
    own_price = prices[sender] + problem.queue_price[sender]
    earned = last_noise = last_value = 0.0
    while True:
        steepest, next_noise, next_value = power_cost, last_noise, last_value
        for n in range(len(snr)):
            value = (1 - problem.outage_target) * (own_price - prices[n] - problem.queue_price[n])
            if snr[n] > 0 and value > last_value:
                # Rounding can put a point of the hull's last edge a hair before its end.
                slope = (value - last_value) / max(1 / snr[n] - last_noise, 1e-15 * last_noise)
                if slope > steepest:
                    steepest, next_noise, next_value = slope, 1 / snr[n], value
        if next_value == last_value:
            return earned
        nats = min(math.log(steepest / power_cost), scaled.max_nats)
        earned += (next_value - last_value) * (nats - math.expm1(nats) * power_cost / steepest)
        last_noise, last_value = next_noise, next_value
