"""Holds slot 0 back until the live view can see it."""

from typing import Any

from platoon_core.settings.names import VIEW
from platoon_core.settings.scenario import Scenario
from scheduler_node.watchdog import TICK

LEAST_PATIENCE = 60.0  # seconds; rqt is slow to open, whatever `give_up_after` says


class Audience:
    """The scheduler's wait for the view, if rqt opens on its computer or on the monitor's.

    DDS joins each end of a topic on its own, and drops what is sent before both are joined. So
    the view must have found the monitor, and the monitor the view.
    """

    def __init__(self, scenario: Scenario, log: Any) -> None:
        self._log = log
        self._expected = scenario.rqt
        self._view_is_ready = self._monitor_waits = False
        self._patience, self._waited = max(LEAST_PATIENCE, scenario.give_up_after), 0.0

    @property
    def missing(self) -> bool:
        seated = self._view_is_ready and not self._monitor_waits
        return self._expected and not seated and self._waited < self._patience

    def hear_view(self) -> None:
        self._view_is_ready = True

    def hear_monitor(self, waiting_for: str) -> None:
        self._monitor_waits = waiting_for == VIEW
        self._expected |= self._monitor_waits

    def wait(self) -> None:
        """Count a tick in which nothing else held the run up."""
        self._waited += TICK
        if self._waited >= self._patience:
            self._log.info(f"no view has opened in {self._patience:g} s; starting without it")
