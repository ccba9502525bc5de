"""Notices queues that grow without end."""

import logging
import math

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Parameters, affordable_clocks

_log = logging.getLogger(__name__)
_WINDOW_SLOTS = 250
_RISING_WINDOWS = 4
_EARLY_SLOTS = (_RISING_WINDOWS + 2) * _WINDOW_SLOTS


class OverloadWatch:
    """The test for overload.

    Either more work arrives than the processors can do within their budgets, or the backlog's low
    point has risen window after window, to more than a burst explains.
    """

    def __init__(self, scenario: Scenario) -> None:
        capacity = float(Parameters.of(scenario).full_clock_bits.sum())
        self.offered_load = _offered_load(scenario)
        self._burst = max(50 * capacity, 2 * scenario.vehicles * scenario.max_task_bits)
        self._slots = self._rises = 0
        self._low = self._previous_low = math.inf
        self._early_backlogs: list[int] = []
        self._warned = self._growing = False

    @property
    def overloaded(self) -> bool:
        return self.offered_load > 1 or self._growing or self._grown_from_the_start()

    def _grown_from_the_start(self) -> bool:
        """For a run too short to have the windows: the same test on its thirds."""
        if not 3 <= self._slots <= _EARLY_SLOTS:
            return False
        first, second, last = (part.min() for part in np.array_split(self._early_backlogs, 3))
        return bool(first < second < last and self._early_backlogs[-1] > self._burst)

    def add(self, backlog: int) -> None:
        self._slots += 1
        if self._slots <= _EARLY_SLOTS:
            self._early_backlogs.append(backlog)
        if backlog < self._low:
            self._low = backlog
        if self._slots % _WINDOW_SLOTS:
            return
        self._rises = self._rises + 1 if self._low > self._previous_low else 0
        self._growing = self._low > self._burst and (
            self._growing or self._rises >= _RISING_WINDOWS
        )
        self._previous_low, self._low = self._low, math.inf
        if self._growing and not self._warned:
            self._warned = True
            _log.info(
                "overloaded: the queues hold %.0f Mbit and keep growing",
                backlog / 1e6,
            )


def _offered_load(scenario: Scenario) -> float:
    """The work that `arrival_rate` brings, over what all processors can do within their budgets."""
    bit_rates = np.array(scenario.mean_bit_rates())
    clocks = np.maximum(affordable_clocks(scenario), 1)  # so that a budget of zero has a figure
    if scenario.pieces:  # a piece keeps its owner's cycles, and divisible bits take their host's
        return float(bit_rates @ scenario.by_vehicle("cycles_per_bit") / clocks.sum())
    return float(bit_rates.sum() / (clocks / scenario.by_host("cycles_per_bit")).sum())
