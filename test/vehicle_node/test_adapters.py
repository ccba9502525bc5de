"""The gateway carries calls for any adapter, and not only for ROS services."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import yaml

import graph
from platoon import load_scenario

SETTINGS = {
    "vehicles": 1,
    "slots": 0,
    "arrival_rate": 0,
    "server_x": 10,
    "placement": "server",
    "services": "shout:std_srvs/srv/Trigger",  # only so that the scheduler expects calls
}


@contextlib.contextmanager
def topic_vehicle(role, domain):
    parameters = {"/**": {"ros__parameters": load_scenario(**SETTINGS).as_parameters()}}
    Path(f"{role}.yaml").write_text(yaml.safe_dump(parameters))
    command = [sys.executable, Path(graph.__file__).with_name("topic_vehicle.py"), "--ros-args"]
    command += ["-r", f"__ns:=/{role}", "--params-file", f"{role}.yaml"]
    with subprocess.Popen(command, env={**os.environ, "ROS_DOMAIN_ID": str(domain)}) as node:
        try:
            yield
        finally:
            node.terminate()


def test_an_adapter_for_topics_has_its_messages_computed_on_a_server(up, probe, domain):
    from std_msgs.msg import String

    up(nodes="scheduler,channel,mobility,monitor", composed=True, **SETTINGS)
    words = probe.node.create_publisher(String, "/vehicle_0/words", 10)
    shouted = probe.collect(String, "/vehicle_0/shouted", reliable=True)
    with topic_vehicle("vehicle_0", domain), topic_vehicle("server_0", domain):
        probe.wait_for_offers("server_0", count=1)
        probe.wait_for_more_slots(2)
        probe.wait_until(words.get_subscription_count, "the adapter")
        words.publish(String(data="stop"))
        probe.wait_until(lambda: shouted, "the answer")
    assert [message.data for message in shouted] == ["STOP from server_0"]
