"""Warns of what happens in Gazebo's world that a user might not expect of the run."""

import itertools
import logging
import math

from platoon_core.mobility.gazebo.server import Places
from platoon_core.support.errors import quoted

_log = logging.getLogger(__name__)
_STANDING, _TIME_TO_MOVE = 0.001, 0.1  # metres, and seconds
_NOTABLY_LONGER = 1.05  # a distance with its height, over the one that we use


class Watch:
    """Looks at the platoon's places as a run goes on."""

    def __init__(self, expects_motion: bool) -> None:
        self._time = 0.0
        self._first: Places = {}
        self._latest: Places | None = None
        self._awaits_motion, self._watches_heights = expects_motion, True

    def look_at(self, time: float, places: Places) -> None:
        if self._latest is None:
            self._first = self._latest = places
            if time:
                _log.warning(
                    "Gazebo starts again, and catches up with %g s. Whatever was commanded or "
                    "removed from outside until then is forgotten",
                    time,
                )
        for name in sorted(places.keys() ^ self._latest.keys()):
            news = "is back in" if name in places else "has left"
            _log.warning("the model %s %s Gazebo's world at %g s", quoted(name), news, time)
        self._time, self._latest = time, places
        self._awaits_motion = self._awaits_motion and all(
            math.dist(place[:2], self._first.get(name, place)[:2]) < _STANDING
            for name, place in places.items()
        )
        if self._watches_heights:
            self._look_at_heights(places)

    def finish(self) -> None:
        if self._awaits_motion and self._time >= _TIME_TO_MOVE:
            _log.warning(
                "no vehicle has moved in this run. We do not drive your models, so they need a "
                "plugin or commands that do, and the world needs Gazebo's Physics system"
            )
        self._awaits_motion = False

    def _look_at_heights(self, places: Places) -> None:
        for (first, here), (second, there) in itertools.pairwise(places.items()):
            if math.dist(here, there) > _NOTABLY_LONGER * max(math.dist(here[:2], there[:2]), 1):
                self._watches_heights = False
                models, height = f"{quoted(first)} and {quoted(second)}", abs(here[2] - there[2])
                _log.warning(
                    "the models %s differ in height by %.1f m, which their radio link ignores",
                    models,
                    height,
                )
                return
