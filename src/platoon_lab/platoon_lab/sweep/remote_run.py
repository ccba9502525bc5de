"""One run on a worker that outlives its sweep, as Dask's do, and so may hold older code."""

import contextlib
import importlib.util
import sys
import threading
from pathlib import Path

from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import PlatoonError
from platoon_lab.sweep.identity import is_editable, modules_of, name_runs
from platoon_lab.sweep.run import RunResult, run_scenario

_OTHER_CODE = (
    "its Dask worker has another version of Platoon, of your classes or of the input files than "
    "this computer. Give the workers the same files, and restart them if a package has changed"
)
_imported: dict[str, tuple[Path, bytes]] = {}  # the user's modules, with the source that was read
# Modules, solvers and SUMO keep state in their process, and a worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()


def run_as_named(named: tuple[str, Scenario]) -> RunResult:
    """Run a scenario with the code that its name stands for, or fail."""
    name, scenario = named
    with _ONE_AT_A_TIME:
        try:
            _import_afresh(scenario)
            is_the_same = name in name_runs([scenario])
        except PlatoonError as error:
            return RunResult(error=f"on its Dask worker: {error}")
        return run_scenario(scenario) if is_the_same else RunResult(error=_OTHER_CODE)


def _import_afresh(scenario: Scenario) -> None:
    if any(_source(file) != source for file, source in _imported.values()):
        _forget({name: file for name, (file, _) in _imported.items()})
        _imported.clear()
    importlib.invalidate_caches()
    loaded = set(sys.modules)
    own = {name: file for name, file in modules_of(scenario).items() if is_editable(name, file)}
    if (own.keys() - _imported.keys()) & loaded:  # by some other task, from who knows what source
        _forget(own)
    _imported.update({name: (file, _source(file)) for name, file in own.items()})


def _forget(modules: dict[str, Path]) -> None:
    for name, file in modules.items():
        sys.modules.pop(name, None)
        # Python trusts its bytecode after an edit that keeps the file's size, within one second.
        with contextlib.suppress(OSError):
            Path(importlib.util.cache_from_source(str(file))).unlink()


def _source(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:
        return b""
