"""A solver that fails falls back to local computing, so a run that ends proves nothing of it."""

import sys

import cvxpy as cp
import numpy as np
import pytest

from platoon import Scenario, simulate
from platoon_core.slot import Parameters, Slot
from platoon_core.solvers.fast import _hand_over
from platoon_core.solvers.layers import run_clarabel
from platoon_core.solvers.problem import pose
from platoon_core.solvers.recovery import without_offloading


@pytest.mark.parametrize("policy", ["noma", "oma"])
@pytest.mark.parametrize("solver", ["fast", "conic", "sca"])
def test_it_decides_every_slot_itself(solver, policy):
    fleet = {"vehicles": 4, "slots": 60}
    summary = simulate(Scenario(solver=solver, policy=policy, **fleet))
    assert summary.solver_fallbacks == summary.local_fallbacks == 0
    assert summary.digest != simulate(Scenario(policy="local", **fleet)).digest


def test_sca_does_not_pass_a_task_s_last_bits_around():
    settings = {"vehicles": 4, "slots": 45, "seed": 1, "arrival_rate": 15}
    fast, sca = (simulate(Scenario(solver=name, **settings)) for name in ("fast", "sca"))
    assert (sca.finished_tasks, sca.mean_latency_seconds) == (1, fast.mean_latency_seconds)


def test_a_panic_in_clarabel_is_a_status():
    class PanicException(BaseException):  # as PyO3 makes it, with no name to import it by
        pass

    def panic(*_, **__):
        raise PanicException

    program = cp.Problem(cp.Minimize(cp.Variable(nonneg=True)))
    program.solve = panic
    assert run_clarabel(program, {}) == "a panic"


def test_fast_keeps_its_own_answer_when_cvxpy_is_broken(monkeypatch):
    parameters = Parameters.of(Scenario(vehicles=2))
    problem = pose(Slot(parameters, np.array([1e5, 0]), np.zeros(2), 1e-6 * (1 - np.eye(2))))
    own = without_offloading(problem)
    monkeypatch.setitem(sys.modules, "platoon_core.solvers.conic", None)
    assert _hand_over(problem, own) is own
