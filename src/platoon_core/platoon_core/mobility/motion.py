"""Where the vehicles are. A source is asked at knots about 10 ms apart; slots interpolate."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from platoon_core.mobility.sense import SenseCheck
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array, Indices, as_complex, counting

_KNOT_SECONDS = 0.01
_MOST_SLOTS_PER_KNOT = 100
_STEEPEST_ROAD = 0.2


class Snapshot(NamedTuple):
    """The platoon at one moment.

    An absent vehicle is out of the platoon. One that is present but has no position (NaN) goes
    on computing, without links.
    """

    present: Sequence[bool]  # [vehicle]
    position: Array  # [vehicle, 3] metres


class Source(Protocol):
    """A source of positions. It may also have `advice`, for when they make no sense."""

    def at(self, time: float) -> Snapshot:
        """The platoon at `time` seconds into the run. Times never decrease."""

    def close(self) -> None: ...


class Motion(NamedTuple):
    """The platoon's straight-line motion from one knot to the next. Servers come last."""

    first_slot: int
    slots: int
    present: Sequence[bool]
    start: Array
    end: Array
    heights: Array | None = None  # [start or end, vehicle] metres; None if all are zero

    @property
    def step(self) -> Array:
        """Metres, [vehicle, 2]: how far each goes in a slot."""
        return (self.end - self.start) / self.slots

    def position(self, slot: int) -> Array:
        """Metres, [vehicle, 2], at the start of one of its slots; NaN where it is unknown."""
        return self.start + self.step * (slot - self.first_slot)

    def positions(self) -> Array:
        """The `position` in each of its slots, [slot, vehicle, 2]."""
        return self.start + self.step * counting(self.slots)[:, None]

    def elevations(self) -> Array:
        """Metres, [slot, vehicle]: the z that goes with `positions`."""
        start, end = np.zeros((2, len(self.start))) if self.heights is None else self.heights
        elevations: Array = start + (end - start) * (counting(self.slots) / self.slots)
        return elevations

    def distance(self, slot: int) -> Array:
        """Metres, [sender, receiver]; not finite where there is no link."""
        distance: Array = self.distances()[slot - self.first_slot]
        return distance

    def distances(self) -> Array:
        """Metres, [slot, sender, receiver]; not finite where there is no link."""
        gone = (counting(self.slots) / self.slots)[:, None]
        place = as_complex(self.start + (self.end - self.start) * gone)
        distances: Array = np.abs(place[:, :, None] - place[:, None, :])
        if self.heights is not None:
            height = self.elevations()
            distances = np.hypot(distances, height[:, :, None] - height[:, None, :])
        distances.reshape(self.slots, -1)[:, :: len(self.start) + 1] = np.inf  # to itself
        return distances


def knot_slots(scenario: Scenario) -> int:
    """Slots from one knot to the next."""
    return min(max(round(_KNOT_SECONDS / scenario.slot_duration), 1), _MOST_SLOTS_PER_KNOT)


class Mobility:
    """A source of positions, cut into motions."""

    def __init__(self, scenario: Scenario, source: Source) -> None:
        self._source, self._sense = source, SenseCheck(getattr(source, "advice", None))
        self._slots, self._slot_duration = knot_slots(scenario), scenario.slot_duration
        self._servers = np.column_stack([scenario.server_x, scenario.by_server("server_y")])
        self._axes = np.array([1.0, 1.0, scenario.heights])  # a flat road has no z
        self._knot: tuple[int, Snapshot] | None = None
        self._origin: int | None = None

    def time_needed(self, first_slot: int) -> float:
        """How far the source must have got for the motion that begins at `first_slot`."""
        return (first_slot + self._slots) * self._slot_duration

    def count_from(self, origin: int | None) -> None:
        """Take the source's own time at slot 0. If that has moved, the vehicles have been put
        somewhere else, and have not driven there."""
        if origin != self._origin:
            self._origin, self._knot = origin, None

    def motion(self, first_slot: int) -> Motion:
        if self._knot and self._knot[0] == first_slot:
            start = self._knot[1]
        else:
            start = self._source.at(first_slot * self._slot_duration)
        end = self._source.at(self.time_needed(first_slot))
        self._knot = first_slot + self._slots, end
        # A vehicle whose position is about to be lost stays where it was last seen.
        end_position = np.where(np.isnan(end.position), start.position, end.position)
        ends = np.array([start.position, end_position]) * self._axes
        time, seconds = first_slot * self._slot_duration, self._slots * self._slot_duration
        self._sense.look_at(time, seconds, *ends)
        present, places, heights = start.present, ends[:, :, :2], np.nan_to_num(ends[:, :, 2])
        if len(self._servers):
            present = [*present, *[True] * len(self._servers)]
            places = np.concatenate([places, [self._servers] * 2], axis=1)
            heights = np.concatenate([heights, heights[:, self._beside_servers(ends[0])]], axis=1)
        motion = Motion(first_slot, self._slots, present, places[0].copy(), places[1].copy())
        return motion._replace(heights=heights) if heights.any() else motion

    def _beside_servers(self, vehicles: Array) -> Indices:
        """[server] The vehicle on whose level it stands, since z may count from the sea.

        That is the nearest, unless it is higher above another than a road could climb.
        """
        away = np.abs(as_complex(self._servers)[:, None] - as_complex(vehicles[:, :2]))
        ceiling = np.nan_to_num(vehicles[:, 2] + _STEEPEST_ROAD * away, nan=np.inf)
        beside: Indices = ceiling.argmin(axis=1)
        return beside
