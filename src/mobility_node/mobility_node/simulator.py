"""Positions and time from another ROS simulator, such as Gazebo or CARLA."""

import functools
import math
from collections import deque
from collections.abc import Callable

import numpy as np
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from platoon_core.mobility.motion import Snapshot
from platoon_ros import topics, wire
from platoon_ros.node import RunNode

_KEPT_SAMPLES = 6000  # a minute at 100 Hz
_REORDERING = 0.05  # seconds by which a clock may step back without having jumped


class Simulator:
    """A `Source` that must be asked whether it `covers` a time before it is asked for it.

    The run never passes the simulator's clock. If the clock jumps back, the run goes on from there
    with its queues. If the run falls further behind than the samples that we keep, it skips ahead.
    """

    def __init__(self, node: RunNode, on_news: Callable[[], None]) -> None:
        scenario = node.scenario
        self._log, self._on_news, self._max_gap = node.get_logger(), on_news, scenario.max_gap
        self._clock_topic = scenario.clock_topic
        self._topics = [scenario.odometry_topic_of(k) for k in range(scenario.vehicles)]
        self._samples: list[deque[tuple[float, float, float]]] = [
            deque(maxlen=_KEPT_SAMPLES) for _ in self._topics
        ]
        self._clock = -math.inf
        self._offset: float | None = None  # the simulator's time minus the run's
        self._started = False
        node.listen(Clock, self._clock_topic, self._on_clock, this_run_only=False)
        for vehicle, topic in enumerate(self._topics):
            handle = functools.partial(self._on_odometry, vehicle)
            node.listen(Odometry, topic, handle, topics.HEARD_IN_BULK, this_run_only=False)

    def awaited(self) -> str:
        unheard = [topic for topic, own in zip(self._topics, self._samples, strict=True) if not own]
        if unheard and not self._started:
            return f"odometry on {', '.join(unheard)}"
        return f"the simulator's clock on {self._clock_topic} to advance"

    def covers(self, start: float, end: float) -> bool:
        """Whether the simulator has got past `end`, in the run's time."""
        heard = [own for own in self._samples if own]
        if not heard or (len(heard) < len(self._samples) and not self._started):
            return False
        self._started = True
        if self._offset is None:
            self._offset = max(own[0][0] for own in heard) - start
        full = [own for own in heard if len(own) == _KEPT_SAMPLES]
        if any(own[0][0] > start + self._offset for own in full):
            skipped = self._clock - start - self._offset
            self._offset += skipped
            self._log.warning(
                f"the simulator runs faster than we can; skipping {skipped:.1f} s of its motion"
            )
        needed = end + self._offset - 1e-9
        overdue = self._clock > needed + self._max_gap
        return self._clock >= needed and (overdue or all(own[-1][0] >= needed for own in heard))

    def at(self, time: float) -> Snapshot:
        time += self._offset or 0.0
        positions = np.array([self._position(own, time) for own in self._samples])
        return Snapshot([True] * len(positions), positions)

    def close(self) -> None:
        """The node owns the subscriptions."""

    def _position(self, own: deque[tuple[float, float, float]], time: float) -> tuple[float, float]:
        while len(own) > 1 and own[1][0] <= time:
            own.popleft()
        if not own or abs(time - own[0][0]) > self._max_gap:
            return math.nan, math.nan
        (before, x, y), (after, next_x, next_y) = own[0], own[min(1, len(own) - 1)]
        share = max(time - before, 0.0) / (after - before) if after > before else 0.0
        return x + share * (next_x - x), y + share * (next_y - y)

    def _on_clock(self, message: Clock) -> None:
        now = wire.from_time(message.clock)
        if now < self._clock - _REORDERING:
            self._log.warning(
                f"the clock jumped back from {self._clock:.3f} s to {now:.3f} s; the run goes on "
                "from there, and keeps its queues"
            )
            self._clock, self._offset = now, None
            for own in self._samples:
                own.clear()
        self._clock = max(self._clock, now)
        self._on_news()

    def _on_odometry(self, vehicle: int, message: Odometry) -> None:
        place, own = message.pose.pose.position, self._samples[vehicle]
        if not math.isfinite(place.x + place.y):
            raise wire.BadMessageError("a position that is not finite")
        stamp = wire.from_time(message.header.stamp)
        if not stamp or abs(stamp - self._clock) > self._max_gap:
            stamp = self._clock  # unstamped, in wall time, or from before a jump
        if stamp > (own[-1][0] if own else -math.inf):
            own.append((stamp, place.x, place.y))
            self._on_news()
