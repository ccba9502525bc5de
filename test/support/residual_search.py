"""The best decision that a general optimiser finds under a residual, written apart from ours.

The problem is not convex, so it starts from many points, on each set of links in turn.
"""

import itertools

import numpy as np
from scipy.optimize import minimize

from platoon_core.solvers.problem import pose

KBIT = 1e3


def least_found(slot, ours):
    """The least objective in bits. It also starts from `ours`, and so is at least as good."""
    senders, receivers = ours.rate.nonzero()
    starts = [(list(zip(senders, receivers, strict=True)), ours)] if len(senders) else []
    starts += [(links, None) for links in link_sets(slot)]
    return min(polished(slot, links, start) for links, start in starts)


def link_sets(slot):
    """Every way in which the longest queues can each send to some of the others."""
    order = np.argsort(-slot.queue, kind="stable").tolist()
    for count in range(1, slot.vehicles):
        senders, listeners = order[:count], order[count:]
        sizes = range(1, (slot.parameters.max_receivers or slot.vehicles) + 1)
        groups = [group for size in sizes for group in itertools.combinations(listeners, size)]
        for chosen in itertools.product(groups, repeat=count):
            yield [(k, n) for k, group in zip(senders, chosen, strict=True) for n in group]


def polished(slot, links, start):
    """The objective at a local optimum over these links' powers and bits, the bands and clocks."""
    p, hosts, count = slot.parameters, slot.vehicles, len(links)
    sender, receiver = np.transpose(links)
    gain, price = slot.gain[sender, receiver], pose(slot).energy_price * p.slot_duration / KBIT
    out_of, into = np.eye(hosts)[:, sender], np.eye(hosts)[:, receiver]
    together = sender[:, None] == sender
    stronger = together & (gain > gain[:, None])
    heard = stronger + p.sic_residual * (together & ~stronger & ~np.eye(count, dtype=bool))
    margin, queue = p.error_margin(p.outage_probability), slot.queue / KBIT
    symbols = p.bandwidth * p.slot_duration / KBIT

    def parts(x):
        nats, bits, share, work, longest = np.split(x, np.cumsum([count, count, hosts, hosts]))
        return np.exp(nats) * p.max_powers[sender], bits, share, work, longest[0]

    def objective(x):
        power, _, _, work, longest = parts(x)
        clock = work * KBIT * p.cycles_per_bit / p.slot_duration
        return longest + price @ (out_of @ power + p.energy_coefficient * clock**3)

    def slack(x):
        power, bits, share, work, longest = parts(x)
        noise = share[sender] * p.bandwidth * p.receiver_noise + margin * (together @ power)
        efficiency = p.link_efficiency * np.log2(1 + power / (heard @ power + noise / gain))
        left = queue - work + (1 - p.outage_probability) * ((into - out_of) @ bits)
        return np.hstack(
            [
                share[sender] * symbols * efficiency - bits,
                share * symbols * (p.max_spectral_efficiency or 100) - out_of @ bits,
                queue - work - out_of @ bits,
                longest - left,
                1 - out_of @ power / p.max_powers,
                1 - share.sum(),
            ]
        )

    power, bits = 0.01 ** (1 + (together & (gain < gain[:, None])).sum(axis=1)), np.ones(count)
    share = (out_of.any(axis=1) + 1e-6) / len(set(sender))
    if start:
        power = start.power[sender, receiver] / p.max_powers[sender]
        bits = start.rate[sender, receiver] * p.slot_duration / KBIT
        share = start.bandwidth / p.bandwidth + 1e-9
    first = np.hstack([np.log(power), bits, share, np.zeros(hosts), queue.max()])
    bounds = [(-40, 0)] * count + [(0, None)] * count + [(1e-9, 1)] * hosts
    bounds += [(0, most / KBIT) for most in p.full_clock_bits] + [(0, None)]
    limits = {"type": "ineq", "fun": slack}
    found = minimize(objective, first, method="SLSQP", bounds=bounds, constraints=limits).x
    return objective(found) * KBIT if slack(found).min() > -1e-4 else np.inf
