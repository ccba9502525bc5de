"""How the paper's Algorithm 1 approaches the exact optimum, on slots from a run."""

import logging

import numpy as np
import pandas as pd

from platoon_core.engine import Engine
from platoon_core.scheduling.policies.paper import Noma
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Slot
from platoon_core.solvers.problem import cost, pose
from platoon_core.solvers.sca import ScaSolver
from platoon_core.support.errors import SolverError

_log = logging.getLogger(__name__)


def sca_convergence(scenario: Scenario, count: int) -> pd.DataFrame:
    """A row for each slot and iteration: SCA's objective, and the optimum of the convex form."""
    exact, sca = Noma(scenario), ScaSolver(scenario.sca_tolerance, scenario.sca_iterations)
    rows = []
    for slot in _busy_slots(scenario, count):
        problem = pose(slot)
        try:
            best = exact.decide(slot)
            sca.solve(problem)
        except SolverError as error:
            _log.warning("slot %d is left out of SCA's convergence: %s", slot.index, error)
            continue
        optimum = problem.weight * cost(problem, best.power, best.rate, best.frequency)
        rows += [(slot.index, step, value, optimum) for step, value in enumerate(sca.objectives)]
    return pd.DataFrame(rows, columns=["slot", "iteration", "objective", "optimum"])


def _busy_slots(scenario: Scenario, count: int) -> list[Slot]:
    """Up to `count` slots, spread over a run, in which a task arrives and all processors work.

    SCA solves the paper's relaxed problem, in which an empty vehicle computes bits as they arrive.
    Only without empty vehicles is its optimum comparable with ours.
    """
    found = []
    with Engine(scenario) as engine:
        while not engine.finished:
            slot = engine.observe()
            busy = (slot.queue >= slot.parameters.full_clock_bits).all()
            command, _ = engine.step()
            if busy and command.task_bits:
                found.append(slot)
    chosen = np.linspace(0, len(found) - 1, min(count, len(found)))
    return [found[round(position)] for position in chosen]
