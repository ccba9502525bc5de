"""The recent telemetry of one run, in bounded memory."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from platoon_msgs.msg import Overview, Telemetry

Floats = NDArray[np.float64]

# In telemetry messages, of which there are 20 in a second by default.
CHARTED_SAMPLES = 1200
RECENT_SAMPLES = 60  # links and queues come and go with each task, too fast for the eye

MOST_POINTS = 60  # of a curve
_SLOTS_OF_NOW = 12  # those between two frames of a run that is slowed down for rqt


class Series(NamedTuple):
    """The points that the charts over time draw. Each covers the time since the one before."""

    start: float  # [s] simulated, at which the first begins
    time: Floats  # [s] at which each ends
    latency: Floats  # [s] the highest
    mean_energy: Floats  # [J] by point and host, since the start of the run


class Queues(NamedTuple):
    """Each host's longest queue, in bits."""

    now: Floats  # in the last few slots, or in the last message if it covers more
    peak: Floats  # in the last `seconds`
    seconds: float  # simulated


class Links(NamedTuple):
    """The links of late, by sender and receiver."""

    rates: Floats  # [bit/s] delivered in the last `seconds`
    blocked: NDArray[np.bool_] | None  # by a vehicle in the way; None unless the channel tells
    vehicles: int  # the other hosts are servers
    helpers: list[int]  # hosts that had no tasks of their own, and so sent only results
    seconds: float  # simulated


class History:
    """The recent telemetry of one run, in bounded memory."""

    def __init__(self) -> None:
        self.revision = 0  # counts the changes, so that nothing is drawn twice
        self._added = 0
        self._samples: deque[tuple[float, float, float, Floats]] = deque(maxlen=CHARTED_SAMPLES)
        self._recent: deque[Telemetry] = deque(maxlen=RECENT_SAMPLES)
        self._blocked: list[bool] = []
        self._overview: Overview | None = None

    @property
    def latest(self) -> Telemetry | None:
        return self._recent[-1] if self._recent else None

    @property
    def slot_duration(self) -> float:
        """In seconds; zero until there is telemetry."""
        return last.time / (last.slot + 1) if (last := self.latest) else 0.0

    @property
    def has_whole_tasks(self) -> bool:
        """Known once one has finished. Such a task counts in its own vehicle's queue until then."""
        return bool(self.overview().computing > 0)

    def add(self, message: Telemetry) -> None:
        if not _is_whole(message):
            return
        if (last := self.latest) and (message.slot < last.slot or len(message.x) != len(last.x)):
            self.clear()  # another run has begun
        self._recent.append(message)
        start = message.time - _seconds_in(message)
        self._samples.append((start, message.time, message.latency, np.array(message.mean_energy)))
        self._added += 1
        self.revision += 1

    def set_overview(self, overview: Overview) -> None:
        self._overview = overview
        self.revision += 1

    def overview(self) -> Overview:
        """The run's overview if it fits the telemetry, or else one made from the telemetry.

        An earlier release's bag has none.
        """
        last, given = self._recent[-1], self._overview
        if given and 0 < len(given.energy_budget) == len(last.x) - given.servers:
            return given
        budgets = [last.energy_budget] * len(last.x)
        return Overview(energy_budget=budgets, deadline_miss_rate=np.nan)

    def set_blocked(self, blocked: list[bool]) -> None:
        self.revision += blocked != self._blocked
        self._blocked = blocked

    def clear(self) -> None:
        self._samples.clear()
        self._recent.clear()
        self._blocked = []
        self.revision += 1

    def series(self) -> Series:
        """The charted samples, of which there must be one, merged into a few points."""
        start, time, latency, energy = map(np.array, zip(*self._samples, strict=True))
        # Counted from the first ever, so that a point keeps its samples as the chart moves on.
        point = np.arange(self._added - len(time), self._added) // -(-len(time) // MOST_POINTS)
        firsts = np.unique(point, return_index=True)[1]
        lasts = np.r_[firsts[1:], len(time)] - 1
        return Series(start[0], time[lasts], np.maximum.reduceat(latency, firsts), energy[lasts])

    def queues(self) -> Queues:
        bits = np.array([message.queue_bits for message in self._recent])
        now = [each.slot + _SLOTS_OF_NOW > self._recent[-1].slot for each in self._recent]
        return Queues(bits[now].max(axis=0), bits.max(axis=0), self._seconds())

    def links(self) -> Links:
        hosts, seconds = len(self._recent[-1].x), self._seconds()
        bits = np.sum([message.delivered_bits for message in self._recent], axis=0)
        rates = np.where((bits > 0) & (bits < np.inf), bits, 0) / (seconds or np.inf)
        fits = len(self._blocked) == hosts**2
        blocked = np.reshape(self._blocked, (hosts, hosts)) if fits else None
        helpers = np.flatnonzero(self.queues().peak == 0).tolist() if self.has_whole_tasks else []
        vehicles = hosts - self.overview().servers
        return Links(rates.reshape(hosts, hosts), blocked, vehicles, helpers, seconds)

    def _seconds(self) -> float:
        return sum(map(_seconds_in, self._recent))


def _seconds_in(message: Telemetry) -> float:
    return float(message.time * message.slots / (message.slot + 1))


def _is_whole(message: Telemetry) -> bool:
    """Whether a message has the arrays that we draw, in sizes that agree, and numbers.

    Anyone may publish on the topic, and an exception in a Qt slot would end all of rqt.
    """
    vehicles = len(message.x)
    by_vehicle = (message.y, message.queue_bits, message.mean_energy)
    return (
        vehicles > 0
        and all(len(values) == vehicles for values in by_vehicle)
        and len(message.delivered_bits) == vehicles**2
        and bool(np.isfinite([message.time, message.latency, *message.queue_bits]).all())
    )
