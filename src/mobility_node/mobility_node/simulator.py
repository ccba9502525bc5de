"""The topics between us and another ROS simulator, such as Gazebo or CARLA."""

import functools
import math
import time
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry
from platoon_msgs import msg
from rosgraph_msgs.msg import Clock

from mobility_node import tf
from mobility_node.following import Following
from mobility_node.frames import Point
from platoon_core.messages import BadMessageError
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import nanoseconds
from platoon_ros import qualities, topics, wire
from platoon_ros.node import RunNode


class Simulator:
    """Our link to another simulator: hears its clock and odometry, and tells it our progress."""

    def __init__(self, node: RunNode, on_news: Callable[[], None]) -> None:
        scenario = node.scenario
        self.platoon = Following(scenario, node.get_logger())
        self._node, self._on_news, self._slot_duration = node, on_news, scenario.slot_duration
        self._vehicle_frames: set[str] = set()
        self._told_origin: tuple[int | None] | None = None  # in a tuple, as None can be news too
        self._told_reached: int | None = None
        self._lag = 0.0
        self._named_doubled_clock = False
        self._origin = node.publisher(Clock, topics.ORIGIN)
        self._time_base = node.publisher(msg.TimeBase, topics.TIME_BASE)
        self._progress = node.publisher(msg.Progress, topics.PROGRESS)
        self._clock = node.listen(Clock, scenario.clock_topic, self._on_clock)
        self._odometry = [
            node.listen(
                Odometry,
                scenario.odometry_topic_of(vehicle),
                functools.partial(self._on_odometry, vehicle),
                qualities.HEARD_IN_BULK,
            )
            for vehicle in range(scenario.vehicles)
        ]
        tf.follow(node, self.platoon.frames, [each.topic_name for each in self._odometry])

    def owns(self, frame: str) -> bool:
        return frame in self._vehicle_frames or frame in self.platoon.frames

    def tell_origin(self) -> None:
        """Publish where the run began, if that is news."""
        origin = self.platoon.origin
        if (origin,) != self._told_origin:
            self._told_origin = (origin,)
            self._time_base.publish(msg.TimeBase(known=origin is not None, origin=origin or 0))
            if origin is not None:
                time = origin + nanoseconds(self._origin_slot() * self._slot_duration)
                self._origin.publish(Clock(clock=wire.to_time(max(time, 0))))

    def tell_progress(self, reached: int | None) -> None:
        """Publish how far the run is, if that is news."""
        if reached is not None and reached != self._told_reached:
            progress = msg.Progress(reached=wire.to_time(reached), origin_slot=self._origin_slot())
            progress.lag = ((self.platoon.time.now or 0) - reached) / 1e9
            self._progress.publish(progress)
        self._told_reached = reached

    def pulse(self) -> None:
        self.platoon.is_connected = all(each.get_publisher_count() for each in self._odometry)
        self._name_a_doubled_clock()
        if self._told_reached is not None and self.platoon.origin is not None:
            self._warn_of_lag(((self.platoon.time.now or 0) - self._told_reached) / 1e9)
        self._told_origin = self._told_reached = None  # again, for whoever has missed them
        self._on_news()

    def _origin_slot(self) -> int:
        """The first slot whose time is not negative, since ROS has no such times."""
        return max(math.ceil(round(-(self.platoon.origin or 0) / 1e9 / self._slot_duration, 6)), 0)

    def _name_a_doubled_clock(self) -> None:
        sources = self._node.publishers_of(self._clock.topic_name)
        self.platoon.time.doubled |= len(sources) > 1
        if self.platoon.time.doubled and not self._named_doubled_clock:
            self._named_doubled_clock = True
            self._node.get_logger().warning(
                f"the clock on {self._clock.topic_name} is doubled; it comes from "
                f"{' and '.join(sources)}. We follow the copy that is ahead. Is it bridged twice?"
            )

    def _warn_of_lag(self, lag: float) -> None:
        if lag < topics.NOTABLE_LAG:
            self._lag = 0.0
        elif self._node.is_due("lag"):
            if lag >= self._lag:
                self._node.get_logger().warning(
                    f"{lag:.1f} s behind the simulator, so a task without a stamp joins too early. "
                    f"{_way_to_keep_up(self._node.scenario)}, or step it and wait for `progress`"
                )
            self._lag = lag

    def _on_clock(self, message: Clock) -> None:
        # Not only at each pulse: a second copy's first message would look like a reset.
        self.platoon.time.doubled |= self._clock.get_publisher_count() > 1
        self.platoon.hear_clock(wire.from_time(message.clock), time.monotonic())
        self._on_news()

    def _on_odometry(self, vehicle: int, message: Any) -> None:
        place, header = message.pose.pose.position, message.header
        if not math.isfinite(place.x + place.y + place.z):
            raise BadMessageError("a position that is not finite")
        self._vehicle_frames.update((header.frame_id, message.child_frame_id))
        point = Point(header.frame_id, (place.x, place.y, place.z))
        stamp = wire.from_time(header.stamp)
        self.platoon.hear_odometry(vehicle, stamp, point, time.monotonic(), message.child_frame_id)
        self._on_news()


def _way_to_keep_up(scenario: Scenario) -> str:
    if scenario.real_time_factor:
        return "Set our real_time_factor to 0, slow the simulator"
    return "Slow the simulator" if scenario.composed else "Use composed:=true, slow the simulator"
