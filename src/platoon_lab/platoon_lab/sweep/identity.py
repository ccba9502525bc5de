"""What a run's result depends on, so that no stale result is reused."""

import functools
import hashlib
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import platoon_core
from platoon_core.inputs.text import read_bytes
from platoon_core.radio.models import find_channel
from platoon_core.scheduling.policies import find_policy
from platoon_core.settings.scenario import SETTINGS, Scenario
from platoon_core.support.errors import is_users_file
from platoon_core.tasks.pieces.placements import find_placement

_OURS = ("platoon", "platoon_core", "platoon_lab", "__main__", "__mp_main__")


def name_runs(scenarios: Sequence[Scenario]) -> dict[str, Scenario]:
    """The scenarios, each under a hash of its settings, its input files and the model."""
    files = {paths: _digest(paths) for paths in set(map(_files, scenarios))}
    named = {}
    for each in scenarios:
        inputs = [each.shared_settings(), files[_files(each)], _model_digest()]
        named[hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:20]] = each
    return named


def is_self_contained(scenario: Scenario, code: str) -> bool:
    """Whether a run's name covers all that it reads. `code` is from `code_digests`.

    A user's class, a SUMO configuration or a Gazebo world may read any other file.
    """
    return not (code or scenario.sumo_config or scenario.gazebo_world)


def code_digests(runs: Mapping[str, Scenario]) -> dict[str, str]:
    """For each run, a hash of the files that define the user's classes; empty if it has none."""
    names = {key: (each.policy, each.placement, each.channel) for key, each in runs.items()}
    digests = {each: _code_digest(*each) for each in set(names.values())}
    return {key: digests[each] for key, each in names.items()}


def editable_file(module: str) -> Path | None:
    """The source of a module that is the user's own, and may be imported again after an edit."""
    file = _file_of(module)
    return file if file and file.suffix == ".py" and is_users_file(str(file)) else None


def _file_of(module: str) -> Path | None:
    """The file of an imported module that is not ours."""
    file = getattr(sys.modules.get(module), "__dict__", {}).get("__file__")
    return Path(file) if file and module.partition(".")[0] not in _OURS else None


def _code_digest(policy: str, placement: str, channel: str) -> str:
    classes = find_policy(policy), find_placement(placement), find_channel(channel)
    theirs = (each for each in classes if not each.__module__.startswith("platoon_core."))
    modules = {base.__module__ for each in theirs for base in each.__mro__}
    files = {name: _file_of(name) for name in sorted(modules - sys.stdlib_module_names)}
    return " ".join(
        (_digest([file]) if editable_file(name) else _first_digest(file)) if file else name
        for name, file in files.items()
    )


@functools.cache
def _first_digest(file: Path) -> str:
    """Hashes a library's file once in each process, which also imports it only once."""
    return _digest([file])


@functools.cache
def _model_digest() -> str:
    core = Path(platoon_core.__file__).parent
    return _digest(sorted([*core.rglob("*.py"), *core.rglob("*.sdf*")]))


def _files(scenario: Scenario) -> tuple[Path, ...]:
    paths = (getattr(scenario, name) for name in SETTINGS if SETTINGS[name].kind == "path")
    return tuple(Path(path) for path in paths if path)


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        digest.update(read_bytes(path))
    return digest.hexdigest()
