"""The choice of links for five vehicles, against an exhaustive search, in the slot's objective."""

import numpy as np

from exhaustive import busy_highway_slots, excess, least_cost
from platoon_core.settings.scenario import Scenario
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import Problem, pose
from random_slots import random_car_slot

SLOTS = 500


def percent_above_the_best(problems: list[Problem]) -> list[float]:
    solver = make_solver(Scenario())
    return [100 * excess(each, solver.solve(each), least_cost(each)) for each in problems]


def measure() -> dict[str, float]:
    noma, oma, adaptive = (
        busy_highway_slots(SLOTS, every=7, policy=name) for name in ("noma", "oma", "adaptive")
    )
    wide = [random_car_slot(seed, 5, half_duplex=True, max_receivers=2) for seed in range(SLOTS)]
    samples = {
        "highway, noma": [pose(slot) for slot in noma],
        "highway, oma": [pose(slot, orthogonal=True) for slot in oma],
        "highway, priced": [
            pose(slot, outage_target=0.01, queue_price=np.full(5, 0.4)) for slot in adaptive
        ],
        "random slots": [pose(slot) for slot in wide],
    }
    figures = {}
    for name, problems in samples.items():
        values = np.percentile(percent_above_the_best(problems), [50, 95, 100])
        for statistic, value in zip(("median", "p95", "worst"), values, strict=True):
            figures[f"{name}: % above the best links, {statistic}"] = value
    return figures
