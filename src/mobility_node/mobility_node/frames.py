"""Brings each vehicle's odometry into one frame, by its spawn pose or by tf. Needs no ROS."""

import cmath
from collections import ChainMap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from platoon_core.settings.groups.positions import SPAWN
from platoon_core.settings.scenario import Scenario

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w
Link = tuple[str, Vector, Quaternion]  # a frame's parent, and its pose there

_DEEPEST_TREE = 100  # ends the walk through a loop


class Point(NamedTuple):
    """A position, and the frame that it is given in."""

    frame: str
    place: Vector
    vehicle: int | None = None  # whose own tf may hold that frame


class Frames:
    """A tf tree of the latest transforms, which suits the slow drift between map and odom.

    A vehicle may also have a tree of its own, as in Nav2, where each one's frame is named `odom`.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._world = scenario.world_frame.lstrip("/")
        self._parents: dict[str, Link] = {}
        self._trees = [ChainMap({}, self._parents) for _ in range(scenario.vehicles)]
        self._spawns: list[tuple[complex, complex]] = []  # where, and the turn
        if scenario.spawned:
            columns = (np.resize(getattr(scenario, name), scenario.vehicles) for name in SPAWN)
            poses = zip(*columns, strict=True)
            self._spawns = [(complex(x, y), cmath.rect(1, yaw)) for x, y, yaw in poses]

    def __contains__(self, frame: str) -> bool:
        return frame in self._parents

    def learn(
        self, parent: str, child: str, shift: Vector, turn: Quaternion, vehicle: int | None = None
    ) -> None:
        """Take a transform from the shared tf, or from a vehicle's own."""
        tree = self._parents if vehicle is None else self._trees[vehicle]
        tree[child.lstrip("/")] = parent.lstrip("/"), shift, turn

    def place(self, vehicle: int, point: Point) -> Point:
        """A point of a vehicle's odometry, as near to the world's frame as is known so far."""
        if not self._spawns:
            return self.lift(Point(point.frame.lstrip("/"), point.place, vehicle))
        spawn, turn = self._spawns[vehicle]
        place = spawn + turn * complex(*point.place[:2])
        return Point(self._world, (place.real, place.imag, point.place[2]))

    def lift(self, point: Point) -> Point:
        """The point in the world's frame or, if no tf joins the two, at the root of its tree."""
        frame, place, vehicle = point
        if frame == self._world:
            return point
        for frame, shift, turn in self._upwards(point.frame, vehicle):
            place = _transformed(place, shift, turn)
            if frame == self._world:
                return Point(frame, place, vehicle)
        above_the_world = list(self._upwards(self._world, vehicle))
        if above_the_world and above_the_world[-1][0] == frame:
            frame = self._world
            for _, shift, turn in reversed(above_the_world):
                place = _transformed_back(place, shift, turn)
        return Point(frame, place, vehicle)

    def _upwards(self, frame: str, vehicle: int | None) -> Iterator[Link]:
        tree = self._parents if vehicle is None else self._trees[vehicle]
        for _ in range(_DEEPEST_TREE):
            if frame not in tree:
                return
            yield tree[frame]
            frame = tree[frame][0]


def own_namespaces(topics: Sequence[str], ours: str) -> list[list[str]]:
    """For each vehicle, the namespaces in which it may have a tf of its own.

    They hold its odometry's topic and no other vehicle's, and they are not `ours`.
    """
    around = [
        [topic[:end] for end in range(1, len(topic)) if topic[end] == "/"] for topic in topics
    ]
    return [
        [name for name in own if name != ours and sum(name in each for each in around) == 1]
        for own in around
    ]


def _transformed_back(place: Vector, shift: Vector, turn: Quaternion) -> Vector:
    (x, y, z), (i, j, k, w) = place, turn
    return _transformed((x - shift[0], y - shift[1], z - shift[2]), (0, 0, 0), (-i, -j, -k, w))


def _transformed(place: Vector, shift: Vector, turn: Quaternion) -> Vector:
    """A place turned by a unit quaternion (q, w) and shifted: v + 2 q × (q × v + w v) + t."""
    (x, y, z), (i, j, k, w) = place, turn
    a, b, c = j * z - k * y + w * x, k * x - i * z + w * y, i * y - j * x + w * z
    return (
        x + 2 * (j * c - k * b) + shift[0],
        y + 2 * (k * a - i * c) + shift[1],
        z + 2 * (i * b - j * a) + shift[2],
    )
