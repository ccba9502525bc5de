"""Planning for `sic_residual` with four vehicles, against a general optimiser from many starts."""

import numpy as np

from platoon_core.engine import Engine
from platoon_core.loading import load_scenario
from platoon_core.slot import Slot
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import cost, pose
from residual_search import least_found

SLOTS, EVERY = 60, 5
ROUNDING_BITS = 20


def busy_slots(name: str | None, residual: float) -> list[Slot]:
    """Slots of a run in which some vehicle holds more than it can compute alone."""
    found: list[Slot] = []
    with Engine(load_scenario(name, vehicles=4, slots=0, sic_residual=residual)) as engine:
        while len(found) < SLOTS * EVERY:
            slot = engine.observe()
            if (slot.queue > slot.parameters.full_clock_bits).any():
                found.append(slot)
            engine.step()
    return found[::EVERY]


def percent_above_the_best(slot: Slot) -> float:
    problem = pose(slot)
    decision = make_solver(load_scenario()).solve(problem)
    ours = cost(problem, decision.power, decision.rate, decision.frequency)
    return 100 * max(ours / (least_found(slot, decision) + ROUNDING_BITS) - 1, 0)


def measure() -> dict[str, float]:
    figures = {}
    for name in ("highway", None):
        for residual in (1e-6, 0.001, 0.01, 0.1):
            excess = list(map(percent_above_the_best, busy_slots(name, residual)))
            values = np.percentile(excess, [50, 95, 100])
            for statistic, value in zip(("median", "p95", "worst"), values, strict=True):
                case = f"{name or 'paper'}, residual {residual:g}"
                figures[f"{case}: % above the best found, {statistic}"] = value
    return figures
