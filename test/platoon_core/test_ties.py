"""Under a cap a slot has many optima, and one rule chooses among them."""

import numpy as np
import pytest

import platoon
from exhaustive import busy_highway_slots
from platoon import load_scenario, simulate
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import pose

CAPPED = {"vehicles": 4, "max_spectral_efficiency": 4.4, "csi_error_variance": 0}
GAIN = 1e-7 * (1 - np.eye(4)) / np.maximum(abs(np.subtract.outer(range(4), range(4))), 1) ** 2


@pytest.mark.parametrize("solver", ["fast", "conic"])
@pytest.mark.parametrize("policy", ["noma", "oma"])
@pytest.mark.parametrize(
    ("receivers", "bits"),
    [(0, [14_519, 25_630, 47_852]), (2, [0, 32_889, 55_111]), (1, [0, 0, 88e3])],
)
def test_a_sender_levels_the_shortest_queues(solver, policy, receivers, bits):
    """The cap allows 88,000 bits, of which nine tenths arrive. The listeners end level."""
    scenario = load_scenario(solver=solver, policy=policy, max_receivers=receivers, **CAPPED)
    decision = platoon.solve(scenario, [9e5, 6e4, 5e4, 3e4], np.zeros(4), GAIN)
    assert decision.rate[0, 1:] * 1e-3 == pytest.approx(bits, abs=30)


@pytest.mark.parametrize("solver", ["fast", "conic"])
def test_a_shorter_queue_is_no_reason_to_spend_dear_energy(solver):
    gain = GAIN * [1, 1, 1, 1e-4]
    scenario = load_scenario(solver=solver, **CAPPED)
    decision = platoon.solve(scenario, [9e5, 6e4, 6e4, 0], [0.1, 0, 0, 0], gain)
    assert decision.rate[0, 3] == 0
    assert decision.rate[0].sum() == pytest.approx(88e6, rel=1e-3)


@pytest.mark.parametrize("policy", ["noma", "oma"])
def test_both_solvers_leave_the_same_queues_in_nearly_every_slot(policy):
    solvers = [make_solver(load_scenario(solver=name)) for name in ("fast", "conic")]
    apart = []
    for slot in busy_highway_slots(60, every=3, policy=policy):
        fast, conic = (each.solve(pose(slot, orthogonal=policy == "oma")).rate for each in solvers)
        apart.append(abs((fast - conic).sum(axis=0) - (fast - conic).sum(axis=1)).max() * 1e-3)
    assert np.percentile(apart, 90) < 100  # bits, of the 88,000 in a slot


@pytest.mark.parametrize("policy", ["noma", "adaptive"])
def test_a_large_platoon_s_smaller_program_needs_no_fallback(policy):
    summary = simulate(load_scenario("highway", vehicles=20, slots=300, policy=policy))
    assert summary.solver_fallbacks == summary.refused_decisions == 0
