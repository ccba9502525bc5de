"""The folder that a sweep leaves, and goes on from. docs/sweeps.md describes its files."""

import dataclasses
import json
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from platoon_core.inputs.text import file_error, read_bytes
from platoon_core.loading import stored_scenario
from platoon_core.migrations import FORMAT_VERSION
from platoon_core.results.run_folder import REPORT
from platoon_core.results.storage import replace_text
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_lab.drawing import FIGURE_FILES
from platoon_lab.report.subject import subject_of
from platoon_lab.sweep.run import Results, RunResult

MANIFEST, RUNS, FIGURES = "sweep.json", "runs", "figures"
TABLE, TIMING, VERDICTS = "table.csv", "timing.csv", "verdicts.md"
LEADS = "leads.csv"
_TABLES = (TABLE, TIMING, VERDICTS, LEADS)
_KEY = "[0-9a-f]" * 20
_SET_ASIDE = ".earlier"  # the suffix of a result whose run is being done again


class SweepFolder:
    """A sweep's folder, with a file for each finished run, written whole or not at all.

    If it has results that we do not reuse, nothing in it changes until a new run has succeeded.
    """

    def __init__(
        self,
        path: Path,
        runs: Mapping[str, Scenario],
        overwrite: bool,
        may_reuse: Callable[[str, RunResult], bool],
    ) -> None:
        self._path, self._runs = path, runs
        self._unsaved: dict[str, RunResult] = {}
        try:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()  # to fail now, and not after the first run
            stored = {file.stem: _read_result(file) for file in path.glob(f"{RUNS}/{_KEY}.json")}
            earlier = {key: each for key, each in stored.items() if not (each and each.error)}
            self._refuse_to_lose(bool(earlier.keys() - runs.keys()), overwrite)
            self.reused = {k: v for k, v in earlier.items() if v and k in runs and may_reuse(k, v)}
            self.outdated = earlier.keys() - self.reused.keys()
            if not self.outdated:
                self._write_manifest()
        except OSError as error:
            raise InputError(f"output: cannot write {path}: {error.strerror}") from None

    def save(self, key: str, result: RunResult) -> None:
        self._unsaved[key] = result
        if self.outdated and not result.error:
            self._make_room()
        while self._unsaved and not self.outdated:
            key, result = self._unsaved.popitem()
            file = self._path / RUNS / f"{key}.json"
            replace_text(file, json.dumps(dataclasses.asdict(result)))
            if not result.error:
                file.with_suffix(_SET_ASIDE).unlink(missing_ok=True)

    def _refuse_to_lose(self, has_other_runs: bool, overwrite: bool) -> None:
        """Refuse a folder whose contents are in the way. A grid may grow, which loses nothing."""
        version, objection = self._version(), ""
        for name in (MANIFEST, RUNS, FIGURES, REPORT, *_TABLES):
            if overwrite and version is None and (self._path / name).exists():
                raise InputError(f"output: {self._path} is no sweep, and has {name} of its own")
        if version is None and any(self._path.glob("[!.]*")):
            objection = "is not empty, and holds no sweep. So"
        elif version not in (None, FORMAT_VERSION):
            objection = "holds a sweep from another version of Platoon. So"
        elif has_other_runs:
            objection = (
                "holds runs of other settings, input files or versions of Platoon. `platoon "
                f"report {self._path}` redraws them. To run anew"
            )
        if objection and not overwrite:
            raise InputError(
                f"output: {self._path} {objection}, choose another folder, or add --overwrite"
            )

    def _version(self) -> object:
        try:
            return json.loads((self._path / MANIFEST).read_bytes())["format_version"]
        except (FileNotFoundError, ValueError, TypeError, KeyError):
            return None

    def _make_room(self) -> None:
        """Remove what an earlier sweep wrote, but keep a result until its own run replaces it."""
        runs = self._path / RUNS
        for key in self.outdated:  # set aside, so that no table mixes them with new ones
            (runs / f"{key}.json").replace(runs / f"{key}{_SET_ASIDE}")
        ours = [file for end in (".json", _SET_ASIDE) for file in runs.glob(_KEY + end)]
        ours = [file for file in ours if file.stem not in self._runs]
        ours += [self._path / name for name in _TABLES]
        ours += [self._path / FIGURES / name for name in FIGURE_FILES]
        if subject_of(self._path / REPORT):
            ours.append(self._path / REPORT)
        for file in ours:
            file.unlink(missing_ok=True)
        self._write_manifest()
        self.outdated.clear()

    def _write_manifest(self) -> None:
        settings = {key: scenario.shared_settings() for key, scenario in self._runs.items()}
        manifest = {"format_version": FORMAT_VERSION, "runs": settings}
        replace_text(self._path / MANIFEST, json.dumps(manifest) + "\n")
        (self._path / RUNS).mkdir(exist_ok=True)


def read_sweep(path: Path) -> Results:
    """A stored sweep, whichever release ran it. Its input files and policies may be gone."""
    manifest = path / MANIFEST
    try:
        contents = json.loads(read_bytes(manifest))
        version = contents["format_version"]
        runs = {key: stored_scenario(each, version) for key, each in contents["runs"].items()}
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise file_error(manifest, None, f"not a sweep that we can read: {error}") from None
    stored = {key: _read_result(path / RUNS / f"{key}.json") for key in runs}
    if not any(stored.values()):
        raise InputError(f"{path} holds a sweep, but no finished run")
    return {runs[key]: stored[key] or RunResult(error="it has not finished") for key in runs}


def _read_result(file: Path) -> RunResult | None:
    """A stored result; None if there is none, or if its file is damaged."""
    try:
        values = json.loads(file.read_bytes())
        if values["summary"]:
            summary = Summary.from_dict(values["summary"])
            values |= {"summary": summary.as_dict(), "error": values["error"] or summary.error}
        names = values.keys() & {each.name for each in dataclasses.fields(RunResult)}
        return RunResult(**{name: values[name] for name in names})
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        return None
