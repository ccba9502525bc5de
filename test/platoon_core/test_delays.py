"""A scheduler that hears late, and servers at the end of a wire."""

import dataclasses

import pandas as pd
import pytest

import platoon
from lone_task import STEADY, one_task
from platoon import load_scenario, simulate
from platoon_core.engine import Engine

TASK = "0.003,0,820000"
BESIDE_A_SERVER = {"vehicles": 1, "server_x": 30, "slots": 400, **STEADY}
OWN = "platoon_core.scheduling.policies.paper:Noma"  # only a policy named so may meet a wire


def latency(**settings):
    return one_task(TASK, **BESIDE_A_SERVER | settings)[0].mean_latency_seconds


def test_a_policy_hears_of_a_task_late_and_of_what_is_left_of_it():
    seen = []

    class Watching(platoon.Policy):
        def decide(self, slot):
            seen.append((slot.index, slot.queue[0]))
            return platoon.feasible_decision(slot, slot.queue)

    summary, _ = one_task(TASK, control_delay="5 ms")
    scenario = load_scenario("run/scenario.yaml")
    watched = simulate(scenario, Watching(scenario))
    assert seen[0] == (8, 820_000 - 5 * 25_000)
    assert watched.decisions == len(seen)
    assert pd.read_csv("run/links.csv").slot.min() == 8
    assert summary.computed_bits == 820_000


def test_a_hidden_task_is_not_what_its_vehicle_sends():
    class SendsAll(platoon.Policy):
        def decide(self, slot):
            return platoon.feasible_decision(slot, [0, slot.queue[1]], [[0, slot.queue[0]], [0, 0]])

    one_task("0,0,200000\n0.005,0,20000", control_delay="5 ms")
    scenario = load_scenario("run/scenario.yaml", output="sent")
    simulate(scenario, SendsAll(scenario))
    small = pd.read_csv("sent/tasks.csv").set_index("bits").loc[20_000]
    assert (small.hosts, small.latency) == ("vehicle_0", 0.001)


@pytest.mark.parametrize("world", ["highway", None])
@pytest.mark.parametrize(("policy", "delay"), [("local", 0.005), ("noma", 0.1), ("adaptive", 0.1)])
def test_a_vehicle_that_gets_no_help_runs_as_under_local(world, policy, delay):
    local = simulate(load_scenario(world, policy="local", slots=600))
    scenario = load_scenario(world, policy=policy, slots=600)
    late = simulate(dataclasses.replace(scenario, control_delay=delay))
    assert (late.digest, late.mean_latency_seconds) == (local.digest, local.mean_latency_seconds)


@pytest.mark.parametrize(
    ("delay", "added"), [(0.002, 0.002), (0.004, 0.004), (0.06, 0.06 + 0.056)]
)  # The server computes for 4 ms, and the last delay is longer than a link's patience.
def test_a_result_s_grant_is_asked_for_while_its_piece_is_computed(delay, added):
    remote, home = {"pieces": 1, "placement": "server"}, {"pieces": 1, "server_x": 1e6}
    assert latency(control_delay=delay, **remote) == pytest.approx(latency(**remote) + added)
    assert latency(control_delay=delay, **home) == latency(**home)


@pytest.mark.parametrize("delay", [0.0005, 0.0021, 0.0025, 0.01, 0.08])
@pytest.mark.parametrize(
    "kind",
    [{"pieces": 1, "placement": "server"}, {"max_frequency": 1e6, "policy": OWN}],
    ids=["whole", "bits"],
)
def test_a_server_s_delay_counts_each_way(kind, delay):
    added = latency(server_delay=delay, **kind) - latency(**kind)
    assert added == pytest.approx(2 * delay, abs=0.00051)


@pytest.mark.parametrize("placement", ["admit", "thrifty", "soonest"])
@pytest.mark.parametrize(
    ("settings", "host"),
    [
        ({"server_delay": [0, 0.005]}, "server_0"),
        ({"server_delay": [0.005, 0]}, "server_1"),
        ({"server_delay": 0.1}, "vehicle_0"),
        ({"control_delay": 0.1}, "vehicle_0"),
    ],
)
def test_a_placement_takes_delays_into_account(placement, settings, host):
    world = BESIDE_A_SERVER | {"server_x": [30, 30], "max_frequency": 2e8}
    _, tasks = one_task(TASK, pieces=1, placement=placement, **world, **settings)
    assert tasks.hosts[0] == host


def test_bits_that_went_down_a_wire_are_computed_at_its_end():
    settings = {"server_x": 50, "server_frequency": 2e8, "vehicles": 3, "arrival_rate": 40}
    settings["policy"] = OWN
    senders = []
    for delay in (0, 0.004):
        simulate(load_scenario(server_delay=delay, slots=400, output=f"run{delay}", **settings))
        senders.append(set(pd.read_csv(f"run{delay}/links.csv").sender))
    assert senders == [{0, 1, 2, 3}, {0, 1, 2}]


@pytest.mark.parametrize("seed", range(3))
def test_every_divisible_task_ends_and_no_hidden_bit_is_sent(seed):
    delays = {
        "control_delay": 0.004,
        "server_delay": [0.003, 0],
        "server_x": [20, 60],
        "policy": OWN,
    }
    scenario = load_scenario("highway", vehicles=4, arrival_rate=20, seed=seed, **delays)
    arrived = 0
    with Engine(scenario) as engine:
        while engine.slot < 400 or engine.record.summary().open_tasks:
            shown = engine.observe().queue
            command, outcome = engine.step()
            arrived += len(command.task_bits)
            assert all(outcome.sent_bits <= shown)
            assert command.computed_bits[4] <= shown[4]
            assert not engine.finished
    summary = engine.record.summary()
    assert (summary.finished_tasks, summary.queued_bits) == (arrived, 0)
