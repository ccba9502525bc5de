"""Three ways to solve one slot's problem. Each is imported only when it is asked for."""

from typing import Protocol

from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision
from platoon_core.solvers.problem import Problem


class Solver(Protocol):
    def solve(self, problem: Problem) -> Decision:
        """A feasible decision, or `SolverError`."""


def make_solver(scenario: Scenario) -> Solver:
    if scenario.solver == "fast":
        from platoon_core.solvers.fast import FastSolver

        return FastSolver(scenario.time_budget)
    if scenario.solver == "conic":
        from platoon_core.solvers.conic import ConicSolver

        return ConicSolver()
    from platoon_core.solvers.sca import ScaSolver

    return ScaSolver(scenario.sca_tolerance, scenario.sca_iterations)
