"""The mistakes in setting up odometry that still give plausible positions. Needs no ROS."""

import itertools
import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from mobility_node.frames import Point, Vector
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError

_SAME_PLACE, _TOUCHING = 1.0, 0.1  # metres
_FASTEST = 100.0  # m/s
_JUMPS_TO_BE_SURE, _LONGEST_TURN = 6, 1e9  # of two sources that take turns; nanoseconds
_OWN_FRAME = "odom"  # by REP 105 each vehicle has one, and Nav2 gives them all this name
_SPAWN_SETTINGS = "spawn_x, spawn_y and spawn_yaw"
_WHEEL_ODOMETRY = f"Wheel odometry starts at zero for each car, and needs {_SPAWN_SETTINGS}"


class SetUpCheck:
    """Looks at the odometry as it comes, before any spawn pose or transform has moved it."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._firsts: dict[int, Point] = {}
        self._latest: dict[int, tuple[int, Vector, str]] = {}
        self._jumps = [deque[complex](maxlen=_JUMPS_TO_BE_SURE) for _ in range(scenario.vehicles)]
        self._jumped_at = [0] * scenario.vehicles
        columns = scenario.spawn_x, scenario.spawn_y
        self._spawns = np.column_stack([np.resize(each, scenario.vehicles) for each in columns])
        self._is_named_like_world_poses = True

    def hear(self, vehicle: int, time: int, point: Point, child_frame: str) -> None:
        """Take one message, and refuse a topic that two sources share."""
        self._firsts.setdefault(vehicle, point)
        # OdometryPublisher's default. Gazebo's wheel odometry names the model's first link instead.
        self._is_named_like_world_poses &= child_frame.endswith("/base_footprint")
        latest = time, point.place, child_frame
        before, there, frame_before = self._latest.get(vehicle, latest)
        self._latest[vehicle] = latest
        jump, jumps = complex(*point.place[:2]) - complex(*there[:2]), self._jumps[vehicle]
        if abs(jump) <= _SAME_PLACE + _FASTEST * abs(time - before) / 1e9:
            return
        leads_back = jumps and abs(jump + jumps[-1]) <= abs(jump) / 10
        if not leads_back or abs(time - self._jumped_at[vehicle]) > _LONGEST_TURN:
            jumps.clear()
        self._jumped_at[vehicle] = time
        jumps.append(jump)
        if child_frame != frame_before or len(jumps) == _JUMPS_TO_BE_SURE:
            raise InputError(
                f"odometry_topic: {self._scenario.odometry_topic_of(vehicle)} has two sources, "
                f"since it jumps to and fro by {abs(jump):.1f} m. In Gazebo, OdometryPublisher "
                "shares its default topic with AckermannSteering and DiffDrive; give one of them "
                "an <odom_topic> of its own"
            )

    def doubt(self, placed: Sequence[Point]) -> str:
        """Why these starting positions cannot be trusted; empty if they can."""
        start, world = starting(placed), self._scenario.world_frame.lstrip("/")
        frames = sorted({point.frame for point in placed})
        pairs = itertools.combinations((point.place for point in placed), 2)
        if min(itertools.starmap(math.dist, pairs), default=math.inf) < _TOUCHING:
            return f"spawn_x: {start}, so two are in one place. {_WHEEL_ODOMETRY}"
        if self._may_hold_spawn_poses():
            return (
                f"spawn_x: the odometry has the vehicles at {_listed(self._heard)} m already, and "
                f"with {_SPAWN_SETTINGS} added {start}. Leave those out for world poses, such as "
                "Gazebo's OdometryPublisher gives. For wheel odometry, start before the cars move"
            )
        confirmed = world in frames and world != Scenario.world_frame
        if confirmed or len(placed) == 1 or (len(frames) == 1 and frames != [_OWN_FRAME]):
            return ""
        return (
            f"world_frame: {start} only if all their odometry has one zero, but no tf joins "
            f"{', '.join(frames)} to {world} (tf needs tf2_msgs). {_WHEEL_ODOMETRY}. If the "
            "frames are one, as those of Gazebo's OdometryPublisher are, give "
            f"world_frame:={frames[-1] if frames[0] == world else frames[0]}"
        )

    @property
    def _heard(self) -> Array:
        return _places([point for _, point in sorted(self._firsts.items())])

    def _may_hold_spawn_poses(self) -> bool:
        """Whether the vehicles are apart as their spawn poses are, or in the world's frame."""
        if (spread := _extent(self._spawns)) < 2 * _SAME_PLACE:
            return False
        frames = {point.frame.lstrip("/") for point in self._firsts.values()}
        in_the_world = frames == {self._scenario.world_frame} and _extent(self._heard) > _SAME_PLACE
        # Cars with frames of their own may just have drawn apart since they were spawned.
        are_own = len(frames) > 1 and not self._is_named_like_world_poses
        alike = _extent(self._heard - self._spawns) < (_SAME_PLACE if are_own else spread / 2)
        return in_the_world or alike


def starting(placed: Sequence[Point]) -> str:
    return f"the vehicles start at {_listed(_places(placed))} m"


def _places(points: Sequence[Point]) -> Array:
    return np.array([point.place[:2] for point in points])


def _extent(places: Array) -> float:
    return max(itertools.starmap(math.dist, itertools.combinations(places, 2)), default=0.0)


def _listed(places: Array) -> str:
    return ", ".join(f"({x:.1f}, {y:.1f})" for x, y in np.round(places, 1) + 0.0)
