"""Carries out the runs that a folder still lacks, and gathers all of them into a table."""

import contextlib
import logging
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from platoon_core.results.progress import Progress
from platoon_core.results.storage import as_cell, replace_text
from platoon_core.scenario import Scenario
from platoon_lab.sweep.folder import TABLE, TIMING, SweepFolder
from platoon_lab.sweep.grid import varied_settings
from platoon_lab.sweep.identity import name_runs
from platoon_lab.sweep.run import RunResult, run_scenario
from platoon_lab.sweep.workers import Workers

Results = dict[Scenario, RunResult]

_log = logging.getLogger(__name__)
_MOST_WARNINGS = 5
# These differ from one machine to the next, so they stay out of the table.
_TIMES = ["mean_solve_seconds", "slots_per_second", "cpu_seconds"]
# These repeat a setting, or say nothing about a run that finished in one process.
_LEFT_OUT = {"vehicles", "slots", "policy", "complete", "gaps", "output_error", "format_version"}


def run_sweep(
    scenarios: Sequence[Scenario], output: Path, workers: Workers, overwrite: bool = False
) -> Results:
    """Every scenario's result, in the order given. Failed runs are tried again next time."""
    runs = name_runs(scenarios)
    folder = SweepFolder(output, runs, overwrite)
    done = {key: result for key in runs if (result := folder.load(key))}
    missing = {key: scenario for key, scenario in runs.items() if key not in done}
    with (
        contextlib.closing(Progress(len(runs), "run", len(done))) as progress,
        contextlib.closing(workers.run(run_scenario, missing)) as finished,
    ):
        try:
            for key, result in finished:
                done[key] = result or RunResult(error="its worker process died, twice")
                if not done[key].error:
                    folder.save(key, done[key])
                progress.show(len(done))
        except KeyboardInterrupt:
            _log.info("finished runs are kept, and the same command goes on from them")
            raise
    results = {scenario: done[key] for key, scenario in runs.items()}
    _write_tables(results, output)
    _report_trouble(results)
    return results


def tabulate(results: Results) -> pd.DataFrame:
    """A row for each run: the settings that vary, the seed, and the summary's figures."""
    names = [*varied_settings(list(results)), "seed"]
    rows = [
        {name: _plain(getattr(scenario, name)) for name in names}
        | {name: value for name, value in result.summary.items() if name not in _LEFT_OUT}
        for scenario, result in results.items()
    ]
    return pd.DataFrame(rows).assign(
        cpu_seconds=[result.cpu_seconds for result in results.values()],
        error=[result.error for result in results.values()],
    )


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return value[0] if len(value) == 1 else ",".join(map(str, value))
    return value


def _write_tables(results: Results, output: Path) -> None:
    table = tabulate(results).map(as_cell)
    times = [name for name in _TIMES if name in table]
    settings = list(table.loc[:, :"seed"])
    replace_text(output / TABLE, table.drop(columns=times).to_csv(index=False))
    replace_text(output / TIMING, table[settings + times].to_csv(index=False))


def _report_trouble(results: Results) -> None:
    names = [*varied_settings(list(results)), "seed"]

    def label(scenario: Scenario) -> str:
        return " ".join(f"{name}:={_plain(getattr(scenario, name))}" for name in names)

    warned = [scenario for scenario, result in results.items() if result.warning]
    for scenario in warned[:_MOST_WARNINGS]:
        _log.warning("%s: %s", label(scenario), results[scenario].warning)
    if len(warned) > _MOST_WARNINGS:
        _log.warning("%d more runs had warnings; see %s", len(warned) - _MOST_WARNINGS, TABLE)
    for scenario, result in results.items():
        if result.error:
            _log.error("%s failed: %s", label(scenario), result.error)
