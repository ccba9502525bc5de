"""The folder that a sweep leaves, and goes on from. docs/sweeps.md describes its files."""

import dataclasses
import json
import shutil
from collections.abc import Mapping
from pathlib import Path

from platoon_core.inputs.text import file_error, read_bytes
from platoon_core.results.run_folder import REPORT
from platoon_core.results.storage import replace_text
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_lab.sweep.run import Results, RunResult

FORMAT_VERSION = 1
MANIFEST, RUNS, FIGURES = "sweep.json", "runs", "figures"
TABLE, TIMING, VERDICTS = "table.csv", "timing.csv", "verdicts.md"
LEADS = "leads.csv"
_DERIVED = (TABLE, TIMING, VERDICTS, LEADS, REPORT)


class SweepFolder:
    """A sweep's folder, with a file for each finished run, written whole or not at all."""

    def __init__(self, path: Path, runs: Mapping[str, Scenario], overwrite: bool) -> None:
        self._path = path
        try:
            path.mkdir(parents=True, exist_ok=True)
            if overwrite:
                self._clear()
            elif objection := self._objection(runs):
                raise InputError(
                    f"output: {path} {objection}, choose another folder, or add --overwrite"
                )
            settings = {key: scenario.shared_settings() for key, scenario in runs.items()}
            manifest = {"format_version": FORMAT_VERSION, "runs": settings}
            replace_text(path / MANIFEST, json.dumps(manifest) + "\n")
            (path / RUNS).mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"output: cannot write {path}: {error.strerror}") from None

    def load(self, key: str) -> RunResult | None:
        """A run's stored result; None if the run has yet to succeed, or if its file is damaged."""
        result = _read_result(self._path / RUNS / f"{key}.json")
        return result if result and not result.error else None

    def save(self, key: str, result: RunResult) -> None:
        replace_text(self._path / RUNS / f"{key}.json", json.dumps(dataclasses.asdict(result)))

    def _objection(self, runs: Mapping[str, Scenario]) -> str:
        """Why we may not go on here. A grid may grow, since that loses no result."""
        if not any(self._path.glob("[!.]*")):
            return ""
        if (version := self._version()) is None:
            return "is not empty, and holds no sweep. So"
        if version != FORMAT_VERSION:
            return "holds a sweep from another version of Platoon. So"
        others = (file.stem for file in (self._path / RUNS).glob("*.json") if file.stem not in runs)
        if any(map(self.load, others)):
            return (
                "holds runs of other settings, input files or code, yours or Platoon's. `platoon "
                f"report {self._path}` redraws them. To run anew"
            )
        return ""

    def _version(self) -> object:
        try:
            return json.loads((self._path / MANIFEST).read_bytes())["format_version"]
        except (FileNotFoundError, ValueError, TypeError, KeyError):
            return None

    def _clear(self) -> None:
        """Remove an earlier sweep's files, and no others."""
        if self._version() is None:
            for name in (MANIFEST, RUNS, FIGURES, *_DERIVED):
                if (self._path / name).exists():
                    raise InputError(f"output: {self._path} is no sweep, and has {name} of its own")
        for name in _DERIVED:
            (self._path / name).unlink(missing_ok=True)
        for name in (RUNS, FIGURES):
            if (self._path / name).exists():
                shutil.rmtree(self._path / name)


def read_sweep(path: Path) -> Results:
    """A stored sweep, whichever release ran it. Its input files and policies may be gone."""
    manifest = path / MANIFEST
    try:
        contents = json.loads(read_bytes(manifest))
        if contents["format_version"] != FORMAT_VERSION:
            raise InputError("its format_version needs a newer Platoon")
        runs = {key: Scenario(**settings) for key, settings in contents["runs"].items()}
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise file_error(manifest, None, f"not a sweep that we can read: {error}") from None
    stored = {key: _read_result(path / RUNS / f"{key}.json") for key in runs}
    if not any(stored.values()):
        raise InputError(f"{path} holds a sweep, but no finished run")
    return {runs[key]: stored[key] or RunResult(error="it has not finished") for key in runs}


def _read_result(file: Path) -> RunResult | None:
    try:
        result = RunResult(**json.loads(file.read_bytes()))
        # An earlier release stored no error for a run that mostly fell back.
        error = result.error or Summary(**result.summary).error
    except (FileNotFoundError, ValueError, TypeError):
        return None
    return dataclasses.replace(result, error=error)
