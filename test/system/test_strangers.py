"""Messages and nodes that do not belong to a run change nothing in it."""

import copy
import math
import random

import pytest
from platoon_msgs import msg

from platoon import load_scenario, simulate
from platoon_ros.node import PULSE_SECONDS
from platoon_ros.topics import DISCOVERY_SECONDS

RUN = {"vehicles": 2, "slots": 500, "arrival_rate": 30}
ENDLESS = {**RUN, "slots": 10**6, "policy": "local", "real_time_factor": 0.2}
LOOP = {
    "/vehicle_1/state": msg.VehicleState,
    "/estimate": msg.ChannelEstimate,
    "/command": msg.Command,
    "/outcome": msg.Outcome,
    "/record": msg.SlotRecord,
    "/motion": msg.Motion,
}
SPOILED = {
    "/vehicle_1/state": ("energy_queue", math.nan),
    "/estimate": ("gain", [0.0, -1.0, 1.0, 0.0]),
    "/command": ("frequency", [1.0]),
    "/outcome": ("energy", [math.inf, 0.0]),
    "/motion": ("start", [0.0]),
}


def test_repeated_late_and_malformed_messages_change_nothing(up, probe):
    heard = {topic: probe.collect(kind, topic) for topic, kind in LOOP.items()}
    senders = {topic: probe.node.create_publisher(kind, topic, 10) for topic, kind in LOOP.items()}
    run = up(real_time_factor=0.1, **RUN)
    probe.wait_until(lambda: all(heard.values()), "a message of each kind")
    choice = random.Random(0).choice

    def meddle():
        for topic, sender in senders.items():
            sender.publish(choice(heard[topic]))
            if topic in SPOILED:
                spoiled = copy.deepcopy(heard[topic][-1])
                setattr(spoiled, *SPOILED[topic])
                sender.publish(spoiled)

    probe.node.create_timer(0.05, meddle)
    probe.wait_until(lambda: run.process.poll() is not None, "the end")
    assert run.wait()["digest"] == simulate(load_scenario(**RUN)).digest
    for topic in SPOILED:
        assert f"refused a message on {topic}" in run.log


@pytest.mark.parametrize(
    ("intruder", "complaints"),
    [
        ({"nodes": "vehicle_1"}, ["two nodes claim vehicle_1"]),
        ({}, ["another run is using the namespace", "two nodes claim"]),
        ({"seed": 9}, ["another run is using the namespace"]),
    ],
)
def test_a_second_claim_gets_an_error_and_the_first_run_goes_on(up, probe, intruder, complaints):
    first = up(**ENDLESS)
    probe.wait_for_slot(20)
    second = up(**ENDLESS, **intruder)
    second.wait(2)
    assert any(complaint in second.log for complaint in complaints)
    assert_goes_on_unharmed(first, probe)


def test_a_second_channel_decodes_nothing_and_says_why(up, probe):
    first = up(**ENDLESS)
    probe.wait_for_slot(20)
    beats = probe.collect(msg.Heartbeat, "/heartbeat")
    second = up(nodes="channel", **ENDLESS)
    probe.wait_for_log(second, "two nodes claim channel")
    channels = {(b.incarnation, bool(b.last_outcome)) for b in beats if b.node == "channel"}
    assert sorted(has_decoded for _, has_decoded in channels) == [False, True]
    assert_goes_on_unharmed(first, probe)


def test_hosts_with_different_scenarios_say_so_and_do_not_run(up):
    centre = up(nodes="scheduler,channel,mobility,monitor,vehicle_0", **RUN)
    other = up(nodes="vehicle_1", speed=20, **RUN)
    assert centre.wait(2) is other.wait(2) is None
    assert "speed is" in centre.log
    assert "speed is 20.0 here" in other.log


@pytest.mark.parametrize(
    ("node", "heard", "told"),
    [
        ("scheduler", (msg.Heartbeat, "/heartbeat"), (msg.RunStatus, "/status")),
        ("vehicle_1", (msg.RunStatus, "/status"), (msg.Heartbeat, "/heartbeat")),
    ],
)
def test_a_node_that_meets_another_scenario_stays_until_it_can_be_heard(
    up, probe, node, heard, told
):
    run = up(nodes=node, **RUN)
    stranger, pulses = probe.node.create_publisher(*heard, 1), probe.collect(*told)
    probe.wait_until(lambda: pulses, "a pulse")
    pulses.clear()
    probe.node.create_timer(0.02, lambda: stranger.publish(heard[0](run=1)))
    probe.wait_until(lambda: run.process.poll() is not None, "the end")
    run.wait(2)
    assert len(pulses) >= DISCOVERY_SECONDS / PULSE_SECONDS


def assert_goes_on_unharmed(run, probe):
    probe.wait_for_more_slots(50)
    # At Ctrl-C the monitor can no longer ask again for a record that it has just missed.
    probe.trigger("pause")
    beats = probe.collect(msg.Heartbeat, "/heartbeat")

    def has_caught_up():
        recorded = [beat.recorded_slots for beat in beats if beat.node == "monitor"]
        return len(recorded) >= 4 and recorded[-4] == recorded[-1]

    probe.wait_until(has_caught_up, "the monitor")
    run.interrupt()
    summary = run.wait(130)
    alone = simulate(load_scenario(**ENDLESS | {"slots": summary["slots"]}))
    assert summary["digest"] == alone.digest
