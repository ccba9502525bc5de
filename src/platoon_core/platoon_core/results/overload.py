"""Notices queues that grow without end."""

import logging
import math

from platoon_core.scenario import Scenario
from platoon_core.slot import Parameters

_log = logging.getLogger(__name__)
_WINDOW_SLOTS = 250
_RISING_WINDOWS = 4


class OverloadWatch:
    """The backlog's low point has risen window after window, to more than a burst explains."""

    def __init__(self, scenario: Scenario) -> None:
        capacity = float(Parameters.of(scenario).full_clock_bits.sum())
        self._burst = max(50 * capacity, 2 * scenario.vehicles * scenario.max_task_bits)
        self._slots = self._rises = 0
        self._low = self._previous_low = math.inf
        self._warned = False
        self.growing = False

    def add(self, backlog: int) -> None:
        self._slots += 1
        self._low = min(self._low, backlog)
        if self._slots % _WINDOW_SLOTS:
            return
        self._rises = self._rises + 1 if self._low > self._previous_low else 0
        self.growing = self._low > self._burst and (self.growing or self._rises >= _RISING_WINDOWS)
        self._previous_low, self._low = self._low, math.inf
        if self.growing and not self._warned:
            self._warned = True
            _log.warning(
                "overloaded: the queues hold %.0f Mbit and keep growing; lower arrival_rate, or "
                "raise energy_budget or max_frequency",
                backlog / 1e6,
            )
