"""What every solver answers to."""

import abc
import math
from collections.abc import Callable

from platoon_core.slot import Decision
from platoon_core.solvers.problem import Problem, as_decision, cost
from platoon_core.solvers.settling import TIE_BITS, TIE_SHARE, Settled, settle

Answer = tuple[Decision, float]  # with its cost in bits


class Solver(abc.ABC):
    """A method that solves one slot's problem."""

    _settle: Callable[..., Settled] = staticmethod(settle)

    @abc.abstractmethod
    def solve(self, problem: Problem) -> Decision:
        """A feasible decision, or `SolverError`."""

    def solve_with_cost(self, problem: Problem) -> Answer:
        """The decision and its `cost`, which a solver may know already."""
        decision = self.solve(problem)
        return decision, cost(problem, decision.power, decision.rate, decision.frequency)

    def settled(self, problem: Problem, decision: Decision, bits: float) -> Answer | None:
        """What `settle` makes of a decision of this cost, or None if it leaves it as it is."""
        band = decision.bandwidth.sum(axis=1) if problem.orthogonal else decision.bandwidth
        if not band.any():
            return None
        slack = TIE_BITS + TIE_SHARE * abs(bits)
        power, rate, band, frequency, new_bits = self._settle(
            problem, decision.power, decision.rate, band, decision.frequency, slack
        )
        if new_bits == math.inf:
            return None
        new = as_decision(problem, power, rate, band, frequency)
        return in_place_of(problem, (decision, bits), (new, new_bits))


def in_place_of(problem: Problem, old: Answer, new: Answer) -> Answer:
    """The new answer, with its gap measured from the old one's lower bound."""
    (before, bound), (decision, bits) = old, new
    gap = before.duality_gap
    decision.duality_gap = None if gap is None else max(gap + (bits - bound) * problem.weight, 0.0)
    decision.handed_over |= before.handed_over
    return new
