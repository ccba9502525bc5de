"""A platoon that follows recorded positions."""

from pathlib import Path

import numpy as np

from platoon_core.inputs.cache import warn_once
from platoon_core.inputs.text import as_seen
from platoon_core.inputs.traces.samples import DECIMALS, Track, Tracks
from platoon_core.mobility.motion import Snapshot
from platoon_core.mobility.sense import Advice
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError, quoted, suggestion


def _chosen_names(scenario: Scenario, tracks: Tracks) -> list[str]:
    """The recording's vehicles that form the platoon."""
    names, ids = list(tracks.by_name), list(map(as_seen, scenario.vehicle_ids))
    for name in ids:
        if name not in names:
            hint = suggestion(name, names) or f"; it has {quoted(names)}"
            raise InputError(f"vehicle_ids: {scenario.trace} has no vehicle {quoted(name)}{hint}")
    if scenario.vehicles > len(names):
        raise InputError(f"vehicles: {scenario.trace} has only {len(names)}")
    return ids or names[: scenario.vehicles]


def _advice(scenario: Scenario, tracks: Tracks) -> Advice:
    smaller, larger = tracks.unit_hints.if_too_small, tracks.unit_hints.if_too_large
    elsewhere = "Otherwise choose other vehicle_ids or another start_time"
    return Advice(
        close=f"{smaller}. All vehicles' positions must count from one origin. {elsewhere}",
        far=f"{larger}. {elsewhere}",
        fast=f"{larger}; the unit of time can be named too. {elsewhere}",
        file=scenario.trace,
    )


class Recorded:
    """A `Source` of positions from a recording.

    A vehicle is absent before its first position and after its last. In a gap that is too long to
    bridge, it has no links.
    """

    def __init__(self, scenario: Scenario, tracks: Tracks) -> None:
        if scenario.heights and tracks.height_fault:
            raise InputError(f"{tracks.height_fault}; heights:=false leaves the heights out")
        self._start, self._duration = scenario.start_time, tracks.duration
        self.advice = _advice(scenario, tracks)
        self.spans: dict[str, tuple[float, float]] = {}  # of presence, in the file's time
        self._cars = []
        steps = np.concatenate([np.diff(track.times) for track in tracks.by_name.values()])
        usual_step = float(np.median(steps)) if len(steps) else 0.0
        for name in _chosen_names(scenario, tracks):
            car = _Car(tracks.by_name[name], scenario.max_gap, usual_step, tracks.duration)
            if shortcoming := car.shortcoming():
                message = f"{scenario.trace}: vehicle {quoted(name)} {shortcoming}"
                warn_once(Path(scenario.trace), message)
            self.spans[name] = car.first, car.last
            self._cars.append(car)

    def at(self, time: float) -> Snapshot:
        time = min(round(time + self._start, 9), self._duration)
        present = [car.first <= time <= car.last for car in self._cars]
        position = np.full((len(self._cars), 3), np.nan)
        for index in np.flatnonzero(present):
            position[index] = self._cars[index].position(time)
        return Snapshot(present, position)

    def close(self) -> None:
        """Do nothing, since nothing is open."""


class _Car:
    def __init__(self, track: Track, max_gap: float, usual_step: float, duration: float) -> None:
        self._times, self._positions = track
        # A coarse recording's own step is no gap.
        self._unbridged = np.diff(self._times).round(DECIMALS) > max(max_gap, 1.5 * usual_step)
        self.first, self.last = np.inf, -np.inf
        if len(self._times) > 1:
            first, last = float(self._times[0]), float(self._times[-1])
            # A blank or two at either end of the file is a gap too, not a late start.
            edge = min(max_gap, 2.5 * usual_step)
            self.first = 0.0 if first <= edge else first
            self.last = duration if duration - last <= edge else last

    def shortcoming(self) -> str:
        if len(self._times) < 2:
            return "has fewer than two positions, and stays out"
        if self._unbridged.any():
            since = self._times[self._unbridged.argmax()]
            return f"has no links in gaps longer than max_gap, the first from {since:g} s"
        return ""

    def position(self, time: float) -> Array:
        after = min(max(int(self._times.searchsorted(time, "right")), 1), len(self._times) - 1)
        since, gap = time - self._times[after - 1], self._times[after] - self._times[after - 1]
        if self._unbridged[after - 1] and 0 < since < gap:
            return np.full(3, np.nan)
        start, end = self._positions[after - 1], self._positions[after]
        position: Array = start + (end - start) * (since / gap)
        return position
