"""Everything that is kept of a run, whichever driver runs it."""

import dataclasses
import logging
import time
from collections.abc import Callable, Sequence

from platoon_core.messages import Command, Outcome
from platoon_core.results.metrics import Metrics
from platoon_core.results.run_folder import RunFolder
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.tracker import EndedTask

_log = logging.getLogger(__name__)
_FLUSH_SECONDS = 0.25


class RunRecord:
    """The metrics, and the run folder if there is one. A run outlives a disk that fails.

    `amend` adds to a summary what the driver knows, and no slot's record tells.
    """

    def __init__(
        self, scenario: Scenario, amend: Callable[[Summary], Summary] = lambda summary: summary
    ) -> None:
        self.metrics, self._amend = Metrics(scenario), amend
        self._output, self._output_error = scenario.output, ""
        self._folder: RunFolder | None = None
        self._flushed = 0.0
        try:
            self._folder = RunFolder(scenario) if scenario.output else None
        except OSError as error:
            self.report(error)

    def add(self, command: Command, outcome: Outcome) -> Sequence[EndedTask]:
        ended = self.metrics.add(command, outcome)
        if self._folder:
            self._folder.add(command, outcome, ended)
            if time.monotonic() - self._flushed > _FLUSH_SECONDS:
                self.flush()
        return ended

    def summary(self) -> Summary:
        summary = self._amend(self.metrics.summary())
        return dataclasses.replace(summary, output_error=self._output_error)

    def flush(self) -> None:
        self._flushed = time.monotonic()
        if self._folder:
            try:
                self._folder.flush(self.summary())
            except OSError as error:
                self.report(error)
                self._release()

    def report(self, error: OSError) -> None:
        """Say that something could not be written."""
        self._output_error = (
            f"cannot write to {self._output} at slot {self.metrics.next_slot}: {error.strerror}; "
            "what was written before still opens"
        )
        _log.error(self._output_error)

    def close(self) -> None:
        self.flush()
        self._release()

    def _release(self) -> None:
        if self._folder:
            self._folder.close()
        self._folder = None
