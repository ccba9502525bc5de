"""Whole tasks and servers on the graph."""

import pandas as pd
import pytest
from platoon_msgs import msg

from graph import assert_ledger_is_exact
from platoon import load_scenario, simulate

SMALL = {"vehicles": 2, "server_x": "50", "pieces": 2, "arrival_rate": 60, "server_frequency": 2e9}


@pytest.mark.parametrize("composed", [False, True])
def test_roadside_has_the_digest_of_simulate(up, probe, composed):
    commands = probe.collect(msg.Command, "/command")
    run = up(scenario="roadside", slots=400, composed=composed, real_time_factor=0.2, paused=True)
    probe.resume_once_heard()
    nodes = probe.node.get_node_names_and_namespaces
    probe.wait_until(lambda: commands and ("server", "/server_2") in nodes(), "a command")
    assert run.wait()["digest"] == simulate(load_scenario("roadside", slots=400)).digest


def test_servers_take_divisible_tasks_too(up):
    settings = {**SMALL, "pieces": 0, "slots": 150, "max_power": "[1, 2]"}
    assert up(**settings).wait()["digest"] == simulate(load_scenario(**settings)).digest


@pytest.mark.parametrize("role", ["scheduler", "channel"])
def test_the_pieces_outlive_those_who_carry_them(up, probe, role):
    settings = {**SMALL, "slots": 600, "real_time_factor": 0.2}
    run = up(**settings, paused=True)
    victim = run.node(role)
    probe.resume_once_heard()
    assert probe.wait_for_slot(100) < 500
    victim.kill()
    assert run.wait()["digest"] == simulate(load_scenario(**settings)).digest
    assert "restarting it" in run.log


@pytest.mark.parametrize(
    ("role", "kind"),
    [
        # Divisible tasks go down a wire only under a policy that is named as a user's is.
        ("scheduler", {"pieces": 0, "policy": "platoon_core.scheduling.policies.paper:Noma"}),
        ("channel", {"triage": True, "placement.safety": 0.5}),
    ],
    ids=["divisible", "whole"],
)
def test_delays_and_a_residual_outlive_a_restart(up, probe, role, kind):
    real = {"control_delay": 0.003, "server_delay": 0.002, "sic_residual": 0.01, "warm_up": 0.05}
    settings = SMALL | real | kind | {"slots": 500, "real_time_factor": 0.2, "deadline": 0.02}
    run = up(**settings, paused=True)
    victim = run.node(role)
    probe.resume_once_heard()
    assert probe.wait_for_slot(100) < 400
    victim.kill()
    summary, alone = run.wait(), simulate(load_scenario(**settings))
    assert "restarting it" in run.log
    for key in ("digest", "mean_latency_seconds", "deadline_miss_rate", "utilisation"):
        assert summary[key] == getattr(alone, key)
    assert alone.server_energy_joules


@pytest.mark.parametrize("role", ["server_0", "vehicle_1"])
def test_a_host_that_dies_loses_no_task_whose_owner_lives(up, probe, tmp_path, role):
    # Vehicle 0 is too slow for its tasks, so the others always hold some.
    fleet = {"max_frequency": "3e8,2e9", "arrival_rate": "[120, 0]", "energy_budget": 1}
    settings = SMALL | fleet | {"slots": 900, "real_time_factor": 0.2}
    outcomes = probe.collect(msg.WithPieces, "/outcome_with_pieces")
    run = up(output=tmp_path / "run", **settings)
    victim, host = run.node(role), 2 if role == "server_0" else 1
    probe.wait_until(lambda: outcomes and list(outcomes[-1].pieces.host).count(host) > 2, "work")
    victim.kill()
    summary = run.wait()
    assert f"no state from {role}" in run.log
    assert_ledger_is_exact(summary)
    assert summary["abandoned_bits"] == summary["abandoned_tasks"] == 0
    assert summary["generated_bits"] == simulate(load_scenario(**settings)).generated_bits
    assert pd.read_csv(tmp_path / "run/tasks.csv").bits.sum() == summary["computed_bits"]
