"""A primal-dual interior point of our own, compiled with numba. docs/solvers.md derives it."""

import contextlib
import functools
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Parameters, Slot
from platoon_core.solvers.base import Answer, Solver
from platoon_core.solvers.problem import Problem, as_decision, cheapest, cost, pose
from platoon_core.support.arrays import read_only


class FastSolver(Solver):
    """The solver that runs our own interior point.

    With a `time_budget` in seconds, it returns its best decision so far once that is spent.
    """

    def __init__(self, time_budget: float = 0.0) -> None:
        from platoon_core.solvers.fast.compiled import compiled_entry_points
        from platoon_core.solvers.fast.interior_point import Status

        self._solve, settle = compiled_entry_points()
        self._settle = functools.partial(_call, settle)
        self._stalled, self._time_budget = Status.STALLED.value, time_budget
        self._warm_up()

    def solve(self, problem: Problem) -> Decision:
        return self.solve_with_cost(problem)[0]

    def solve_with_cost(self, problem: Problem) -> Answer:
        deadline = time.perf_counter() + self._time_budget if self._time_budget else 0.0
        power, rate, band, frequency, bits, gap, status = _call(self._solve, problem, deadline)
        decision = as_decision(problem, power, rate, band, frequency)
        decision.duality_gap = gap * problem.weight
        if status == self._stalled and not self._time_budget:
            decision = _hand_over(problem, decision)
            bits = cost(problem, decision.power, decision.rate, decision.frequency)
        return decision, bits

    def _warm_up(self) -> None:
        """Load the compiled code now, so that the first busy slot is on time."""
        parameters = Parameters.of(Scenario(vehicles=2))
        gain = read_only(1e-6 * (1 - np.eye(2)))
        problem = pose(Slot(parameters, read_only([1e5, 0]), read_only([0, 0]), gain))
        decision, band = self.solve(problem), np.ones(2)
        self._settle(problem, decision.power, decision.rate, band, decision.frequency, 0.0)


def _call(compiled: Callable[..., Any], *arguments: object) -> Any:
    try:
        return compiled(*arguments)
    except SystemError as error:  # numba's wrapping of what a signal raised, such as Ctrl-C
        raise _first_cause(error) from None


def _first_cause(error: BaseException) -> BaseException:
    return _first_cause(error.__cause__) if error.__cause__ else error


def _hand_over(problem: Problem, own: Decision) -> Decision:
    """Ask `conic`. A slot that is hard for us can be hard for it too, so keep the better answer."""
    answers = [own]
    with contextlib.suppress(Exception):  # whatever ails cvxpy, our own answer is feasible
        from platoon_core.solvers.conic import ConicSolver

        answers.append(ConicSolver().solve(problem))
    best = cheapest(problem, answers)
    best.handed_over = True
    return best
