"""Finds the levels of the energy queues at which the vehicles spend their budgets."""

import functools

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.settling.pilot import Pilot
from platoon_core.slot import Parameters, affordable_clocks
from platoon_core.support.arrays import Array

Levels = tuple[float, ...]  # [host] joules

_ROUNDS = (1, 1, 2, 4, 8, 8)  # their lengths, in the pilot's shortest
_AVERAGED_FROM = 4  # the length from which rounds are averaged
_SLACK = 0.9  # the share of its budget below which a vehicle leaves some unspent
_TOLERANCE = 0.01
_HIGHEST = 1e15  # stands in for the infinite level of a budget of zero


def energy_levels(run: Scenario) -> Levels:
    """Where each host's energy queue starts."""
    return levels_of(pilot) if (pilot := Pilot.of(run)) else (0.0,) * run.hosts


@functools.lru_cache(maxsize=256)
def levels_of(pilot: Pilot) -> Levels:
    """A bit's energy is about inversely proportional to U, so each round scales U by E / E₀."""
    levels, budgets = _ceilings(pilot.scenario), np.array(pilot.scenario.by_host("energy_budget"))
    sought = (budgets > 0) & (budgets < np.inf)
    budgets, averaged = budgets[sought], 0
    share, stride = np.zeros_like(budgets), np.ones_like(budgets)
    for number, length in enumerate(_ROUNDS):
        queue, spent = (each[:, sought] for each in pilot.play(levels, length, number))
        earlier, share, before = share, spent.mean(axis=0) / budgets, levels[sought]
        # One that spends hardly more at a lower level is not held back there, so we go down faster.
        stride = np.where((share < _SLACK) & (share <= earlier**0.75), 2 * stride, 1)
        found = queue.mean(axis=0) * share**stride
        if length >= _AVERAGED_FROM:
            averaged += length
            found = np.where(stride > 1, found, before + (found - before) * length / averaged)
        found[(share < _SLACK) & ~queue.all(axis=0)] = 0  # its budget does not bind
        levels[sought] = np.minimum(found, _HIGHEST)
        # A queue of fewer slots' budgets than the round had slots has settled by itself.
        settled = (found < budgets * len(queue)) & ((share > 1 / 2) | (found == 0))
        if number > 1 and (settled | np.isclose(found, before, _TOLERANCE, 0)).all():
            break
    return tuple(levels.tolist())


def _ceilings(scenario: Scenario) -> Array:
    """[host] The level at which it can compute in every slot:  U = V / (3 ξ ε f²)."""
    p = Parameters.of(scenario)
    slope = 3 * p.energy_coefficient * p.cycles_per_bit * affordable_clocks(scenario) ** 2
    levels = p.lyapunov_weight / np.maximum(slope, p.lyapunov_weight / _HIGHEST)
    return np.where(np.isfinite(scenario.by_host("energy_budget")), levels, 0.0)
