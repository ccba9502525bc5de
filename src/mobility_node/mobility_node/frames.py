"""Brings each vehicle's odometry into one frame, by its spawn pose or by tf. Needs no ROS."""

import cmath
from typing import NamedTuple

import numpy as np

from platoon_core.settings.groups.positions import SPAWN
from platoon_core.settings.scenario import Scenario

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w

_DEEPEST_TREE = 100  # ends the walk through a loop


class Point(NamedTuple):
    """A position, and the frame that it is given in."""

    frame: str
    place: Vector


class Frames:
    """A tf tree of the latest transforms, which suits the slow drift between map and odom."""

    def __init__(self, scenario: Scenario) -> None:
        self._world = scenario.world_frame.lstrip("/")
        self._parents: dict[str, tuple[str, Vector, Quaternion]] = {}
        self._spawns: list[tuple[complex, complex]] = []  # where, and the turn
        if scenario.spawned:
            columns = (np.resize(getattr(scenario, name), scenario.vehicles) for name in SPAWN)
            poses = zip(*columns, strict=True)
            self._spawns = [(complex(x, y), cmath.rect(1, yaw)) for x, y, yaw in poses]

    def __contains__(self, frame: str) -> bool:
        return frame in self._parents

    def learn(self, parent: str, child: str, shift: Vector, turn: Quaternion) -> None:
        self._parents[child.lstrip("/")] = parent.lstrip("/"), shift, turn

    def place(self, vehicle: int, point: Point) -> Point:
        """A point of a vehicle's odometry, as near to the world's frame as is known so far."""
        if not self._spawns:
            return self.lift(Point(point.frame.lstrip("/"), point.place))
        spawn, turn = self._spawns[vehicle]
        place = spawn + turn * complex(*point.place[:2])
        return Point(self._world, (place.real, place.imag, 0.0))

    def lift(self, point: Point) -> Point:
        """The point carried up the tree, to the world's frame or else to the root."""
        frame, place = point
        for _ in range(_DEEPEST_TREE):
            if frame == self._world or frame not in self._parents:
                break
            frame, shift, turn = self._parents[frame]
            place = _transformed(place, shift, turn)
        return Point(frame, place)


def _transformed(place: Vector, shift: Vector, turn: Quaternion) -> Vector:
    """A place turned by a unit quaternion (q, w) and shifted: v + 2 q × (q × v + w v) + t."""
    (x, y, z), (i, j, k, w) = place, turn
    a, b, c = j * z - k * y + w * x, k * x - i * z + w * y, i * y - j * x + w * z
    return (
        x + 2 * (j * c - k * b) + shift[0],
        y + 2 * (k * a - i * c) + shift[1],
        z + 2 * (i * b - j * a) + shift[2],
    )
