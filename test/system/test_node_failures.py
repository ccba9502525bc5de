"""No fault hangs a run, and no bit vanishes from its ledger."""

import re

import pandas as pd
import pytest
from platoon_msgs import msg

from graph import assert_ledger_is_exact
from platoon import load_scenario, simulate

# On the highway, where a restarted channel needs the motion to decode.
RUN = {
    "scenario": "highway",
    "vehicles": 3,
    "slots": 700,
    "arrival_rate": 25,
    "real_time_factor": 0.25,
}
# Overloaded, so that a vehicle always holds bits to lose.
LOADED = {"vehicles": 3, "slots": 10**6, "arrival_rate": 100, "policy": "local"}


@pytest.mark.parametrize(
    "roles", ["scheduler", "channel", "mobility", "scheduler channel mobility"]
)
def test_the_run_goes_on_from_the_same_slot_after_a_crash(up, probe, roles):
    run = up(**RUN, paused=True)
    victims = [run.node(role) for role in roles.split()]
    probe.resume_once_heard()
    assert probe.wait_for_slot(100) < 600
    for victim in victims:
        victim.kill()
    summary = run.wait()
    assert run.log.count("restarting it") == len(victims)
    assert_ledger_is_exact(summary)
    assert summary["digest"] == simulate(load_scenario(**RUN)).digest


@pytest.mark.parametrize("tasks", [{}, {"pieces": 2}], ids=["divisible", "whole"])
def test_a_new_channel_gets_the_last_outcome_back_through_a_new_scheduler(up, probe, tasks):
    """The old channel may have died before that outcome had reached every vehicle."""
    run = up(**RUN, **tasks)
    victims = run.node("scheduler"), run.node("channel")
    beats = probe.collect(msg.Heartbeat, "/heartbeat")
    probe.wait_for_slot(20)
    probe.trigger("pause")

    def last_beat(node):
        return next((beat for beat in reversed(beats) if beat.node == node), msg.Heartbeat())

    probe.wait_until(lambda: last_beat("vehicle_0").controls.paused, "the pause to spread")
    old = probe.wait_until(lambda: last_beat("channel").incarnation, "the channel")
    for victim in victims:
        victim.kill()

    def has_it_back():
        new, vehicle = last_beat("channel"), last_beat("vehicle_0")
        same = (new.last_outcome, new.last_pieces) == (vehicle.last_outcome, vehicle.last_pieces)
        return new.incarnation != old and new.last_outcome and same

    probe.wait_until(has_it_back, "the outcome")
    assert last_beat("channel").last_outcome[0].slot >= 19


def test_a_restarted_scheduler_keeps_the_changes_made_to_it(up, probe):
    run = up(**LOADED)
    assert probe.set_parameter("lyapunov_weight", 3e-7).successful
    probe.statuses.clear()
    probe.wait_until(lambda: len(probe.statuses) > 3, "the change to spread")
    run.node("scheduler").kill()
    before = probe.statuses[-1]
    probe.wait_until(lambda: probe.statuses[-1].incarnation != before.incarnation, "a restart")
    probe.wait_for_slot(before.slot + 500)
    assert probe.statuses[-1].controls.lyapunov_weight == 3e-7


@pytest.mark.parametrize("fault", ["kill", "freeze"])
def test_a_lost_vehicle_is_left_behind_and_rejoins(up, probe, tmp_path, fault):
    run = up(vehicle_timeout=1, output=tmp_path / "run", **LOADED)
    vehicle = run.node("vehicle_1")
    probe.wait_for_slot(200)
    vehicle.kill() if fault == "kill" else vehicle.suspend()
    run.wait_for_log("no state from vehicle_1")
    if fault == "freeze":
        probe.wait_for_more_slots(50)
        vehicle.resume()
    run.wait_for_log("vehicle_1 is back")
    probe.wait_for_more_slots(500)
    run.interrupt()
    summary = run.wait(130)
    assert_ledger_is_exact(summary)

    slots = pd.read_csv(tmp_path / "run/slots.csv")
    held = slots.outstanding_bits_1.shift()
    assert summary["abandoned_bits"] == held[slots.queue_bits_1 < held].sum() > 0
    assert slots.queue_bits_1.iloc[-1] > 0
    assert pd.read_csv(tmp_path / "run/tasks.csv").abandoned.sum() == summary["abandoned_tasks"] > 0


def test_the_graph_outlives_its_monitor_and_the_gap_is_reported(up, probe, tmp_path):
    settings = {**RUN, "slots": 1800, "real_time_factor": 0.4, "policy": "local"}
    run = up(output=tmp_path / "run", **settings)
    monitor = run.node("monitor")
    assert probe.wait_for_slot(900) < 1700
    monitor.kill()
    summary = run.wait()
    assert_ledger_is_exact(summary)
    assert summary["generated_bits"] == simulate(load_scenario(**settings)).generated_bits
    assert summary["gaps"][0][0] == 0
    assert sum("a gap in the record" in text for text in summary["warnings"]) == 1
    recorded = pd.read_csv(tmp_path / "run/slots.csv").slot
    assert recorded.is_unique
    assert (recorded.iloc[0], recorded.iloc[-1]) == (0, 1799)


@pytest.mark.parametrize("role", ["channel", "scheduler"])
def test_a_node_that_never_comes_back_ends_the_run_in_words(up, probe, role):
    run = up(give_up_after=2, **LOADED)
    frozen = run.node(role)
    probe.wait_for_slot(100)
    frozen.suspend()
    assert_ledger_is_exact(run.wait(3))
    assert f"no word from {'the ' * (role == 'scheduler')}{role}" in run.log


def test_a_stuck_mobility_node_is_the_one_that_is_named(up, probe):
    run = up(**LOADED)
    frozen = run.node("mobility")
    probe.wait_for_slot(100)
    frozen.suspend()
    run.wait_for_log("waiting for mobility at slot [1-9]")
    assert not re.search("waiting for .*channel.* at slot [1-9]", run.log)
    frozen.resume()
    probe.wait_for_more_slots(50)
    assert "no state from" not in run.log
