"""Our own vehicles' odometry, for other tools to follow."""

import math
import time

from nav_msgs.msg import Odometry

from platoon_core.mobility.motion import Motion
from platoon_ros import topics, wire
from platoon_ros.node import RunNode


class OdometryPublisher:
    def __init__(self, node: RunNode) -> None:
        scenario = node.scenario
        self._slot_duration, self._period = scenario.slot_duration, 1 / scenario.telemetry_rate
        self._published_at = -math.inf
        self._headings = [0.0] * scenario.vehicles
        self._publishers = [
            node.publisher(Odometry, topics.of_vehicle(vehicle, topics.ODOMETRY))
            for vehicle in range(scenario.vehicles)
        ]

    def offer(self, motion: Motion) -> None:
        """Publish the start of a motion, unless the last was too recent."""
        if time.monotonic() - self._published_at < self._period:
            return
        self._published_at = time.monotonic()
        velocity = (motion.end - motion.start) / (motion.slots * self._slot_duration)
        for vehicle, publisher in enumerate(self._publishers):
            x, y = motion.start[vehicle].tolist()
            if math.isnan(x) or not publisher.get_subscription_count():
                continue
            if speed := math.hypot(*velocity[vehicle]):
                self._headings[vehicle] = math.atan2(velocity[vehicle, 1], velocity[vehicle, 0])
            message = Odometry(child_frame_id=topics.vehicle_name(vehicle))
            message.header.frame_id = "map"
            message.header.stamp = wire.to_time(motion.first_slot * self._slot_duration)
            pose, half_turn = message.pose.pose, self._headings[vehicle] / 2
            pose.position.x, pose.position.y = x, y
            pose.orientation.z, pose.orientation.w = math.sin(half_turn), math.cos(half_turn)
            message.twist.twist.linear.x = speed
            publisher.publish(message)
