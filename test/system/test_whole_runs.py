"""The graph gives the run that the one-process engine gives, however it is laid out."""

import contextlib
import os
import shutil
import signal
from pathlib import Path

import psutil
import pytest
from platoon_msgs import msg

from graph import assert_ledger_is_exact, wait_until
from platoon import load_scenario, simulate


def digest_of(**settings):
    return simulate(load_scenario(**settings)).digest


@pytest.mark.parametrize("composed", [False, True])
@pytest.mark.parametrize("policy", ["noma", "oma", "local"])
def test_up_and_simulate_give_one_digest(up, policy, composed):
    settings = {"policy": policy, "slots": 300, "seed": 3, "vehicles": 4, "arrival_rate": 20}
    summary = up(composed=composed, **settings).wait()
    assert summary["digest"] == digest_of(**settings)
    assert_ledger_is_exact(summary)


@pytest.mark.parametrize("composed", [False, True])
@pytest.mark.parametrize("channel", ["highway", "own_channel:TwoRay"])
def test_other_channels_give_the_digest_of_simulate(up, channel, composed, monkeypatch):
    shutil.copy(Path(__file__).parents[2] / "examples/own_channel.py", ".")
    monkeypatch.syspath_prepend(Path.cwd())
    settings = {"scenario": "highway", "channel": channel, "policy": "adaptive", "vehicles": 4}
    summary = up(composed=composed, slots=200, arrival_rate=20, **settings).wait()
    assert summary["transmissions"] > 100
    assert summary["digest"] == digest_of(slots=200, arrival_rate=20, **settings)


def test_every_node_has_a_process_and_its_name(up, probe):
    run = up(paused=True)
    expected = {(name, "/") for name in ("scheduler", "channel", "mobility", "monitor", "probe")}
    expected |= {("vehicle", f"/vehicle_{k}") for k in range(8)}
    probe.wait_until(lambda: set(probe.node.get_node_names_and_namespaces()) == expected, "nodes")
    probe.wait_until(lambda: probe.node.count_publishers("/vehicle_7/state"), "a state topic")
    assert len(run.children()) == 12
    mapped = [region.path for region in run.node("vehicle_0").memory_maps()]
    assert any("rclpy" in path for path in mapped)
    assert not [path for path in mapped if "llvmlite" in path or "cvxpy" in path]


def test_a_recorded_drive_sets_the_number_of_vehicles(up, tmp_path):
    rows = [f"{t},{50 + 20 * t},0,{30 + 18 * t},0,{5 + 19 * t},1" for t in range(4)]
    trace = tmp_path / "123E5"
    trace.write_text("\n".join(["time,x1,y1,x2,y2,x3,y3", *rows]))
    settings = {"trace": trace, "slots": 300, "start_time": 1.5, "arrival_rate": 20}
    summary = up(**settings).wait()
    assert (summary["vehicles"], summary["digest"]) == (3, digest_of(**settings))


@pytest.mark.parametrize("solver", ["conic", "sca"])
def test_a_slow_solver_changes_nothing_and_is_not_taken_for_dead(up, solver):
    settings = {"solver": solver, "vehicles": 3, "slots": 6, "arrival_rate": 300}
    summary = up(vehicle_timeout=0.3, **settings).wait()
    assert summary["transmissions"] > 0
    assert (summary["abandoned_bits"], summary["digest"]) == (0, digest_of(**settings))


def test_a_policy_from_outside_the_checkout_runs_even_if_it_outlasts_every_timeout(up, tmp_path):
    package = tmp_path / "site" / "theirs"
    package.mkdir(parents=True)
    (package / "__init__.py").write_text(
        "import time\n"
        "from platoon import Decision, Policy\n"
        "class Slow(Policy):\n"
        "    def decide(self, slot):\n"
        "        print('thinking')\n"
        "        time.sleep(4 if slot.index == 40 else 0)\n"
        "        return Decision.without_offloading(4e7 * (slot.queue >= 1000))\n"
    )
    path = os.pathsep.join([str(package.parent), *filter(None, [os.getenv("PYTHONPATH")])])
    settings = {"vehicles": 2, "slots": 60, "arrival_rate": 200, "policy": "theirs:Slow"}
    summary = up({"PYTHONPATH": path}, vehicle_timeout=0.5, give_up_after=3, **settings).wait()
    assert summary["mean_solve_seconds"] * 60 >= 4
    assert summary["computed_bits"] > 0
    assert summary["computed_bits"] % 1000 == summary["abandoned_bits"] == 0


