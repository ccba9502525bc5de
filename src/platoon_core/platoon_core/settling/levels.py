"""Finds the levels of the energy queues at which the vehicles spend their budgets."""

import functools

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.settling.pilot import Pilot
from platoon_core.slot import Parameters, affordable_clocks
from platoon_core.support.arrays import Array

Levels = tuple[float, ...]  # [host] joules

# Each round's length, its haste (see `Pilot.play`), and its weight against the rounds before.
_ROUNDS = ((1, 1, 1), (1, 2, 1), (2, 3, 1), (4, 3, 1), (8, 2, 1), (8, 1, 0.5))
# Promises can make the energy deaf to U over a wide range. While the platoon still overspends,
# further rounds raise its levels by a power of that share.
_FURTHER_ROUNDS, _OVERSPENT, _BOOST = ((8, 2, 1),) * 6, 1.04, 3
_CLOSE = 1.6  # the ratio of two levels that chance can explain
_SLACK = 0.9  # the share of its budget below which a vehicle leaves some unspent
_HIGHEST = 1e15  # stands in for the infinite level of a budget of zero


def energy_levels(run: Scenario) -> Levels:
    """Where each host's energy queue starts."""
    return levels_of(pilot) if (pilot := Pilot.of(run)) else (0.0,) * run.hosts


@functools.lru_cache(maxsize=256)
def levels_of(pilot: Pilot) -> Levels:
    """A bit's energy is about inversely proportional to U, so a round scales U by E / E₀."""
    levels, budgets = _ceilings(pilot.scenario), np.array(pilot.scenario.by_host("energy_budget"))
    sought, whole = (budgets > 0) & (budgets < np.inf), pilot.scenario.pieces
    for number, (length, haste, weight) in enumerate(_ROUNDS + _FURTHER_ROUNDS):
        queue, spent, present = pilot.play(levels, length, haste, number)[:, :, sought]
        share = spent.sum(axis=0) / np.maximum(present.sum(axis=0), 1) / budgets[sought]
        slack = (share < _SLACK) & ~queue.all(axis=0)  # its budget does not bind
        found = np.minimum(queue.mean(axis=0) * share, _HIGHEST)
        levels[sought] += (found - levels[sought]) * np.where(slack, 1, weight)
        # A queue of fewer slots' budgets than the round had slots has settled by itself.
        if quick := number > 1 and (found < budgets[sought] * len(queue)).all():
            break
        if number + 1 >= len(_ROUNDS):
            if slack.all() or not whole or (common := share[~slack].mean()) < _OVERSPENT:
                break
            levels[sought] *= min(common**_BOOST, 1.5)
    seen, found = present.any(axis=0), levels[sought] * ~slack
    # One that joins the platoon later is taken to be like the others.
    levels[sought] = np.where(seen, found, found[seen].mean() if seen.any() else 0)
    if whole and not quick:
        vehicles = pilot.scenario.vehicles
        kinds = np.c_[_ceilings(pilot.scenario)[:vehicles], budgets[:vehicles], pilot.bits]
        levels[:vehicles] = _pooled(levels[:vehicles], kinds)
    return tuple(levels.tolist())


def _pooled(levels: Array, kinds: Array) -> Array:
    """Like vehicles with close levels share their mean, or else the lowest would get all work."""
    close = levels[:, None] <= _CLOSE * levels
    alike = (kinds[:, None] == kinds).all(axis=2) & close & close.T
    pooled: Array = alike @ levels / alike.sum(axis=1)
    return pooled


def _ceilings(scenario: Scenario) -> Array:
    """[host] The level at which it can compute in every slot:  U = V / (3 ξ ε f²)."""
    p = Parameters.of(scenario)
    slope = 3 * p.energy_coefficient * p.cycles_per_bit * affordable_clocks(scenario) ** 2
    levels = p.lyapunov_weight / np.maximum(slope, p.lyapunov_weight / _HIGHEST)
    return np.where(np.isfinite(scenario.by_host("energy_budget")), levels, 0.0)
