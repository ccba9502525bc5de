"""Plans for receivers that cancel a layer only in part, in front of any solver.

With a residual the problem is not convex. Without it, it is, and its optimum is a lower bound. So
we solve a few problems that have none, fit each answer to the residual, and keep the best.
"""

import itertools
import math
from collections.abc import Iterator

from platoon_core.slot import Decision
from platoon_core.solvers.base import Answer, Solver, in_place_of
from platoon_core.solvers.choice import LinkChoice, is_near
from platoon_core.solvers.problem import Problem


class ResidualPlanner(Solver):
    """A solver whose rates allow for `sic_residual`. If `hurried`, it fits only one answer."""

    def __init__(self, solver: Solver, hurried: bool = False) -> None:
        self._solver, self._links = solver, LinkChoice(solver, hurried)
        self._most_variants = 0 if hurried else None

    def solve(self, problem: Problem) -> Decision:
        if not problem.sic_residual:
            return self._links.solve(problem)
        ideal = problem._replace(sic_residual=0.0)
        if problem.orthogonal:
            return self._links.solve(ideal)
        free = self._links.solve_with_cost(ideal)
        best = self._fitted(problem, free)
        for variant in itertools.islice(
            _variants(ideal, problem.sic_residual), self._most_variants
        ):
            if is_near(best[1], free[1]):
                break
            other = self._fitted(problem, self._links.solve_with_cost(variant))
            best = other if other[1] < best[1] else best
        return in_place_of(problem, free, best)[0]

    def _fitted(self, problem: Problem, answer: Answer) -> Answer:
        return self._solver.settled(problem, *answer) or answer


def _variants(ideal: Problem, residual: float) -> Iterator[Problem]:
    """Problems whose answers a residual spoils little or not at all."""
    yield ideal._replace(max_receivers=1)  # nothing is cancelled
    # Below this many bit/s/Hz, some power carries any layers. Not far above it, none does.
    bearable = math.log2(1 + 1 / residual)
    if bearable < ideal.max_spectral_efficiency:
        yield ideal._replace(max_spectral_efficiency=bearable)
