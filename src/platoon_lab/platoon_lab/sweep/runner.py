"""Carries out the runs that a folder still lacks, and gathers all of them into a table."""

import contextlib
import dataclasses
import functools
import logging
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from platoon_core.results.progress import Progress
from platoon_core.settings.scenario import Scenario
from platoon_core.settling.pilot import Pilot
from platoon_core.support.errors import PlatoonError
from platoon_lab.sweep.folder import TABLE, SweepFolder
from platoon_lab.sweep.grid import text_parameters, value_of, varied_settings
from platoon_lab.sweep.identity import code_digests, is_self_contained, name_runs
from platoon_lab.sweep.remote_run import run_as_named
from platoon_lab.sweep.run import Results, RunResult, run_scenario, shared_levels
from platoon_lab.sweep.table import write_tables
from platoon_lab.sweep.workers import Finished, Workers

_log = logging.getLogger(__name__)
_MOST_WARNINGS = 5


class Output(NamedTuple):
    """A sweep's folder, and what may become of the results that it holds."""

    path: Path
    overwrite: bool = False
    resume: bool = False  # the user vouches for the files that we cannot check


def run_sweep(
    scenarios: Sequence[Scenario], output: Output, workers: Workers
) -> tuple[Results, int]:
    """Carry out the runs that the folder lacks, or whose stored results may be stale.

    Returns every scenario's result, in the order given, and how many were reused.
    Failed runs are tried again next time.
    """
    runs = name_runs(scenarios)
    code, texts = code_digests(runs), text_parameters(scenarios)

    def may_reuse(key: str, stored: RunResult) -> bool:
        proven = is_self_contained(runs[key], code[key]) and not output.overwrite
        return stored.code == code[key] and (proven or output.resume)

    folder = SweepFolder(output.path, runs, output.overwrite, may_reuse)
    done = dict(folder.reused)
    missing = {key: scenario for key, scenario in runs.items() if key not in done}
    with (
        contextlib.closing(Progress(len(runs), "run", len(done))) as progress,
        contextlib.closing(_start(workers, missing, code)) as finished,
    ):
        try:
            for key, result in finished:
                result = result or RunResult(error="its worker process died, twice")
                done[key] = dataclasses.replace(result, code=code[key], text_parameters=texts)
                folder.save(key, done[key])
                progress.show(len(done))
        except KeyboardInterrupt:
            if not folder.outdated:
                _log.info("finished runs are kept, and the same command with --resume goes on")
            raise
    results = {scenario: done[key] for key, scenario in runs.items()}
    _report_trouble(results)
    if folder.outdated and missing:
        raise PlatoonError(f"every new run failed, so {output.path} keeps its earlier results")
    if folder.outdated:  # the grid has shrunk, and all of it was reused
        folder.save(*done.popitem())
    write_tables(results, output.path)
    return results, len(folder.reused)


def _start(
    workers: Workers, runs: Mapping[str, Scenario], code: Mapping[str, str]
) -> Finished[RunResult]:
    """Find the energy levels, once for all the runs that share them, and then run."""
    pilots = {key: Pilot.of(each) for key, each in runs.items()}
    distinct = {pilot: key for key, pilot in pilots.items() if pilot}
    sought = {key: (pilot,) for pilot, key in distinct.items()}
    levels = {pilots[key]: found or () for key, found in workers.run(shared_levels, sought)}
    inputs = {key: (each, levels.get(pilots[key], ())) for key, each in runs.items()}
    if workers.dask_address:
        named = {key: (key, code[key], *each) for key, each in inputs.items()}
        yield from workers.run(functools.partial(run_as_named, uuid.uuid4().hex), named)
    else:
        yield from workers.run(run_scenario, inputs)


def run_all(scenarios: Sequence[Scenario], output: Output, workers: Workers) -> Results:
    """Run a sweep, and raise an error if any run fails: for conclusions that need every run."""
    results, reused = run_sweep(scenarios, output, workers)
    _log.info("%d of the %d runs were reused", reused, len(results))
    if failed := sum(bool(result.error) for result in results.values()):
        raise PlatoonError(
            f"{failed} runs failed, so there are no verdicts. The rest are in "
            f"{output.path / TABLE}; the same command tries the failed ones again"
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
        elif result.warnings:
            warned.append(f"{label(scenario)}: {'; '.join(result.warnings)}")
    for lines, verb in ((warned, "had warnings"), (failed, "failed")):
        for line in lines[:_MOST_WARNINGS]:
            _log.warning("%s", line)
        if len(lines) > _MOST_WARNINGS:
            _log.warning("%d more runs %s; see %s", len(lines) - _MOST_WARNINGS, verb, TABLE)
