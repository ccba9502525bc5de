"""One run of a sweep, as a worker carries it out."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from platoon_core.engine import Engine
from platoon_core.settings.scenario import Scenario
from platoon_core.settling.levels import Levels, levels_of
from platoon_core.settling.pilot import Pilot
from platoon_core.support.errors import PlatoonError, located

_CHECKPOINTS = 100


@dataclass(frozen=True)
class RunResult:
    """A run's summary, and why it failed if it did."""

    summary: dict[str, Any] = field(default_factory=dict)
    running_mean: list[tuple[int, float]] = field(default_factory=list)  # slot, mean max Q so far
    cpu_seconds: float = 0.0
    error: str = ""
    code: str = ""  # the digest of the user's classes that ran
    text_parameters: list[str] = field(default_factory=list)  # those that they take as text
    early_warnings: Sequence[str] = ()  # those of loading, if it failed without a summary
    latencies: dict[str, int] = field(default_factory=dict)  # tasks by seconds; "inf" if unfinished

    @property
    def warnings(self) -> list[str]:
        return list(self.summary.get("warnings", self.early_warnings))


Results = dict[Scenario, RunResult]


def shared_levels(pilot: Pilot) -> Levels:
    """Its levels, or none if it fails: each of its runs will then fail too, and say why."""
    try:
        return levels_of(pilot)
    except Exception:  # noqa: BLE001
        return ()


def run_scenario(scenario: Scenario, levels: Levels = ()) -> RunResult:
    try:
        return _simulate(scenario, levels)
    except (Exception, SystemExit) as error:  # noqa: BLE001 - the other runs go on
        cause = str(error) if isinstance(error, PlatoonError) else located(error)
        return RunResult(error=cause, early_warnings=scenario.warnings)


def _simulate(scenario: Scenario, levels: Levels) -> RunResult:
    started, running_mean = time.process_time(), []
    stride = max(scenario.slots // _CHECKPOINTS, 1)
    with Engine(scenario, levels=levels) as engine:
        while not engine.finished:
            engine.step()
            if engine.slot % stride == 0 or engine.finished:
                running_mean.append((engine.slot, engine.record.summary().mean_max_queue_bits))
    summary, tally = engine.record.summary(), engine.record.metrics.latencies
    counts = {str(seconds): count for seconds, count in tally.finished.items()}
    counts["inf"] = summary.open_tasks + tally.abandoned.total()
    cpu_seconds = time.process_time() - started
    return RunResult(summary.as_dict(), running_mean, cpu_seconds, summary.error, latencies=counts)
