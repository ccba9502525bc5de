"""Messages and nodes that do not belong to a run change nothing in it."""

import copy
import math
import random

import pytest
from platoon_msgs import msg

from platoon import load_scenario, simulate

RUN = {"vehicles": 2, "slots": 500, "arrival_rate": 30}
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
    settings = {**RUN, "slots": 10**6, "policy": "local", "real_time_factor": 0.2}
    first = up(**settings)
    probe.wait_for_slot(20)
    second = up(**settings, **intruder)
    second.wait(2)
    assert any(complaint in second.log for complaint in complaints)
    probe.wait_for_more_slots(50)
    # At Ctrl-C the monitor can no longer ask again for a record that it has just missed.
    probe.trigger("pause")
    beats = probe.collect(msg.Heartbeat, "/heartbeat")

    def has_caught_up():
        recorded = [beat.recorded_slots for beat in beats if beat.node == "monitor"]
        return len(recorded) >= 4 and recorded[-4] == recorded[-1]

    probe.wait_until(has_caught_up, "the monitor")
    first.interrupt()
    summary = first.wait(130)
    assert (
        summary["digest"]
        == simulate(load_scenario(**settings | {"slots": summary["slots"]})).digest
    )


def test_hosts_with_different_scenarios_say_so_and_do_not_run(up):
    centre = up(nodes="scheduler,channel,mobility,monitor,vehicle_0", **RUN)
    other = up(nodes="vehicle_1", speed=20, **RUN)
    assert centre.wait(2) is other.wait(2) is None
    assert "speed is" in centre.log
    assert "speed is 20.0 here" in other.log
