"""Parameters and services of the running scheduler."""

from pathlib import Path

from platoon_msgs.msg import Command, Controls, Heartbeat
from rosgraph_msgs.msg import Clock

from own_policies import WITH_A_NOTE, write_module

SMALL = {"vehicles": 3, "slots": 10**6, "arrival_rate": 20, "composed": True}


def test_policy_and_weight_change_in_a_running_scheduler(up, probe):
    up(real_time_factor=0.1, **SMALL)
    commands = probe.collect(Command, "/command")
    assert probe.set_parameter("policy", "oma").successful
    for given, meant in ((1e-7, 1e-7), ("2e-8", 2e-8), (1, 1.0)):
        assert probe.set_parameter("lyapunov_weight", given).successful
        probe.wait_until(
            lambda meant=meant: commands and commands[-1].lyapunov_weight == meant, "the new V"
        )
    probe.wait_until(lambda: commands[-1].orthogonal, "an OMA command")

    assert "did you mean 'noma'" in probe.set_parameter("policy", "nomma").reason
    assert "lyapunov_weight" in probe.set_parameter("lyapunov_weight", -1.0).reason
    assert not probe.set_parameter("seed", 5).successful
    commands.clear()
    probe.wait_until(lambda: commands, "another command")
    assert (commands[-1].policy, commands[-1].lyapunov_weight) == ("oma", 1.0)


def test_a_running_scheduler_imports_no_module(up, probe, monkeypatch):
    write_module(monkeypatch)
    Path("other.py").write_text("open('imported', 'w').close()")
    run = up(real_time_factor=0.1, policy=WITH_A_NOTE, **SMALL)
    assert "imports no module" in probe.set_parameter("policy", "other:Nothing").reason
    assert probe.set_parameter("policy", "local").successful
    assert probe.set_parameter("policy", WITH_A_NOTE).successful

    probe.wait_for_slot(1)
    controls = Controls(revision=100, policy="other:Nothing", lyapunov_weight=1.0, paused=True)
    beat = Heartbeat(run=probe.statuses[-1].run, node="vehicle_0", controls=controls)
    publisher = probe.node.create_publisher(Heartbeat, "/heartbeat", 1)
    probe.wait_until(lambda: publisher.publish(beat) or "imports no module" in run.log, "a refusal")
    probe.wait_for_more_slots(5)
    assert not Path("imported").exists()
    run.interrupt()
    assert sum("imports no module" in text for text in run.wait(130)["warnings"]) == 1


def test_pause_step_and_resume_on_simulated_time(up, probe):
    up(paused=True, **SMALL)
    clock = probe.collect(Clock, "/clock")

    def resting_slot():
        probe.statuses.clear()
        slots = lambda: {status.slot for status in probe.statuses[-3:]}  # noqa: E731
        probe.wait_until(lambda: len(probe.statuses) >= 3 and len(slots()) == 1, "a rest")
        return probe.statuses[-1].slot

    probe.wait_until(lambda: probe.node.count_publishers("/clock"), "the clock")
    assert resting_slot() == 0
    for _ in range(3):
        probe.trigger("step")
    probe.wait_for_slot(3)
    assert resting_slot() == 3
    assert clock[-1].clock.nanosec == 2_000_000
    probe.trigger("resume")
    probe.wait_for_slot(100)
    probe.trigger("pause")
    assert resting_slot() == resting_slot() >= 100


def test_a_real_time_factor_caps_the_pace(up):
    summary = up(**{**SMALL, "slots": 150}, policy="local", real_time_factor=0.05).wait()
    assert summary["slots_per_second"] < 55  # a cap, so a slow machine cannot fail it
