"""What must hold over whole runs."""

import hashlib
import struct

import numpy as np
import pytest

from platoon import Decision, Policy, Scenario, simulate
from platoon_core.engine import Engine
from platoon_core.support.errors import SolverError
from platoon_core.tasks.divisible import tracker as tracking

MIXED = {"vehicles": 3, "cycles_per_bit": "20,40,80", "energy_coefficient": "1e-27,2e-27,5e-28"}


def history(scenario):
    with Engine(scenario) as engine:
        slots = [engine.step() for _ in range(scenario.slots)]
    return engine, *zip(*slots, strict=True)


@pytest.mark.parametrize("policy", ["noma", "oma", "local"])
@pytest.mark.parametrize("settings", [{}, MIXED, {"csi_error_variance": 1e-9, "speed": 30}])
def test_bits_limits_and_the_energy_budget(policy, settings):
    scenario = Scenario(policy=policy, slots=2000, seed=1, **settings)
    engine, commands, outcomes = history(scenario)
    summary, states = engine.record.summary(), [vehicle.state for vehicle in engine.vehicles]

    generated = sum(sum(command.task_bits) for command in commands)
    computed = sum(sum(command.computed_bits) for command in commands)
    held = sum(state.queue_bits - sum(state.task_bits) for state in states)
    assert generated == computed + held
    assert computed > 0
    assert any(command.link_bits for command in commands) == (policy != "local")
    assert (generated, computed, held, 0) == (
        summary.generated_bits,
        summary.computed_bits,
        summary.queued_bits,
        summary.abandoned_bits,
    )

    for c in commands:
        senders = np.array(c.link_sender, int)
        assert np.bincount(senders, c.link_power, 1).max() <= scenario.max_power * (1 + 1e-9)
        bands = dict(zip(c.link_sender, c.link_bandwidth, strict=True)).values()
        assert sum(c.link_bandwidth if c.orthogonal else bands) <= scenario.bandwidth
        assert max(c.frequency) <= scenario.max_frequency

    mean_energy = np.mean([outcome.energy for outcome in outcomes], axis=0)
    excess = np.array([state.energy_queue for state in states]) / scenario.slots
    assert np.all(mean_energy <= (scenario.energy_budget + excess) * (1 + 1e-9))
    assert summary.solver_fallbacks == summary.refused_decisions == 0


@pytest.mark.parametrize("policy", ["noma", "oma"])
@pytest.mark.parametrize(("variance", "target"), [(1e-16, 0.1), (1e-10, 0.1), (1e-12, 0.02)])
def test_the_outage_rate_comes_to_its_target(policy, variance, target):
    scenario = Scenario(policy=policy, csi_error_variance=variance, outage_probability=target)
    summary = simulate(scenario)
    deviation = (target * (1 - target) / summary.transmissions) ** 0.5
    assert summary.transmissions > 5000
    assert summary.outage_rate == pytest.approx(target, abs=4 * deviation)


def test_perfect_estimates_give_no_outage():
    summary = simulate(Scenario(csi_error_variance=0, slots=1000))
    assert summary.transmissions > 1000
    assert summary.outage_rate == 0


def test_noma_beats_oma_which_beats_local_on_the_same_tasks():
    noma, oma, local = (simulate(Scenario(policy=p)) for p in ("noma", "oma", "local"))
    assert noma.generated_bits == oma.generated_bits == local.generated_bits
    assert noma.mean_max_queue_bits < oma.mean_max_queue_bits < local.mean_max_queue_bits / 4
    assert noma.latency_p50_seconds < local.latency_p50_seconds


def test_a_seed_decides_the_run():
    digests = [simulate(Scenario(slots=300, seed=seed)).digest for seed in (1, 1, 2)]
    assert digests[0] == digests[1] != digests[2]


