"""The problem in units that keep its numbers near one, without the links that cannot pay.

Plain loops, which `fast` compiles and the other solvers call as they are.
"""

import math
from typing import NamedTuple

import numpy as np

from platoon_core.solvers.problem import Problem, per_link
from platoon_core.support.arrays import Array

# Among optima we prefer less energy. So a whole slot at full power and clock costs at least this
# many bits, plus this share of the queue that no decision can clear.
_TIE_BREAK_BITS = 4.0
_TIE_BREAK_SHARE = 1e-4
_LEAST_LINK_BITS = 0.05


class Scaled(NamedTuple):
    """Data in units of W0 τ / ln 2 bits, so that rate over band is in nats; band in units of W0.

    Each sender has a unit of power of its own: the most that it could be worth spending.
    """

    bit: float  # one bit, in units of data
    tie_break: float  # the most that the preference for less energy adds to the objective
    queue: Array
    queue_floor: float  # the longest queue cannot end below this
    max_work: Array
    work_cost: Array  # times work cubed
    power_unit: Array  # watts
    power_cost: Array
    snr: Array  # [sender, receiver] at one unit of power on the whole band; zero if left out
    self_noise: Array  # the outage margin c P, against the noise of the whole band
    max_rate: Array  # [sender, receiver]
    max_nats: float  # the cap on a carrier's rate over its band; infinite for none


def scale(problem: Problem, relaxed: bool = False) -> Scaled:
    """The problem in scaled units.

    `relaxed` is the paper's own form, in which a vehicle may use more bits than it holds.
    """
    vehicles, duration = len(problem.queue), problem.slot_duration
    unit = problem.bandwidth * duration / math.log(2)
    noise = problem.bandwidth * problem.noise_density
    success = 1 - problem.outage_target
    max_nats = problem.max_spectral_efficiency * math.log(2)
    clock_per_work = unit * problem.cycles_per_bit / duration
    queue = problem.queue / unit
    held = np.full(vehicles, queue.sum()) if relaxed else queue
    max_work = np.minimum(problem.max_frequency / clock_per_work, held)
    by_link = per_link(problem)
    uncleared = 0.0 if by_link else max((queue - max_work).mean(), 0.0)
    tie_break = _TIE_BREAK_BITS + _TIE_BREAK_SHARE * uncleared * unit

    work_cost, power_cost = np.zeros(vehicles), np.zeros(vehicles)
    power_unit = problem.max_power.copy()
    snr, max_rate = np.zeros((vehicles, vehicles)), np.zeros((vehicles, vehicles))
    queue_floor = added = 0.0
    for k in range(vehicles):
        if by_link and held[k] == 0:
            continue
        max_power = problem.max_power[k]
        full_watts = max_power + problem.energy_coefficient[k] * problem.max_frequency[k] ** 3
        watt_cost = max(problem.energy_price[k] * duration, tie_break / full_watts) / unit
        work_cost[k] = watt_cost * problem.energy_coefficient[k] * clock_per_work[k] ** 3
        # No bit is worth more than this, which bounds the clock and the power that can pay.
        bit_value = problem.reward[k].max() if by_link else 1 + problem.queue_price[k]
        max_work[k] = min(max_work[k], 2 * math.sqrt(bit_value / (3 * work_cost[k])))
        if held[k] > 0:
            power_unit[k] = min(max_power, 2 * bit_value * min(held[k], 1.0) / watt_cost)
            added += max(tie_break - problem.energy_price[k] * duration * full_watts, 0.0) / unit
        power_cost[k] = watt_cost * power_unit[k]
        for n in range(vehicles):
            if problem.gain[k, n] == 0:
                continue
            signal = problem.gain[k, n] * power_unit[k]
            capacity = math.log1p(signal / (noise + problem.error_margin * power_unit[k]))
            most = min(capacity, max_nats, held[k])
            worth = success * (bit_value - problem.queue_price[n])
            if by_link:
                most, worth = min(most, problem.backlog[k, n] / unit), problem.reward[k, n]
            pays = worth * signal > power_cost[k] * noise  # the first bit on a link is its cheapest
            if n != k and pays and most * unit > _LEAST_LINK_BITS:
                snr[k, n], max_rate[k, n] = signal / noise, most
        most_sent = min(max_rate[k].sum(), max_nats) if problem.orthogonal else max_rate[k].max()
        queue_floor = max(queue_floor, queue[k] - max_work[k] - success * most_sent)

    self_noise = problem.error_margin * power_unit / noise
    return Scaled(
        1 / unit,
        added,
        queue,
        0.0 if by_link else queue_floor,
        max_work,
        work_cost,
        power_unit,
        power_cost,
        snr,
        self_noise,
        max_rate,
        max_nats,
    )
