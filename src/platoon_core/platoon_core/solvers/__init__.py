"""Three ways to solve one slot's problem. Each is imported only when it is asked for."""

from platoon_core.settings.scenario import Scenario
from platoon_core.solvers.base import Solver
from platoon_core.solvers.residual import ResidualPlanner
from platoon_core.support.extras import require_solver


def make_solver(scenario: Scenario) -> Solver:
    """The scenario's solver, behind the planning for a residual and the choice of links."""
    hurried = scenario.solver == "fast" and scenario.time_budget > 0
    return ResidualPlanner(_on_given_links(scenario), hurried)


def _on_given_links(scenario: Scenario) -> Solver:
    require_solver(scenario.solver)
    if scenario.solver == "fast":
        from platoon_core.solvers.fast import FastSolver

        solves = 2 if scenario.half_duplex or scenario.max_receivers else 1
        return FastSolver(scenario.time_budget / solves)
    if scenario.solver == "conic":
        from platoon_core.solvers.conic import ConicSolver

        return ConicSolver()
    from platoon_core.solvers.sca import ScaSolver

    return ScaSolver(scenario.sca_tolerance, scenario.sca_iterations)
