"""The one rule that chooses among a slot's many optima under a cap.

The cap fixes how much the long queues can send, and only a little radio energy decides who gets
it. But the choice matters to later slots. So each sender, the largest first, keeps its total and
shares it anew. Of the splits that cost about as little as its cheapest, it takes the one that
leaves the most level queues, which is the least sum of their squares.

A split is priced at the power that OMA needs for it, under NOMA too. At its own lower price NOMA
would afford more splits, and would gain a lead that grows with our idea of a tie.

Plain loops, which `fast` compiles and the other solvers call as they are.
"""

import math

import numpy as np

from platoon_core.radio.superposition import strongest_first
from platoon_core.solvers.powers import total_power
from platoon_core.solvers.problem import Problem
from platoon_core.support.arrays import Array, Indices

_LEAST_BITS = 10.0  # fewer are a solver's noise, and make no sender


def level_plan(
    problem: Problem, rate: Array, band: Array, frequency: Array, slack: float
) -> tuple[Array, Array, bool]:
    """Bits and shares of the band, [sender, receiver], and whether every sender had a split.

    `band` is each sender's. The splits may cost `slack` bits more than the cheapest ones.
    """
    hosts, duration, success = len(rate), problem.slot_duration, 1 - problem.outage_target
    load, total = np.empty(hosts), np.empty(hosts)
    longest = 0.0
    for k in range(hosts):
        load[k] = problem.queue[k] - frequency[k] * duration / problem.cycles_per_bit[k]
        total[k] = (rate[k].sum() - rate[:, k].sum()) * duration
        longest = max(longest, load[k] - success * total[k])
    all_bits = all_band = 0.0
    for k in range(hosts):
        # Bits that take a queue below the longest gain nothing, and solvers differ in them.
        total[k] = np.rint(min(total[k], (load[k] - longest) / success))
        if total[k] < _LEAST_BITS:
            total[k] = 0.0
        else:
            all_bits, all_band = all_bits + total[k], all_band + band[k]

    bits, share = np.zeros((hosts, hosts)), np.zeros((hosts, hosts))
    for k in strongest_first(total):
        if total[k] == 0:
            break
        own_share, own_slack = band[k] / all_band, slack * total[k] / all_bits
        if not _split(problem, k, total, load, own_share, longest + slack, own_slack, bits[k]):
            return bits, share, False
        for n in range(hosts):
            load[n] += success * bits[k, n]
            share[k, n] = own_share * (bits[k, n] / total[k] if problem.orthogonal else 1.0)
    return bits, share, True


def _split(
    problem: Problem,
    sender: int,
    total: Array,
    load: Array,
    share: float,
    ceiling: float,
    slack: float,
    bits: Array,
) -> bool:
    """Fill in one sender's bits, unless no split keeps its power and stays below the `ceiling`.

    The splits are these: among its strongest listener, its two strongest and so on, it fills up
    the shortest queue, or as many of the shortest as it may send to.
    """
    gain, success, band = problem.gain[sender], 1 - problem.outage_target, share * problem.bandwidth
    listeners = strongest_first(gain)
    count = 0
    for n in listeners:
        if gain[n] > 0 and total[n] == 0:
            listeners[count] = n
            count += 1
    splits = np.zeros((2 * count, len(gain)))
    costs, squares = np.full(2 * count, math.inf), np.zeros(2 * count)
    shortest, most = listeners.copy(), problem.max_receivers or count
    for reach in range(count):
        place = _insert(shortest, reach, load)
        for row, receivers in ((2 * reach, min(most, reach + 1)), (2 * reach + 1, 1)):
            if place >= receivers:
                continue  # the split of a shorter reach
            level = _fill_up(shortest[:receivers], load, total[sender], success, splits[row])
            apart = watts = _watts_apart(problem, gain, listeners[: reach + 1], splits[row], band)
            if not problem.orthogonal:
                watts = total_power(problem, gain, listeners[: reach + 1], splits[row], band)
            if level <= ceiling and watts <= problem.max_power[sender] and apart < math.inf:
                joules = max(watts, apart) * problem.slot_duration  # a residual makes NOMA dearer
                costs[row] = problem.energy_price[sender] * joules
                for n in shortest[:receivers]:
                    squares[row] += splits[row, n] * (level + load[n])

    best, least = -1, costs.min() if count else math.inf
    for row in range(2 * count):
        if costs[row] <= least + slack and (best < 0 or squares[row] < squares[best]):
            best = row
    if least == math.inf:
        return False
    for n in range(len(gain)):
        bits[n] = splits[best, n]
    return True


def _insert(shortest: Indices, place: int, load: Array) -> int:
    """Move the host at `place` before those with longer queues, and return where it ends."""
    host = shortest[place]
    while place and load[shortest[place - 1]] > load[host] + _LEAST_BITS:
        shortest[place] = shortest[place - 1]
        place -= 1
    shortest[place] = host
    return place


def _fill_up(shortest: Indices, load: Array, total: float, success: float, bits: Array) -> float:
    """Pour a total into these queues, shortest first, and return the level that they reach."""
    level, held, count = math.inf, success * total, 0
    while count < len(shortest) and load[shortest[count]] < level:
        held += load[shortest[count]]
        count += 1
        level = held / count
    for n in shortest[:count]:
        bits[n] = max(level - load[n], 0.0) / success
    return level


def _watts_apart(
    problem: Problem, gain: Array, listeners: Indices, bits: Array, band: float
) -> float:
    """The power for a split under OMA, whose links share the sender's band as they do its bits."""
    watts, band_per_bit = 0.0, band / bits.sum()
    for place, n in enumerate(listeners):
        if bits[n] > 0:
            own = listeners[place : place + 1]
            watts += total_power(problem, gain, own, bits, band_per_bit * bits[n])
    return watts
