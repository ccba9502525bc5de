"""A user's node gets work only once it has shown that it can reach us, if it has a way to."""

import pytest
import rclpy
from geometry_msgs.msg import PoseArray
from sensor_msgs.msg import Image
from std_srvs.srv import Trigger

from platoon_ros.topics import DISCOVERY_SECONDS
from topic_nodes import stream

RUN = {"vehicles": 3, "arrival_rate": 0, "composed": True, "paused": True}


def add_server(node):
    node.create_service(Trigger, "detect", lambda _, response: response)


def add_topics(node):
    node.create_subscription(Image, "detect/image", lambda _: None, 1)
    node.create_publisher(PoseArray, "detect/detections", 1)


@pytest.mark.parametrize(
    ("settings", "equip"),
    [({"services": "detect:std_srvs/srv/Trigger"}, add_server), (stream(), add_topics)],
    ids=["service", "stream"],
)
def test_a_node_counts_when_it_answers_or_cannot_be_asked_or_at_last(up, probe, settings, equip):
    def make_node(vehicle, **options):
        context = probe.node.context
        node = rclpy.create_node(
            "user", namespace=f"/vehicle_{vehicle}", context=context, **options
        )
        equip(node)
        return node

    def offering():
        return [k for k in range(3) if probe.count_calls(f"vehicle_{k}").offered]

    up(**RUN, **settings)
    assert offering() == []
    nodes = late, _mute, _without_parameters = (
        make_node(0),
        make_node(1),
        make_node(2, start_parameter_services=False),
    )
    probe.wait_for_offers("vehicle_2", 1)
    until = probe.statuses[-1].uptime + DISCOVERY_SECONDS
    probe.wait_until(lambda: probe.statuses[-1].uptime > until, "the others' shortest wait to end")
    assert offering() == [2]
    probe.node.executor.add_node(late)
    probe.wait_for_offers("vehicle_0", 1)
    assert offering() == [0, 2]
    probe.wait_for_offers("vehicle_1", 1)
    for node in nodes:
        node.destroy_node()
