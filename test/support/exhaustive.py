"""The best choice of links, by trying them all, and how far a solver's own choice is from it."""

import itertools

import numpy as np

from platoon_core.engine import Engine
from platoon_core.loading import load_scenario
from platoon_core.solvers.fast import FastSolver
from platoon_core.solvers.problem import cost


def busy_highway_slots(count, every, **settings):
    """Slots of five cars in closed loop, in which one holds more than it can compute alone."""
    slots = []
    with Engine(load_scenario("highway", vehicles=5, slots=10**6, **settings)) as engine:
        while len(slots) < count * every:
            slot = engine.observe()
            if np.any(slot.queue > slot.parameters.full_clock_bits):
                slots.append(slot)
            engine.step()
    return slots[::every]


def cost_of(problem, decision):
    return cost(problem, decision.power, decision.rate, decision.frequency)


def least_cost(problem):
    solver = FastSolver()
    return min(
        cost_of(problem, solver.solve(problem._replace(gain=problem.gain * links)))
        for links in _fullest_choices(problem)
    )


def excess(problem, decision, least):
    """As a share of the least cost, forgiving the two bits that rounding can cost."""
    return max(cost_of(problem, decision) - least - 2, 0) / max(least, 1)


def _fullest_choices(problem):
    """Every set of links within the limits is part of one of these, since a link may stay idle."""
    everyone = range(len(problem.queue))
    holders = np.flatnonzero(problem.queue).tolist()
    groups = [holders]
    if problem.half_duplex:
        groups = [g for size in everyone for g in itertools.combinations(holders, size)]
    for senders in groups:
        options = []
        for sender in senders:
            deaf = senders if problem.half_duplex else [sender]
            listeners = [n for n in everyone if n not in deaf]
            most = min(problem.max_receivers or len(listeners), len(listeners))
            options.append(itertools.combinations(listeners, most))
        for choice in itertools.product(*options):
            links = np.zeros(problem.gain.shape)
            for sender, receivers in zip(senders, choice, strict=True):
                links[sender, list(receivers)] = 1
            yield links
