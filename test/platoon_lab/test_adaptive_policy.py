import numpy as np
import pytest

import platoon
from platoon_core.engine import Engine
from platoon_core.scheduling.limits import checked
from platoon_core.scheduling.policies import make_policy


def run(policy, **settings):
    return platoon.simulate(platoon.load_scenario(policy=policy, seed=200, **settings))


def test_it_beats_noma_at_the_defaults_on_the_same_energy():
    noma, adaptive = run("noma", slots=10_000), run("adaptive", slots=10_000)
    assert adaptive.mean_max_outstanding_bits <= 0.65 * noma.mean_max_outstanding_bits
    assert adaptive.mean_energy_joules <= 1.02 * noma.mean_energy_joules
    assert adaptive.latency_p99_seconds <= noma.latency_p99_seconds
    assert adaptive.refused_decisions == adaptive.solver_fallbacks == 0


def test_on_the_highway_it_shortens_the_queue_and_the_tail_on_the_same_energy():
    def means(policy):
        runs = [
            platoon.simulate(platoon.load_scenario("highway", policy=policy, seed=seed, slots=4000))
            for seed in (200, 201, 202)
        ]
        figures = ("mean_max_outstanding_bits", "latency_p99_seconds", "mean_energy_joules")
        return np.array([np.mean([getattr(each, name) for each in runs]) for name in figures])

    assert (means("adaptive") / means("noma") <= (0.8, 0.6, 1.02)).all()


def test_it_risks_less_on_fresher_estimates():
    stale, fresh = (
        run("adaptive", scenario="highway", slots=1000, csi_delay=delay) for delay in (1e-3, 1e-5)
    )
    assert fresh.outage_rate < stale.outage_rate / 2


def test_it_accepts_outages_and_still_wins_with_bad_estimates():
    noma, adaptive = (run(p, slots=1500, csi_error_variance=1e-8) for p in ("noma", "adaptive"))
    assert adaptive.outage_rate > 0.02
    assert adaptive.mean_max_outstanding_bits < noma.mean_max_outstanding_bits


def test_its_outage_target_rises_with_the_estimation_error():
    targets = [
        platoon.solve(
            platoon.load_scenario(policy="adaptive", vehicles=2, csi_error_variance=variance),
            queue=[5e5, 0],
            energy_queue=[0, 0],
            gain=[[0, 1e-6], [1e-6, 0]],
        ).outage_target
        for variance in (1e-16, 1e-12, 1e-8, 1e-6)
    ]
    assert (np.diff(targets) > 0).all()


def test_it_keeps_nothing_between_slots():
    scenario = platoon.load_scenario(policy="adaptive", slots=100, arrival_rate=20)
    busy = []
    with Engine(scenario) as engine:
        while not engine.finished:
            slot = engine.observe()
            command, _ = engine.step()
            if slot.queue.any():
                busy.append((slot, command))
    assert len(busy) > 40
    assert sum(bool(command.link_bits) for _, command in busy) > 20
    for slot, command in busy:
        afresh = checked(slot, make_policy(scenario).decide(slot))
        assert afresh._asdict() == {name: getattr(command, name) for name in afresh._fields}


@pytest.mark.parametrize(
    "settings",
    [{"vehicles": 1}, {"lyapunov_weight": 0}, {"csi_error_variance": 0}, {"max_power": 1e-9}],
)
def test_it_keeps_the_limits_at_the_edges(settings):
    summary = run("adaptive", slots=300, arrival_rate=20, **settings)
    assert summary.computed_bits > 0
    assert summary.refused_decisions == summary.local_fallbacks == 0
