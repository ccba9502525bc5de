"""A name for a run that changes whenever its result could, so that no stale result is reused."""

import hashlib
import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import platoon_core
from platoon_core.files.text import read_bytes
from platoon_core.policies import find_policy
from platoon_core.scenario import SETTINGS, Scenario


def name_runs(scenarios: Sequence[Scenario]) -> dict[str, Scenario]:
    """The scenarios, each under a hash of its settings, its files, its policy and the model."""
    model = _digest(sorted(Path(platoon_core.__file__).parent.rglob("*.py")))
    policies = {name: _digest(_sources(name)) for name in {each.policy for each in scenarios}}
    files = {paths: _digest(paths) for paths in set(map(_files, scenarios))}
    named = {}
    for each in scenarios:
        inputs = [each.shared_settings(), files[_files(each)], policies[each.policy], model]
        named[hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:20]] = each
    return named


def _files(scenario: Scenario) -> tuple[Path, ...]:
    paths = (getattr(scenario, name) for name in SETTINGS if SETTINGS[name].kind == "path")
    return tuple(Path(path) for path in paths if path)


def _sources(policy: str) -> list[Path]:
    """The files that define a policy and its base classes."""
    modules = (sys.modules.get(base.__module__) for base in find_policy(policy).__mro__)
    paths = (Path(getattr(module, "__file__", None) or "") for module in modules)
    return [path for path in paths if path.is_file()]


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        digest.update(read_bytes(path))
    return digest.hexdigest()
