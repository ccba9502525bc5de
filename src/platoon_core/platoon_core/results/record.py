"""Everything that is kept of a run, whichever driver runs it."""

import dataclasses
import logging
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from platoon_core.messages import Command, Outcome
from platoon_core.results.metrics import Metrics
from platoon_core.results.run_folder import UNFINISHED, RunFolder, settle, working_folder
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.tracker import EndedTask

_log = logging.getLogger(__name__)
_FLUSH_SECONDS = 0.25
_FLUSH_SLOTS = 64  # the most that a full disk takes back


class RunRecord:
    """The metrics, and the run folder if there is one. A run outlives a disk that fails.

    `amend` adds to a summary what the driver knows, and no slot's record tells.
    """

    def __init__(
        self, scenario: Scenario, amend: Callable[[Summary], Summary] = lambda summary: summary
    ) -> None:
        self.metrics, self._amend = Metrics(scenario), amend
        self.path = working_folder(scenario) if scenario.output else Path()
        self._scenario, self._output_error = scenario, ""
        self._folder: RunFolder | None = None
        self._flushed = 0.0
        try:
            self._folder = RunFolder(scenario, self.path) if scenario.output else None
        except OSError as error:
            self.report(error)

    def add(self, command: Command, outcome: Outcome) -> Sequence[EndedTask]:
        ended = self.metrics.add(command, outcome)
        if self._folder:
            self._folder.add(command, outcome, ended)
            if time.monotonic() - self._flushed > _FLUSH_SECONDS:
                self.flush()
            elif command.slot % _FLUSH_SLOTS == 0:
                self._flush_tables(self._folder)
        return ended

    def summary(self) -> Summary:
        summary = self._amend(self.metrics.summary())
        logged = sorted(summary.logged)  # nodes warn in no fixed order
        return dataclasses.replace(summary, output_error=self._output_error, logged=logged)

    def flush(self) -> None:
        self._flushed = time.monotonic()
        if self._folder:
            self._flush_tables(self._folder)
            try:
                self._folder.write_summary(self.summary())
            except OSError as error:
                self.report(error)

    def _flush_tables(self, folder: RunFolder) -> None:
        try:
            folder.flush_tables()
        except OSError as error:
            self.report(error, f"; the tables end after {folder.stored_slots:,} slots")

    def report(self, error: OSError, loss: str = "") -> None:
        """Say that something could not be written. That the tables end outweighs all else."""
        if loss or not self._output_error:
            self._output_error = (
                f"cannot write to {self._scenario.output} at slot {self.metrics.next_slot}: "
                f"{error.strerror}{loss}; what was written before still opens"
            )
            _log.error(self._output_error)

    def close(self) -> None:
        if not self._folder:
            return
        self.flush()
        summary = self.summary()
        # A run without an end has a result whenever it is stopped.
        has_ended = summary.complete or (summary.slots > 0 and not self._scenario.slots)
        has_result = has_ended and not (summary.error or summary.output_error)
        if self.path != Path(self._scenario.output) and summary.slots and not has_result:
            self.metrics.warn(f"the earlier run is kept, and this one is in its {UNFINISHED}/")
            self.flush()
        self._folder.close()
        self._folder = None
        try:
            settle(self._scenario, has_result)
        except OSError as error:
            self.report(error)
