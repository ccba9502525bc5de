"""Where our vehicles are, for other tools to follow: as odometry and as tf frames."""

import math
import time

from nav_msgs.msg import Odometry

from mobility_node import tf
from mobility_node.simulator import Simulator
from platoon_core.mobility.motion import Motion
from platoon_ros import topics
from platoon_ros.node import RunNode
from platoon_ros.odometry import Odometer


class PosePublisher:
    """Publishes the vehicles' poses as odometry and as tf frames.

    A simulator has the odometry's topics to itself, and any frame of ours that it names.
    """

    def __init__(self, node: RunNode, simulator: Simulator | None) -> None:
        scenario = node.scenario
        self._simulator, self._period = simulator, 1 / scenario.telemetry_rate
        self._origin, self._published_at = scenario.origin, -math.inf
        self._odometer, self._tf = Odometer(scenario), tf.Broadcaster(node)
        self._own_frames: dict[str, bool] = {}
        self._odometry = {
            vehicle: node.publisher(Odometry, topics.of_vehicle(vehicle, topics.ODOMETRY))
            for vehicle in range(0 if simulator else scenario.vehicles)
        }

    def offer(self, motion: Motion) -> None:
        """Publish the start of a motion, unless the last was too recent or nobody listens."""
        if time.monotonic() - self._published_at < self._period:
            return
        self._published_at = time.monotonic()
        heard = {k: each for k, each in self._odometry.items() if each.get_subscription_count()}
        if not (heard or self._tf.is_heard):
            return
        origin = self._simulator.platoon.origin if self._simulator else self._origin
        poses = self._odometer.read(motion, origin or 0)
        for vehicle in poses.keys() & heard.keys():
            heard[vehicle].publish(poses[vehicle])
        self._tf.send(pose for pose in poses.values() if self._is_ours(pose.child_frame_id))

    def _is_ours(self, frame: str) -> bool:
        """Whether a frame is ours to publish, and not the simulator's.

        That is settled before we first publish it, since we hear our own frames too.
        """
        taken = self._simulator is not None and self._simulator.owns(frame)
        return self._own_frames.setdefault(frame, not taken)
