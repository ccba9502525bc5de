"""Frames from tf, and ours to it. `tf2_msgs` has no wheel, so all this needs it to be installed."""

import functools
import importlib.util
import math
from collections.abc import Iterable, Sequence
from typing import Any

from geometry_msgs.msg import Transform, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile

from mobility_node.frames import Frames, own_namespaces
from platoon_core.messages import BadMessageError
from platoon_ros import qualities, topics
from platoon_ros.node import RunNode

_INSTALLED = importlib.util.find_spec("tf2_msgs") is not None
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def follow(node: RunNode, frames: Frames, odometry_topics: Sequence[str]) -> None:
    """Hear the shared tf, and each vehicle's own in the namespace of its odometry."""
    if not _INSTALLED:
        return
    from tf2_msgs.msg import TFMessage

    def learn(vehicle: int | None, message: Any) -> None:
        for each in message.transforms:
            t, q = each.transform.translation, each.transform.rotation
            size = math.hypot(q.x, q.y, q.z, q.w)
            if not (size > 0 and math.isfinite(size + t.x + t.y + t.z)):
                raise BadMessageError(f"the transform to {each.child_frame_id!r} is not one")
            turn = q.x / size, q.y / size, q.z / size, q.w / size
            frames.learn(each.header.frame_id, each.child_frame_id, (t.x, t.y, t.z), turn, vehicle)

    def listen(namespace: str, vehicle: int | None) -> None:
        hear = functools.partial(learn, vehicle)
        node.listen(TFMessage, f"{namespace}/tf", hear, qualities.HEARD_IN_BULK)
        node.listen(TFMessage, f"{namespace}/tf_static", hear, _STATIC)

    listen("", None)
    for vehicle, namespaces in enumerate(own_namespaces(odometry_topics, node.get_namespace())):
        for namespace in namespaces:
            listen(namespace, vehicle)


class Broadcaster:
    """Publishes the vehicles' frames on tf, if `tf2_msgs` is installed.

    The topic is in the run's namespace, as Nav2's is, so that two platoons' frames do not meet.
    """

    def __init__(self, node: RunNode) -> None:
        self._publisher = None
        if _INSTALLED:
            from tf2_msgs.msg import TFMessage

            self._publisher = node.publisher(TFMessage, topics.TF)

    @property
    def is_heard(self) -> bool:
        return bool(self._publisher and self._publisher.get_subscription_count())

    def send(self, poses: Iterable[Odometry]) -> None:
        if self._publisher and (transforms := [_transform(pose) for pose in poses]):
            self._publisher.publish(self._publisher.msg_type(transforms=transforms))


def _transform(odometry: Odometry) -> TransformStamped:
    pose = odometry.pose.pose
    shift = Vector3(x=pose.position.x, y=pose.position.y, z=pose.position.z)
    return TransformStamped(
        header=odometry.header,
        child_frame_id=odometry.child_frame_id,
        transform=Transform(translation=shift, rotation=pose.orientation),
    )
