"""The mistakes in setting up odometry that still give plausible positions. Needs no ROS."""

import itertools
import math
from collections import deque
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from mobility_node.frames import Point, Vector
from platoon_core.mobility.sense import coinciding
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError

_SAME_PLACE = 1.0  # metres
_FASTEST = 100.0  # m/s
_JUMPS_TO_BE_SURE, _LONGEST_TURN = 6, 1e9  # of two sources that take turns; nanoseconds
_OWN_FRAME = "odom"  # by REP 105 each vehicle has one, and Nav2 gives them all this name
_SPAWN_SETTINGS = "spawn_x, spawn_y and spawn_yaw"


class SetUpCheck:
    """Looks at the odometry as it comes, before any spawn pose or transform has moved it."""

    def __init__(self, scenario: Scenario, log: Any) -> None:
        self._scenario, self._log = scenario, log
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

    def is_in_order(self, placed: Sequence[Point]) -> bool:
        """Whether nothing speaks against these starting positions."""
        frames = {point.frame for point in placed}
        in_one_frame = len(frames) == 1 and not self._may_be_own(frames)
        return in_one_frame and not coinciding(_places(placed)) and not self._may_hold_spawn_poses()

    def judge_start(self, placed: Sequence[Point]) -> None:
        """Say where the vehicles start, and what speaks against that."""
        start = f"the vehicles start at {_listed(_places(placed))} m"
        frames = sorted({point.frame for point in placed})
        unjoined = f"its frames are {', '.join(frames)}, and no tf joins them"
        if self._may_hold_spawn_poses():
            complaint = (
                f"the odometry has the vehicles at {_listed(self._heard)} m already, and with "
                f"{_SPAWN_SETTINGS} added {start}. Leave those out for world poses, such as "
                "Gazebo's OdometryPublisher gives"
            )
            if _extent(self._heard - self._spawns) < _SAME_PLACE:
                raise InputError(f"spawn_x: {complaint}")
            self._log.warning(complaint)
        elif coinciding(_places(placed)):  # which is refused anyway
            self._log.info(start)
        elif self._may_be_own(frames):
            self._log.warning(
                f"{start}, if they all share the frame {_OWN_FRAME}; no tf joins it to "
                f"{self._scenario.world_frame}. To confirm that, give world_frame:={_OWN_FRAME}. "
                f"If each has its own, give {_SPAWN_SETTINGS}, or tf in its odometry's namespace, "
                "for which we need tf2_msgs"
            )
        elif len(frames) == 1:
            self._log.info(start)
        elif self._is_named_like_world_poses:
            self._log.warning(
                f"{start}, if the odometry is from Gazebo's OdometryPublisher; {unjoined}. To "
                f"confirm that, give it <odom_frame>{self._scenario.world_frame}</odom_frame>. "
                f"Other odometry needs {_SPAWN_SETTINGS}"
            )
        else:
            self._log.warning(
                f"{start}, which is probably wrong. This looks like wheel odometry, which starts "
                f"at zero for each car: {unjoined}. Give {_SPAWN_SETTINGS}; or if the frames are "
                "one, give them one name"
            )

    @property
    def _heard(self) -> Array:
        return _places([point for _, point in sorted(self._firsts.items())])

    def _may_be_own(self, frames: Collection[str]) -> bool:
        """Whether frames of one name may yet be each vehicle's own."""
        is_confirmed = self._scenario.world_frame.lstrip("/") == _OWN_FRAME
        return set(frames) == {_OWN_FRAME} and self._scenario.vehicles > 1 and not is_confirmed

    def _may_hold_spawn_poses(self) -> bool:
        """Whether the vehicles are apart as their spawn poses are, or in the world's frame."""
        if (spread := _extent(self._spawns)) < 2 * _SAME_PLACE:
            return False
        frames = {point.frame.lstrip("/") for point in self._firsts.values()}
        in_the_world = frames == {self._scenario.world_frame} and _extent(self._heard) > _SAME_PLACE
        return in_the_world or _extent(self._heard - self._spawns) < spread / 2


def _places(points: Sequence[Point]) -> Array:
    return np.array([point.place[:2] for point in points])


def _extent(places: Array) -> float:
    return max(itertools.starmap(math.dist, itertools.combinations(places, 2)), default=0.0)


def _listed(places: Array) -> str:
    return ", ".join(f"({x:.1f}, {y:.1f})" for x, y in np.round(places, 1) + 0.0)
