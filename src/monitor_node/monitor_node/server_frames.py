"""A static tf frame for each server. `tf2_msgs` has no wheel, so this needs it to be installed."""

import importlib.util

from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile

from platoon_core.settings.names import server_name
from platoon_core.settings.scenario import Scenario
from platoon_ros.node import RunNode

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def publish_server_frames(node: RunNode) -> None:
    """Publish a static tf frame for each server, in the run's namespace like the vehicles'."""
    if node.scenario.servers and importlib.util.find_spec("tf2_msgs"):
        from tf2_msgs.msg import TFMessage

        publisher = node.publisher(TFMessage, "tf_static", _LATCHED)
        publisher.publish(TFMessage(transforms=server_frames(node.scenario)))


def server_frames(scenario: Scenario) -> list[TransformStamped]:
    frames = []
    for index, (x, y) in enumerate(
        zip(scenario.server_x, scenario.by_server("server_y"), strict=True)
    ):
        frame = TransformStamped(child_frame_id=server_name(index))
        frame.header.frame_id = scenario.world_frame
        frame.transform.translation.x, frame.transform.translation.y = x, y
        frames.append(frame)
    return frames
