"""Whether positions could be those of vehicles on a road. Every source passes through here."""

import itertools
import logging
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError

_log = logging.getLogger(__name__)
_ONE_PLACE = 0.1  # metres
_FAR, _ABSURDLY_FAR = 10e3, 100e3  # metres
_FASTEST = 200.0  # m/s


class Advice(NamedTuple):
    """A source's likely cause and way out for each fault. Without one, it is not looked for."""

    close: str = ""
    far: str = ""
    fast: str = ""
    file: str = ""  # a recording, which is refused for any fault that most of it starts with


_FOR_ODOMETRY = Advice(
    close="Have they collided, or was the simulator reset?",
    far="Odometry must be in metres and in one frame; see spawn_x, spawn_y and world_frame",
    fast="Odometry must be in metres, and stamped by the clock on clock_topic. Or was it moved?",
)


class _Fault(NamedTuple):
    kind: str
    complaint: str
    general: bool  # of most of the platoon, as a wrong unit would be


class SenseCheck:
    """The check that positions make sense.

    It refuses a run that starts on nonsense. Later it only warns, once for each kind of fault: cars
    can collide, and a receiver can lose its fix.
    """

    def __init__(self, advice: Advice | None = None) -> None:
        self._advice = advice or _FOR_ODOMETRY
        self._said: set[str] = set()

    def look_at(self, time: float, seconds: float, start: Array, end: Array) -> None:
        """The platoon moves from `start` to `end` in the `seconds` after `time`."""
        if time == 0:
            self.refuse_nonsense(time, seconds, start, end)
        for fault in _faults(seconds, start, end):
            if fault.kind not in self._said and getattr(self._advice, fault.kind):
                self._said.add(fault.kind)
                _log.warning("%s", self._message(time, fault))

    def refuse_nonsense(self, time: float, seconds: float, start: Array, end: Array) -> None:
        for fault in _faults(seconds, start, end):
            is_piled_up = fault.kind == "close" and self._advice.close
            if fault.general and (self._advice.file or is_piled_up):
                raise InputError(self._message(time, fault))

    def _message(self, time: float, fault: _Fault) -> str:
        file = f"{self._advice.file}: " if self._advice.file else ""
        advice = getattr(self._advice, fault.kind)
        return f"{file}{fault.complaint} at {time:g} s of the run. {advice}"


def _faults(seconds: float, start: Array, end: Array) -> Iterator[_Fault]:
    """What is wrong with a motion. For so few numbers, plain Python is faster than numpy."""
    here, there = start.tolist(), end.tolist()
    placed = [vehicle for vehicle, (x, *_) in enumerate(here) if not math.isnan(x)]
    gaps = [math.dist(here[a], here[b]) for a, b in itertools.pairwise(placed)]
    speeds = [math.dist(here[vehicle], there[vehicle]) / seconds for vehicle in placed]

    def apart(gap: float) -> str:
        first = gaps.index(gap)
        return f"vehicles {placed[first]} and {placed[first + 1]} are {_distance(gap)} apart"

    if gaps and min(gaps) < _ONE_PLACE:
        yield _Fault("close", apart(min(gaps)), _most([gap < _ONE_PLACE for gap in gaps]))
    if gaps and max(gaps) > _FAR:
        yield _Fault("far", apart(max(gaps)), _most([gap > _ABSURDLY_FAR for gap in gaps]))
    if speeds and (top := max(speeds)) > _FASTEST:
        complaint = f"vehicle {placed[speeds.index(top)]} moves at {top * 3.6:,.0f} km/h"
        yield _Fault("fast", complaint, _most([speed > _FASTEST for speed in speeds]))


def _most(at_fault: Sequence[bool]) -> bool:
    return sum(at_fault) > len(at_fault) / 2


def _distance(metres: float) -> str:
    return f"{metres * 1e3:.2g} mm" if metres < _ONE_PLACE else f"{metres / 1e3:,.0f} km"
