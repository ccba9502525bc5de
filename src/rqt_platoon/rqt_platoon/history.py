"""The recent telemetry of one run, in bounded memory."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from platoon_msgs.msg import Overview, Telemetry

Floats = NDArray[np.float64]

CHARTED_SAMPLES = 200  # ten seconds at the default rate
_AVERAGED_SAMPLES = 20  # links come and go with each task, too fast for the eye


class Series(NamedTuple):
    """The samples that the charts draw, as arrays."""

    time: Floats  # [s] simulated, by sample
    queue_bits: Floats  # by sample and host
    mean_energy: Floats  # [J] likewise


class History:
    """The recent telemetry of one run, in bounded memory."""

    def __init__(self) -> None:
        self.revision = 0  # counts the changes, so that nothing is drawn twice
        self._samples: deque[tuple[float, Floats, Floats]] = deque(maxlen=CHARTED_SAMPLES)
        self._recent: deque[Telemetry] = deque(maxlen=_AVERAGED_SAMPLES)
        self._blocked: list[bool] = []
        self._overview: Overview | None = None

    @property
    def latest(self) -> Telemetry | None:
        return self._recent[-1] if self._recent else None

    def add(self, message: Telemetry) -> None:
        if not _is_whole(message):
            return
        if (last := self.latest) and (message.slot < last.slot or len(message.x) != len(last.x)):
            self.clear()  # another run has begun
        self._recent.append(message)
        self._samples.append(
            (message.time, np.array(message.queue_bits), np.array(message.mean_energy))
        )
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

    def blocked(self) -> NDArray[np.bool_] | None:
        """Which links are blocked, by sender and receiver; None unless the channel tells."""
        vehicles = len(self._recent[-1].x)
        whole = len(self._blocked) == vehicles**2
        return np.reshape(self._blocked, (vehicles, vehicles)) if whole else None

    def clear(self) -> None:
        self._samples.clear()
        self._recent.clear()
        self._blocked = []
        self.revision += 1

    def series(self) -> Series:
        """The charted samples, of which there must be one."""
        return Series(*map(np.array, zip(*self._samples, strict=True)))

    def offload_rates(self) -> Floats:
        """Bits delivered in a simulated second of late, by sender and receiver."""
        last = self._recent[-1]
        slot_duration = last.time / (last.slot + 1)
        seconds = slot_duration * sum(message.slots for message in self._recent)
        bits: Floats = np.sum([message.delivered_bits for message in self._recent], axis=0)
        return bits.reshape(len(last.x), -1) / (seconds or np.inf)


def _is_whole(message: Telemetry) -> bool:
    """Whether a message has the arrays that we draw, in sizes that agree.

    Anyone may publish on the topic, and an exception in a Qt slot would end all of rqt.
    """
    vehicles = len(message.x)
    by_vehicle = (message.y, message.queue_bits, message.mean_energy)
    return (
        vehicles > 0
        and all(len(values) == vehicles for values in by_vehicle)
        and len(message.delivered_bits) == vehicles**2
    )
