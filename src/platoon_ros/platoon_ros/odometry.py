"""The vehicles' motion as odometry, for other tools and for the bag."""

import math

from nav_msgs.msg import Odometry

from platoon_core.mobility.motion import Motion
from platoon_core.settings.names import vehicle_name
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import nanoseconds
from platoon_ros.wire import to_time


class Odometer:
    """Turns the vehicles' motion into odometry messages.

    A vehicle heads the way that it moves, and keeps its heading while it stands.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._slot_duration, self._frame = scenario.slot_duration, scenario.world_frame
        self._headings = [0.0] * scenario.vehicles

    def read(self, motion: Motion, origin: int = 0) -> dict[int, Odometry]:
        """The odometry at the start of a motion, for each vehicle with a position.

        Slot 0 is at `origin` ns.
        """
        stamp = to_time(origin + nanoseconds(motion.first_slot * self._slot_duration))
        velocities = (motion.end - motion.start) / (motion.slots * self._slot_duration)
        messages, heights = {}, motion.elevations()[0].tolist()
        for vehicle, (x, y) in enumerate(motion.start.tolist()[: len(self._headings)]):
            if math.isnan(x):
                continue
            along_x, along_y = velocities[vehicle].tolist()
            if speed := math.hypot(along_x, along_y):
                self._headings[vehicle] = math.atan2(along_y, along_x)
            messages[vehicle] = message = Odometry(child_frame_id=vehicle_name(vehicle))
            message.header.frame_id, message.header.stamp = self._frame, stamp
            pose, half_turn = message.pose.pose, self._headings[vehicle] / 2
            pose.position.x, pose.position.y, pose.position.z = x, y, heights[vehicle]
            pose.orientation.z, pose.orientation.w = math.sin(half_turn), math.cos(half_turn)
            message.twist.twist.linear.x = speed
        return messages
