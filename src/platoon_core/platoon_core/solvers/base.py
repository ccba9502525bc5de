"""What every solver answers to."""

from typing import Protocol

from platoon_core.slot import Decision
from platoon_core.solvers.problem import Problem


class Solver(Protocol):
    def solve(self, problem: Problem) -> Decision:
        """A feasible decision, or `SolverError`."""