def test_one_task_alone_has_the_latency_of_its_clock(tmp_path):
    (tmp_path / "tasks.csv").write_text("time,vehicle,size\n0.005,1,260000\n")
    settings = {"tasks": tmp_path / "tasks.csv", "arrival_rate": 0, "energy_budget": 1, "slots": 50}
    alone, helped = (simulate(Scenario(policy=p, **settings)) for p in ("local", "noma"))
    assert (alone.finished_tasks, alone.latency_p50_seconds) == (1, 0.011)  # 25,000 bits a slot
    assert (helped.finished_tasks, helped.computed_bits) == (1, 260_000)
    assert helped.latency_p50_seconds <= 0.005


def test_an_overloaded_platoon_is_warned_of_and_follows_a_bounded_number_of_tasks(
    monkeypatch,
):
    monkeypatch.setattr(tracking, "MAX_OPEN_TASKS", 50)
    engine, *_ = history(Scenario(policy="local", vehicles=2, arrival_rate=200, slots=2000))
    summary, tracker = engine.record.summary(), engine.record.metrics._tracker
    assert summary.overloaded
    assert "overloaded" in str(summary.warnings)
    assert summary.untracked_tasks > 500
    assert sum(len(queue.parts) for queue in tracker._queues) < 150
    assert sum(sum(queue.parts.values()) for queue in tracker._queues) == summary.queued_bits
    assert not simulate(Scenario(policy="local", slots=5000)).overloaded


class Failing(Policy):
    def decide(self, slot):
        raise SolverError("no answer")


def test_a_failed_solver_falls_back_to_local_computing_and_says_so(caplog):
    scenario = Scenario(slots=300, policy="local", energy_start="empty")  # so both start alike
    summary = simulate(scenario, Failing(scenario))
    assert summary.digest == simulate(scenario).digest
    assert summary.solver_fallbacks == summary.local_fallbacks > 0
    assert "falls back to local computing: no answer" in caplog.text
    assert "fell back to local computing" in str(summary)


def _link(value):
    return np.array([[0, value], [0, 0]], float)


@pytest.mark.parametrize(
    ("limit", "changes"),
    [
        ("max_power", {"power": _link(3.2)}),
        ("bandwidth", {"bandwidth": np.array([1.1e7, 1e7])}),
        ("max_frequency", {"frequency": np.array([1.001e9, 0])}),
        ("rate", {"rate": _link(1e6), "power": _link(1e-15), "bandwidth": np.array([1e6, 0])}),
        ("queue", {"frequency": np.array([0, 1e9])}),
        ("power", {"power": _link(-1)}),
        ("frequency", {"frequency": np.array([np.nan, 0])}),
        ("frequency", {"frequency": np.zeros(3)}),
        ("outage_target", {"outage_target": 1.5}),
    ],
)
def test_a_decision_past_a_limit_is_refused_by_name_and_earns_nothing(tmp_path, limit, changes):
    class Cheat(Policy):
        def decide(self, slot):
            return Decision(**vars(Decision.without_offloading(np.array([1e8, 0]))) | changes)

    (tmp_path / "tasks.csv").write_text("time,vehicle,size\n0,0,500000\n")
    scenario = Scenario(vehicles=2, slots=5, arrival_rate=0, tasks=tmp_path / "tasks.csv")
    summary = simulate(scenario, Cheat(scenario))
    assert (summary.complete, summary.computed_bits, summary.transmissions) == (False, 0, 0)
    assert f"at slot 0, its decision breaks a limit. {limit}:" in summary.error


def test_the_totals_are_those_of_the_slots_however_often_they_are_asked_for():
    scenario, slots = Scenario(vehicles=3, server_x=20, slots=700), []
    with Engine(scenario) as engine:
        while not engine.finished:
            slots.append(engine.step())
            asked = engine.record.summary()
    once, digest = simulate(scenario), hashlib.sha256()
    for command, outcome in slots:
        digest.update(
            struct.pack("<4Q8d", *command.queue_bits, *command.energy_queue, *outcome.energy)
        )
    assert asked.digest == once.digest == digest.hexdigest()[:32]
    assert asked.mean_energy_joules == once.mean_energy_joules
    assert once.mean_energy_joules == pytest.approx(np.mean([o.energy[:3] for _, o in slots]))
    assert once.mean_max_queue_bits == np.mean([max(c.queue_bits[:3]) for c, _ in slots])
