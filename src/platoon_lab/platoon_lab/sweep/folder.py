"""The folder that a sweep leaves, and goes on from. docs/sweeps.md describes its files."""

import dataclasses
import json
import shutil
from collections.abc import Mapping
from pathlib import Path

from platoon_core.errors import InputError
from platoon_core.results.storage import replace_text
from platoon_core.scenario import Scenario
from platoon_lab.sweep.run import RunResult

FORMAT_VERSION = 1
MANIFEST, RUNS, FIGURES = "sweep.json", "runs", "figures"
TABLE, TIMING, VERDICTS = "table.csv", "timing.csv", "verdicts.md"


class SweepFolder:
    """A file for each finished run, written whole or not at all."""

    def __init__(self, path: Path, runs: Mapping[str, Scenario], overwrite: bool) -> None:
        self._path = path
        try:
            path.mkdir(parents=True, exist_ok=True)
            if overwrite:
                self._clear()
            elif objection := self._objection(runs):
                raise InputError(f"output: {path} {objection}; choose another, or add --overwrite")
            settings = {key: scenario.shared_settings() for key, scenario in runs.items()}
            manifest = {"format_version": FORMAT_VERSION, "runs": settings}
            replace_text(path / MANIFEST, json.dumps(manifest) + "\n")
            (path / RUNS).mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"output: cannot write {path}: {error.strerror}") from None

    def load(self, key: str) -> RunResult | None:
        """None if the run has yet to finish, or if its file is damaged."""
        try:
            result = RunResult(**json.loads((self._path / RUNS / f"{key}.json").read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            return None
        return result if result.summary else None

    def save(self, key: str, result: RunResult) -> None:
        replace_text(self._path / RUNS / f"{key}.json", json.dumps(dataclasses.asdict(result)))

    def _objection(self, runs: Mapping[str, Scenario]) -> str:
        """Why we may not go on here. A grid may grow, since that loses no result."""
        if not any(self._path.glob("[!.]*")):
            return ""
        if (version := self._version()) is None:
            return "is not empty, and holds no sweep"
        if version != FORMAT_VERSION:
            return "holds a sweep from another version of Platoon"
        if any(file.stem not in runs for file in (self._path / RUNS).glob("*.json")):
            return "holds runs of other settings, input files or code"
        return ""

    def _version(self) -> object:
        try:
            return json.loads((self._path / MANIFEST).read_bytes())["format_version"]
        except (FileNotFoundError, ValueError, TypeError, KeyError):
            return None

    def _clear(self) -> None:
        """Remove an earlier sweep's files, and no others."""
        if self._version() is None:
            for name in (MANIFEST, RUNS, FIGURES, TABLE, TIMING, VERDICTS):
                if (self._path / name).exists():
                    raise InputError(f"output: {self._path} is no sweep, and has {name} of its own")
        for name in (TABLE, TIMING, VERDICTS):
            (self._path / name).unlink(missing_ok=True)
        for name in (RUNS, FIGURES):
            if (self._path / name).exists():
                shutil.rmtree(self._path / name)
