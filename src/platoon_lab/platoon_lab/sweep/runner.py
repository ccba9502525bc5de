"""Carries out the runs that a folder still lacks, and gathers all of them into a table."""

import contextlib
import logging
from collections.abc import Sequence
from pathlib import Path

from platoon_core.results.progress import Progress
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import PlatoonError
from platoon_lab.sweep.folder import TABLE, SweepFolder
from platoon_lab.sweep.grid import value_of, varied_settings
from platoon_lab.sweep.identity import name_runs
from platoon_lab.sweep.remote_run import run_as_named
from platoon_lab.sweep.run import Results, RunResult, run_scenario
from platoon_lab.sweep.table import warnings_of, write_tables
from platoon_lab.sweep.workers import Finished, Workers

_log = logging.getLogger(__name__)
_MOST_WARNINGS = 5


def run_sweep(
    scenarios: Sequence[Scenario], output: Path, workers: Workers, overwrite: bool = False
) -> tuple[Results, int]:
    """Carry out the runs that the folder lacks.

    Returns every scenario's result, in the order given, and how many the folder had already.
    Failed runs are tried again next time.
    """
    runs = name_runs(scenarios)
    folder = SweepFolder(output, runs, overwrite)
    done = {key: result for key in runs if (result := folder.load(key))}
    missing = {key: scenario for key, scenario in runs.items() if key not in done}
    with (
        contextlib.closing(Progress(len(runs), "run", len(done))) as progress,
        contextlib.closing(_start(workers, missing)) as finished,
    ):
        try:
            for key, result in finished:
                done[key] = result or RunResult(error="its worker process died, twice")
                folder.save(key, done[key])
                progress.show(len(done))
        except KeyboardInterrupt:
            _log.info("finished runs are kept, and the same command goes on from them")
            raise
    results = {scenario: done[key] for key, scenario in runs.items()}
    write_tables(results, output)
    _report_trouble(results)
    return results, len(runs) - len(missing)


def _start(workers: Workers, runs: dict[str, Scenario]) -> Finished[RunResult]:
    if workers.dask_address:
        return workers.run(run_as_named, {name: (name, each) for name, each in runs.items()})
    return workers.run(run_scenario, runs)


def run_all(
    scenarios: Sequence[Scenario], output: Path, workers: Workers, overwrite: bool
) -> Results:
    """Run a sweep, and raise an error if any run fails: for conclusions that need every run."""
    results, reused = run_sweep(scenarios, output, workers, overwrite)
    _log.info("%d of the %d runs were reused", reused, len(results))
    if failed := sum(bool(result.error) for result in results.values()):
        raise PlatoonError(
            f"{failed} runs failed, so there are no verdicts. The rest are in {output / TABLE}; "
            "the same command tries the failed ones again"
        )
    return results


def _report_trouble(results: Results) -> None:
    names = [*varied_settings(list(results)), "seed"]

    def label(scenario: Scenario) -> str:
        values = ((name, value_of(scenario, name)) for name in names)
        return " ".join(
            f"{name}:={value:.6g}" if isinstance(value, float) else f"{name}:={value}"
            for name, value in values
            if value is not None
        )

    warned, failed = [], []
    for scenario, result in results.items():
        if result.error:
            failed.append(f"{label(scenario)} failed: {result.error}")
        elif warning := result.warning or warnings_of(result):
            warned.append(f"{label(scenario)}: {warning}")
    for lines, verb in ((warned, "had warnings"), (failed, "failed")):
        for line in lines[:_MOST_WARNINGS]:
            _log.warning("%s", line)
        if len(lines) > _MOST_WARNINGS:
            _log.warning("%d more runs %s; see %s", len(lines) - _MOST_WARNINGS, verb, TABLE)
