"""Warns of what happens in Gazebo's world that a user might not expect of the run."""

import logging
import math

from platoon_core.mobility.gazebo.server import Places
from platoon_core.support.errors import quoted

_log = logging.getLogger(__name__)
_STANDING, _TIME_TO_MOVE = 0.001, 0.1  # metres, and seconds


class Watch:
    """Looks at the platoon's places as a run goes on."""

    def __init__(self, expects_motion: bool) -> None:
        self._time = 0.0
        self._first: Places = {}
        self._latest: Places | None = None
        self._awaits_motion = expects_motion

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

    def finish(self) -> None:
        if self._awaits_motion and self._time >= _TIME_TO_MOVE:
            _log.warning(
                "no vehicle has moved in this run. We do not drive your models, so they need a "
                "plugin or commands that do, and the world needs Gazebo's Physics system"
            )
        self._awaits_motion = False
