"""With `policy.leftovers`, no vehicle idles while it holds bits."""

import math

import pytest

import platoon
from platoon_core.support.errors import InputError
from platoon_lab.sweep.grid import expand

SLOT = {
    "queue": [5e5, 4e4, 300],
    "energy_queue": [0.5] * 3,
    "gain": [[0, 1e-9, 0], [1e-9, 0, 0], [0, 0, 0]],
}


def scenario_with(leftovers, **settings):
    return platoon.load_scenario(**settings, **{"policy.leftovers": leftovers})


@pytest.mark.parametrize("policy", ["noma", "oma"])
def test_short_queues_are_computed_at_the_share_and_all_else_stays(policy):
    scenario = scenario_with(0.5, policy=policy, vehicles=3)
    paper = platoon.solve(platoon.load_scenario(policy=policy, vehicles=3), **SLOT)
    decision = platoon.solve(scenario, **SLOT)
    cycles, coefficient = (scenario.by_host(k)[1] for k in ("cycles_per_bit", "energy_coefficient"))
    paying = math.sqrt(scenario.lyapunov_weight / (3 * 0.5 * coefficient * cycles))
    finishing = 300 * cycles / scenario.slot_duration
    assert paying < scenario.by_host("max_frequency")[1]
    assert (paper.frequency[1:] < [paying / 4, finishing / 2]).all()
    assert decision.frequency == pytest.approx(
        [paper.frequency[0], paying / 2, finishing], rel=1e-3
    )
    assert decision.rate.any()
    assert (decision.rate == paper.rate).all()


def test_a_share_of_zero_is_the_papers_policy():
    plain = platoon.simulate(platoon.load_scenario(slots=300))
    assert platoon.simulate(scenario_with(0, slots=300)).digest == plain.digest


@pytest.mark.parametrize("settings", [{"scenario": "highway"}, {"policy": "oma", "server_x": 0}])
def test_it_keeps_every_limit(settings):
    summary = platoon.simulate(scenario_with(1, slots=400, arrival_rate=20, **settings))
    assert summary.transmissions > 0
    assert summary.refused_decisions == summary.local_fallbacks == 0


@pytest.mark.parametrize(
    ("policy", "share"), [("noma", -0.1), ("oma", 70), ("noma", "nan"), ("adaptive", 0.7)]
)
def test_a_bad_share_is_refused_and_adaptive_takes_none(policy, share):
    with pytest.raises(InputError, match=r"^policy\.leftovers: "):
        platoon.simulate(scenario_with(share, policy=policy, slots=1))


def test_a_bad_share_stops_a_sweep_before_it_starts():
    with pytest.raises(InputError, match=r"policy\.leftovers: 7 is not"):
        expand({"policy.leftovers": [0.5, 7]})


def test_whole_tasks_have_no_leftovers():
    with pytest.raises(InputError, match=r"policy\.leftovers: it has no effect on whole tasks"):
        scenario_with(0.7, scenario="roadside")
