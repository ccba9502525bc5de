"""What every solver answers to."""

import abc

from platoon_core.slot import Decision
from platoon_core.solvers.problem import Problem, cost


class Solver(abc.ABC):
    """A method that solves one slot's problem."""

    @abc.abstractmethod
    def solve(self, problem: Problem) -> Decision:
        """A feasible decision, or `SolverError`."""

    def solve_with_cost(self, problem: Problem) -> tuple[Decision, float]:
        """The decision and its `cost`, which a solver may know already."""
        decision = self.solve(problem)
        return decision, cost(problem, decision.power, decision.rate, decision.frequency)
