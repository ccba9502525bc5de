"""From a solver's approximate plan to whole bits, exact powers and the best clocks for them.

Whatever the plan, the result keeps every limit. Plain loops, which `fast` compiles and the other
solvers call as they are.
"""

import math

import numpy as np

from platoon_core.radio.superposition import strongest_first
from platoon_core.slot import Decision
from platoon_core.solvers.powers import layer_powers, total_power
from platoon_core.solvers.problem import Problem, as_decision, per_link
from platoon_core.solvers.scaling import Scaled
from platoon_core.support.arrays import Array, Indices

# Shares of the band lie on a binary grid, so that they add up without rounding.
BAND_STEPS = 2.0**36


def recover(
    problem: Problem, scaled: Scaled, rate: Array, share: Array, power: Array
) -> tuple[Array, Array, Array, Array]:
    """Power, rate, band and clock in SI units, from a plan in scaled units.

    All three inputs are [sender, receiver]. Under NOMA a row of `share` repeats the sender's band,
    and a row of `power` its total power.
    """
    bits, cap = np.zeros(rate.shape), np.zeros(rate.shape)
    for k in range(len(rate)):
        for n in range(len(rate)):
            if scaled.snr[k, n] > 0 and rate[k, n] > scaled.bit / 2:
                bits[k, n] = rate[k, n] / scaled.bit
                if per_link(problem):
                    bits[k, n] = min(bits[k, n], problem.backlog[k, n])
                cap[k, n] = max(power[k, n], 0.0) * scaled.power_unit[k]
    watts, link_rate, band = realise_links(problem, bits, share, cap)
    return watts, link_rate, band, best_clocks(problem, link_rate)


def realise_links(
    problem: Problem, bits: Array, share: Array, planned_power: Array
) -> tuple[Array, Array, Array]:
    """Power, rate and band of each link, carrying as much of `bits` as the limits allow.

    Bands are real ones, in hertz. Under NOMA a row of them repeats the sender's.
    """
    vehicles = len(bits)
    power, carried = np.zeros((vehicles, vehicles)), np.zeros((vehicles, vehicles))
    band = _link_bands(problem, bits, share)
    for k in range(vehicles):
        if not band[k].any():
            continue
        wanted = bits[k] * min(1.0, problem.queue[k] / bits[k].sum())
        receivers = strongest_first(problem.gain[k])
        receivers = receivers[band[k][receivers] > 0]
        layers = 1 if problem.orthogonal else len(receivers)
        spare = problem.max_power[k]
        for first in range(0, len(receivers), layers):
            carrier, lead = receivers[first : first + layers], receivers[first]
            width, planned = band[k, lead], planned_power[k, lead]
            _cut_to_cap(problem, carrier, width, wanted)
            _fit(problem, k, carrier, wanted, width, planned, spare, carried[k])
            spare -= layer_powers(problem, problem.gain[k], carrier, carried[k], width, power[k])
        for n in receivers:
            band[k, n] = band[k, n] / problem.link_efficiency if carried[k, n] > 0 else 0.0
        if not problem.orthogonal:
            band[k] = band[k].max()
    return power, carried / problem.slot_duration, band


def _link_bands(problem: Problem, bits: Array, share: Array) -> Array:
    used = np.where((bits > 0) & (problem.gain > 0), np.maximum(share, 0.0), 0.0)
    total = 0.0
    for k in range(len(used)):
        total += used[k].sum() if problem.orthogonal else used[k].max()
    band: Array = np.floor(used / max(total, 1.0) * BAND_STEPS) / BAND_STEPS * problem.bandwidth
    return band


def _cut_to_cap(problem: Problem, carrier: Indices, band: float, wanted: Array) -> None:
    """Scale a carrier's bits down to the whole number that the cap lets its band carry."""
    most = np.floor(problem.max_spectral_efficiency * band * problem.slot_duration * (1 + 1e-12))
    total = 0.0
    for n in carrier:
        total += wanted[n]
    if total > most:
        for n in carrier:
            wanted[n] *= most / total


def _fit(
    problem: Problem,
    sender: int,
    carrier: Indices,
    wanted: Array,
    band: float,
    planned: float,
    spare: float,
    carried: Array,
) -> None:
    """Fill in the whole bits that one carrier sends.

    If they need more than the planned power, it spends more or sends less, whichever costs less.
    """
    gain, cap = problem.gain[sender], min(planned, spare)
    total = _round_down(carrier, wanted, 1.0, carried)
    needed = total_power(problem, gain, carrier, carried, band)
    if needed <= cap:
        return
    extra_cost = problem.energy_price[sender] * problem.slot_duration * (min(needed, spare) - cap)
    # Under OMA the sender's other links were planned to have the rest of its power.
    affordable = needed <= spare and (not problem.orthogonal or needed < cap + 1e-3 * spare)
    fits, too_much = 0.0, 1.0
    while (too_much - fits) * (total + 1) > 0.25:
        if affordable and extra_cost < (1 - too_much) * total:
            fits = 1.0
            break
        part = (fits + too_much) / 2
        _round_down(carrier, wanted, part, carried)
        if total_power(problem, gain, carrier, carried, band) > cap:
            too_much = part
        else:
            fits = part
    _round_down(carrier, wanted, fits, carried)


def _round_down(carrier: Indices, wanted: Array, part: float, carried: Array) -> float:
    """Round the sums from the weakest layer up: the power only falls, and under one bit is lost."""
    exact = whole = 0.0
    for n in carrier[::-1]:
        exact += wanted[n] * part
        carried[n] = np.floor(exact + 1e-6) - whole
        whole += carried[n]
    return whole


def best_clocks(problem: Problem, rate: Array) -> Array:
    """The optimal clocks, once the rates are fixed.

    Every vehicle works its queue down to a common level, which falls for as long as their marginal
    costs add up to less than one. One whose energy is free does all that it can.
    """
    vehicles, duration = len(rate), problem.slot_duration
    if per_link(problem):
        return np.zeros(vehicles)
    load, least, most = np.empty(vehicles), np.empty(vehicles), np.empty(vehicles)
    clock_per_bit = problem.cycles_per_bit / duration
    slope = 3 * problem.energy_price * problem.energy_coefficient * duration * clock_per_bit**3
    for k in range(vehicles):
        sent, received = rate[k].sum() * duration, rate[:, k].sum() * duration
        load[k] = problem.queue[k] + (1 - problem.outage_target) * (received - sent)
        limit = min(problem.max_frequency[k] / clock_per_bit[k], problem.queue[k] - np.rint(sent))
        most[k] = np.floor(limit + 1e-7)
        least[k] = math.sqrt(problem.queue_price[k] / slope[k]) if slope[k] > 0 else most[k]

    low, high = max((load - most).max(), 0.0), load.max()
    while high - low > 0.1 + 1e-12 * high:
        level, marginal_cost = (low + high) / 2, 0.0
        for k in range(vehicles):
            if load[k] - level > least[k]:
                marginal_cost += slope[k] * (load[k] - level) ** 2 - problem.queue_price[k]
        if marginal_cost > 1:
            low = level
        else:
            high = level
    work = np.minimum(np.rint(np.maximum(load - low, least)), most)
    return clocks_for(problem, work)


def clocks_for(problem: Problem, work: Array) -> Array:
    """The clocks at which whole numbers of bits take the whole slot; eq. (13)."""
    clock: Array = work * problem.cycles_per_bit / problem.slot_duration
    return np.minimum(clock, problem.max_frequency)


def without_offloading(problem: Problem) -> Decision:
    none = np.zeros(problem.gain.shape)
    return as_decision(problem, none, none, none, best_clocks(problem, none))
