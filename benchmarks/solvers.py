"""The solvers' times on the same busy slots, taken from a closed loop at the defaults."""

import time
from pathlib import Path

import numpy as np

from platoon_core.engine import Engine
from platoon_core.scheduling.slot_file import read_slots
from platoon_core.settings.groups.scheduling import SOLVERS
from platoon_core.settings.scenario import Scenario
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import Problem, pose


def busy_slots(vehicles: int, count: int) -> list[Problem]:
    """Slots in which some vehicle holds more than it can compute alone."""
    problems: list[Problem] = []
    with Engine(Scenario(vehicles=vehicles, slots=10**6)) as engine:
        while len(problems) < count:
            slot = engine.observe()
            if engine.slot >= 500 and slot.queue.max() > 25_000:
                problems.append(pose(slot))
            engine.step()
    return problems


def milliseconds(solver_name: str, problems: list[Problem]) -> list[float]:
    solver, times = make_solver(Scenario(solver=solver_name)), []
    solver.solve(problems[0])  # cvxpy builds its program on first use
    for problem in problems:
        started = time.perf_counter()
        solver.solve(problem)
        times.append(1e3 * (time.perf_counter() - started))
    return times


def reference_slots() -> list[Problem]:
    """The tests' twenty busy slots at the defaults, in which every vehicle holds work."""
    path = Path(__file__).parents[1] / "test/platoon_core/reference_slots.jsonl"
    return [pose(slot) for slot in read_slots(path)[:20]]


def measure() -> dict[str, float]:
    eight, many = busy_slots(8, 600), busy_slots(32, 600)
    fast, tail = np.percentile(milliseconds("fast", eight), [50, 99])
    conic, sca = (
        np.median(milliseconds("conic", eight)),
        np.median(milliseconds("sca", eight[::20])),
    )
    fast_many, tail_many = np.percentile(milliseconds("fast", many), [50, 99])
    conic_many = np.median(milliseconds("conic", many[::30]))
    crowded = {name: np.median(milliseconds(name, reference_slots())) for name in SOLVERS}
    return {
        "reference slots: fast, median ms": crowded["fast"],
        "reference slots: sca, median ms": crowded["sca"],
        "reference slots: conic / fast, medians": crowded["conic"] / crowded["fast"],
        "reference slots: sca / fast, medians": crowded["sca"] / crowded["fast"],
        "K=8: fast, median ms": fast,
        "K=8: fast, 99th percentile ms": tail,
        "K=8: conic, median ms": conic,
        "K=8: sca, median ms": sca,
        "K=32: fast, median ms": fast_many,
        "K=32: fast, 99th percentile ms": tail_many,
        "fast: K=32 / K=8, medians": fast_many / fast,
        "K=8: conic / fast, medians": conic / fast,
        "K=8: conic's median / fast's 99th percentile": conic / tail,
        "K=8: sca / fast, medians": sca / fast,
        "K=32: conic / fast, medians": conic_many / fast_many,
    }
