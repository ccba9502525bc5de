"""One slot's problem, P2 of the paper, or the allocation for whole tasks; priced in bits."""

import functools
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from platoon_core.slot import Decision, Parameters, Slot
from platoon_core.support.arrays import Array

# Stands in for V = 0: so small that any energy with a price is too dear for a single bit.
_LEAST_WEIGHT = 1e-100
_NO_LINKS = np.zeros((0, 0))

Demand = tuple[int, int, int, float]  # sender, receiver, backlog in bits, and reward for a bit


class Problem(NamedTuple):
    """A slot's problem:  minimise  max_k L_k + sum_k (energy_price_k E_k + queue_price_k L_k).

    L is the expected outstanding queue and E the energy of the slot. The paper's problem, divided
    by V, has energy_price = U / V and no queue price. A tuple, so that compiled code can take it.

    With a `backlog` for each link, the objective is that of `pose_links` instead.

    The link efficiency α is folded in: α w log(1 + p g / (w N)) is Shannon's rate on a band α w
    with noise N / α. So bands here are α times the real ones, until `realise_links`.
    """

    queue: Array
    gain: Array
    energy_price: Array
    queue_price: Array
    max_frequency: Array
    backlog: Array  # [sender, receiver] whole bits; empty in the paper's problem
    reward: Array  # [sender, receiver] for a bit sent, so with the factor 1 - η; empty likewise
    orthogonal: bool
    cycles_per_bit: Array
    energy_coefficient: Array
    max_power: Array
    slot_duration: float
    bandwidth: float
    noise_density: float
    outage_target: float
    error_margin: float
    link_efficiency: float
    max_spectral_efficiency: float  # infinite for no limit
    half_duplex: bool
    max_receivers: int  # zero for no limit
    sic_residual: float  # which only `ResidualPlanner` and `realise_links` allow for
    weight: float  # V, which turns bits back into the paper's objective


def pose(
    slot: Slot,
    *,
    orthogonal: bool = False,
    outage_target: float | None = None,
    energy_price: Array | None = None,
    queue_price: Array | None = None,
) -> Problem:
    """The paper's problem for a slot, or a variant with another target or other prices."""
    p = slot.parameters
    target = p.outage_probability if outage_target is None else outage_target
    return Problem(
        _own(slot.queue),
        _own(slot.gain_at(target)),
        _energy_price(slot) if energy_price is None else _own(energy_price),
        np.zeros(slot.vehicles) if queue_price is None else _own(queue_price),
        _own(p.max_frequencies),
        _NO_LINKS,
        _NO_LINKS,
        bool(orthogonal),
        *_constants(p, target),
    )


def pose_links(
    slot: Slot,
    demands: Iterable[Demand],
    *,
    orthogonal: bool = False,
    outage_target: float | None = None,
) -> Problem:
    """The problem of sending backlogs:

        minimise  sum_k (U_k / V) P_k τ - (1 - η) sum_kn reward_kn bits_kn,  with bits <= backlog

    The links must keep half duplex and `max_receivers`. No clock runs, and `slot.queue` is unused.
    """
    p, hosts = slot.parameters, slot.vehicles
    target, planned = outage_target or p.outage_probability, slot.gain_at(outage_target)
    queue, none, shape = np.zeros(hosts), np.zeros(hosts), (hosts, hosts)
    gain, backlog, reward = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    for sender, receiver, bits, worth in demands:
        link = sender, receiver
        gain[link], backlog[link] = planned[link], bits
        reward[link] = worth * (1 - target)
        queue[sender] += bits
    arrays = queue, gain, _energy_price(slot), none, none, backlog, reward
    return Problem(*arrays, bool(orthogonal), *_constants(p, target))


def _energy_price(slot: Slot) -> Array:
    return _own(slot.energy_queue) / max(slot.parameters.lyapunov_weight, _LEAST_WEIGHT)


@functools.lru_cache(maxsize=64)
def _constants(p: Parameters, outage_target: float) -> tuple[Any, ...]:
    """The last fields of a problem, which are the same in every slot."""
    return (
        _own(p.cycles_per_bit),
        _own(p.energy_coefficient),
        _own(p.max_powers),
        float(p.slot_duration),
        float(p.bandwidth * p.link_efficiency),
        float(p.receiver_noise / p.link_efficiency),
        float(outage_target),
        p.error_margin(outage_target),
        float(p.link_efficiency),
        float(p.max_spectral_efficiency / p.link_efficiency or math.inf),
        bool(p.half_duplex),
        int(p.max_receivers),
        float(p.sic_residual),
        float(p.lyapunov_weight),
    )


def per_link(problem: Problem) -> bool:
    """Whether it is the problem of `pose_links`."""
    return len(problem.backlog) > 0


def has_ties(problem: Problem) -> bool:
    """Whether a cap may leave it with many optima. Backlogs cannot be rerouted, so have none."""
    return problem.max_spectral_efficiency < math.inf and not per_link(problem)


def _own(values: Array) -> Array:
    """A copy that is always of one kind, or numba would compile the solver again for each kind."""
    return np.array(values, np.float64, order="C")


def cost(problem: Problem, power: Array, rate: Array, frequency: Array) -> float:
    """The objective, in bits; eq. (26) gives the expected queues. Rewards make it negative."""
    if per_link(problem):
        terms = problem.energy_price.reshape(-1, 1) * power - problem.reward * rate
        return float((terms * problem.slot_duration).sum())
    longest = priced = 0.0
    for k in range(len(frequency)):
        net_rate = (1 - problem.outage_target) * (rate[:, k].sum() - rate[k].sum())
        work_rate = frequency[k] / problem.cycles_per_bit[k]
        left = problem.queue[k] + (net_rate - work_rate) * problem.slot_duration
        watts = power[k].sum() + problem.energy_coefficient[k] * frequency[k] ** 3
        priced += problem.energy_price[k] * watts * problem.slot_duration
        priced += problem.queue_price[k] * left
        longest = max(longest, left)
    return longest + priced


def as_decision(
    problem: Problem, power: Array, rate: Array, band: Array, frequency: Array
) -> Decision:
    """The decision for these clocks, and for links as `realise_links` gives them."""
    bandwidth = band if problem.orthogonal else band[:, 0].copy()
    return Decision(power, rate, bandwidth, frequency, problem.outage_target)


def cheapest(problem: Problem, decisions: list[Decision]) -> Decision:
    return min(decisions, key=lambda each: cost(problem, each.power, each.rate, each.frequency))
