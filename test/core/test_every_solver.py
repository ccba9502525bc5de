"""A solver that fails falls back to local computing, so a run that ends proves nothing of it."""

import pytest

from platoon import Scenario, simulate


@pytest.mark.parametrize("policy", ["noma", "oma"])
@pytest.mark.parametrize("solver", ["fast", "conic", "sca"])
def test_it_decides_every_slot_itself(solver, policy):
    fleet = {"vehicles": 4, "slots": 60}
    summary = simulate(Scenario(solver=solver, policy=policy, **fleet))
    assert summary.solver_fallbacks == summary.local_fallbacks == 0
    assert summary.digest != simulate(Scenario(policy="local", **fleet)).digest
