"""A name for a run that changes whenever its result could, so that no stale result is reused."""

import ast
import contextlib
import functools
import hashlib
import importlib.util
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from importlib.machinery import PathFinder
from pathlib import Path

import platoon_core
from platoon_core.inputs.text import read_bytes
from platoon_core.mobility.gazebo import included_files
from platoon_core.radio.models import find_channel
from platoon_core.scheduling.policies import find_policy
from platoon_core.settings.scenario import SETTINGS, Scenario
from platoon_core.support.errors import is_users_file
from platoon_core.tasks.pieces.placements import find_placement

_OURS = ("platoon", "platoon_core")


def name_runs(scenarios: Sequence[Scenario]) -> dict[str, Scenario]:
    """The scenarios, each under a hash of its settings, its files, its classes and the model."""
    worlds = {each.gazebo_world for each in scenarios} - {""}
    included = {world: _digest(included_files(world)) for world in worlds}
    one_of_each = {_class_names(each): each for each in scenarios}
    code = {names: _code_digests(modules_of(each)) for names, each in one_of_each.items()}
    files = {paths: _digest(paths) for paths in set(map(_files, scenarios))}
    named = {}
    for each in scenarios:
        inputs = [
            each.shared_settings(),
            files[_files(each)],
            code[_class_names(each)],
            _model_digest(),
            included.get(each.gazebo_world),
        ]
        named[hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:20]] = each
    return named


def modules_of(scenario: Scenario) -> dict[str, Path]:
    """The modules behind a scenario's policy, placement and channel, apart from the model's."""
    policy, placement, channel = _class_names(scenario)
    return _sources(find_policy(policy), find_placement(placement), find_channel(channel))


def is_editable(module: str, file: Path) -> bool:
    """Whether a module is the user's own, and so may be imported again after an edit."""
    return is_users_file(str(file)) and not module.startswith(("platoon_lab", "__main__"))


def _class_names(scenario: Scenario) -> tuple[str, str, str]:
    return scenario.policy, scenario.placement, scenario.channel


def _code_digests(modules: dict[str, Path]) -> list[str]:
    return [
        _digest([file]) if is_editable(name, file) else _first_digest(file)
        for name, file in sorted(modules.items())
    ]


@functools.cache
def _first_digest(file: Path) -> str:
    """That of code which a process imports only once, whatever becomes of its file later."""
    return _digest([file])


@functools.cache
def _model_digest() -> str:
    core = Path(platoon_core.__file__).parent
    return _digest(sorted([*core.rglob("*.py"), *core.rglob("*.sdf*")]))


def _files(scenario: Scenario) -> tuple[Path, ...]:
    paths = (getattr(scenario, name) for name in SETTINGS if SETTINGS[name].kind == "path")
    return tuple(Path(path) for path in paths if path)


def _sources(*classes: type) -> dict[str, Path]:
    """The files that define these classes and their bases, and the user's that those import.

    The user's are those outside any library, and those of the classes' own packages.
    """
    waiting = [base.__module__ for each in classes for base in each.__mro__]
    packages = {name.partition(".")[0] for name in waiting} - set(sys.stdlib_module_names)
    files: dict[str, Path | None] = {}
    while waiting:
        if (name := waiting.pop()) not in files:
            files[name] = file = _file_of(name, packages)
            waiting += _imports(name, file) if file else []
    return {name: file for name, file in files.items() if file}


def _file_of(module: str, packages: set[str]) -> Path | None:
    """The file of a module that is the user's or in `packages`, or else None.

    Nothing is imported, since an import may be inside a function for good reason.
    """
    top, *inner = module.split(".")
    if top in _OURS:
        return None  # the model's digest covers what of them can change a result
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    for part in inner:
        folders = spec and spec.submodule_search_locations
        spec = PathFinder.find_spec(part, list(folders)) if folders else None
    file = spec.origin if spec and spec.has_location else None
    return Path(file) if file and (top in packages or is_users_file(file)) else None


def _imports(module: str, file: Path) -> Iterator[str]:
    """Every module that a file's import statements may name, and the packages above."""
    package = module if file.stem == "__init__" else module.rpartition(".")[0]
    yield package or module
    try:
        statements = ast.walk(ast.parse(file.read_bytes()))
    except (SyntaxError, ValueError):  # a compiled module
        return
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with contextlib.suppress(ImportError):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        digest.update(read_bytes(path))
    return digest.hexdigest()
