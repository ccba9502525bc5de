"""One run on a worker that outlives its sweep, as Dask's do, and so may hold older code."""

import contextlib
import functools
import importlib.util
import sys
import threading
from pathlib import Path

from platoon_core.settings.scenario import Scenario
from platoon_core.settling.levels import Levels
from platoon_core.support.errors import PlatoonError
from platoon_lab.sweep.identity import code_digests, editable_file, name_runs
from platoon_lab.sweep.run import RunResult, run_scenario

_OTHER_CODE = (
    "its Dask worker has another version of Platoon, of your classes or of the input files than "
    "this computer. Give the workers the same files, and restart them if a package has changed"
)
# Modules, solvers and SUMO keep state in their process, and a worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()


def run_as_named(
    sweep_id: str, name: str, code: str, scenario: Scenario, levels: Levels
) -> RunResult:
    """Run a scenario with the files that its name and its code's digest stand for, or fail."""
    with _ONE_AT_A_TIME:
        _forget_users_modules(sweep_id)
        try:
            is_the_same = code_digests(name_runs([scenario])) == {name: code}
        except PlatoonError as error:
            return RunResult(error=f"on its Dask worker: {error}")
        return run_scenario(scenario, levels) if is_the_same else RunResult(error=_OTHER_CODE)


@functools.lru_cache(maxsize=1)  # so once for each sweep
def _forget_users_modules(sweep_id: str) -> None:
    for name in list(sys.modules):
        if file := editable_file(name):
            del sys.modules[name]
            # Python trusts its bytecode after an edit that keeps the size, within one second.
            with contextlib.suppress(OSError):
                Path(importlib.util.cache_from_source(str(file))).unlink()
    importlib.invalidate_caches()