def test_nodes_start_in_any_order_and_say_for_whom_they_wait(up):
    settings = {"vehicles": 2, "slots": 100, "policy": "local", "arrival_rate": 50}
    early = up(nodes="vehicle_0", **settings)
    early.wait_for_log("waiting for the scheduler")
    middle = up(nodes="scheduler,channel,mobility,monitor", **settings)
    middle.wait_for_log("waiting for vehicle_1 at slot 0")
    late = up(nodes="vehicle_1", **settings)
    assert middle.wait()["digest"] == digest_of(**settings)
    assert early.wait() is late.wait() is None


def test_two_namespaces_do_not_meet(up):
    settings = {"vehicles": 2, "slots": 400, "policy": "local", "real_time_factor": 0.2}
    runs = [up(namespace=f"lane/n{seed}", seed=seed, composed=True, **settings) for seed in (1, 2)]
    for seed, run in zip((1, 2), runs, strict=True):
        assert run.wait()["digest"] == digest_of(seed=seed, **settings)
        assert "refused" not in run.log


@pytest.mark.parametrize("composed", [False, True])
def test_ctrl_c_gives_the_summary_and_leaves_nothing(up, probe, composed):
    run = up(vehicles=3, slots=10**6, composed=composed, arrival_rate=20)
    probe.wait_for_slot(400)
    run.interrupt()
    summary = run.wait(130)
    assert not summary["complete"]
    assert_ledger_is_exact(summary)


def test_nodes_do_not_outlive_a_starter_that_is_killed(up):
    run = up(vehicles=2, slots=10**6, policy="local")
    run.node("vehicle_1")
    run.process.kill()
    assert wait_until(lambda: not run.children(), "the nodes to end")


def test_64_vehicles_run_composed(up):
    settings = {"vehicles": 64, "slots": 30}
    assert up(composed=True, **settings).wait()["digest"] == digest_of(**settings)


@pytest.mark.parametrize("composed", [False, True])
def test_use_sim_time_changes_nothing(up, composed):
    settings = {"vehicles": 2, "slots": 200, "policy": "local", "arrival_rate": 50}
    summary = up(use_sim_time=True, composed=composed, **settings).wait()
    assert summary["digest"] == digest_of(**settings)


def test_a_composed_run_shows_every_topic_of_the_loop_to_whoever_subscribes(up, probe):
    loop = {"vehicle_1/state": msg.VehicleState, "estimate": msg.ChannelEstimate}
    loop |= {"command": msg.Command, "outcome": msg.Outcome, "record": msg.SlotRecord}
    settings = {"vehicles": 3, "arrival_rate": 30}
    run = up(composed=True, slots=0, real_time_factor=0.5, **settings)
    probe.wait_for_slot(100)
    heard = {topic: probe.collect(kind, topic, reliable=True) for topic, kind in loop.items()}
    probe.wait_until(lambda: min(map(len, heard.values())) > 50, "each topic")
    assert probe.node.count_subscribers("/outcome") == 3 + 2  # with the scheduler and the probe
    run.interrupt()
    summary = run.wait(130)
    assert summary["digest"] == digest_of(slots=summary["slots"], **settings)
    assert "refused" not in run.log


def test_a_composed_part_of_a_run_meets_the_rest(up):
    settings = {"vehicles": 3, "slots": 200, "arrival_rate": 30, "composed": True}
    centre = up(nodes="scheduler,monitor,vehicle_0", **settings)
    up(nodes="channel,mobility,vehicle_1-2", **settings)
    assert centre.wait()["digest"] == digest_of(**settings)


def test_a_storm_of_signals_ends_a_node_cleanly(up, probe):
    run = up(vehicles=1, slots=0, policy="local", composed=True)
    node = run.node("composed")
    probe.wait_for_slot(100)

    def signal_again():
        with contextlib.suppress(psutil.NoSuchProcess):
            node.send_signal(signal.SIGINT)
        return run.process.poll() is not None

    wait_until(signal_again, "the end", idle=os.sched_yield)
    assert run.wait(3)["slots"] >= 100  # 3, as the run is not complete
    assert "exited with status" not in run.log


def test_a_middleware_that_is_not_there_is_refused_before_any_node(up):
    run = up({"RMW_IMPLEMENTATION": "rmw_absent_cpp"})
    assert run.wait(2) is None
    assert "RMW_IMPLEMENTATION is 'rmw_absent_cpp'" in run.log
    assert "started" not in run.log
