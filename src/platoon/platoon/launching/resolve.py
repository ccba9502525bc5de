"""Turns what a launch file was given into a checked scenario, and prepares its run.

It reads `scenario_of`'s arguments as JSON, and prints the scenario and its energy levels as JSON.
"""

import dataclasses
import difflib
import json
import logging
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from platoon.console import reported, stdout_kept_clean
from platoon.launching.spelling import is_misspelt
from platoon.preflight import prepare
from platoon.reference import FILES
from platoon.watching import load_for_starter
from platoon_core.settings.names import absolute_name
from platoon_core.settings.scenario import SETTINGS, Scenario, is_of_a_family
from platoon_core.support.errors import InputError

_log = logging.getLogger("platoon")


def scenario_of(
    arguments: Mapping[str, str], inherited: Sequence[Any], pushed: str, alone: bool = True
) -> Scenario:
    """The scenario that a launch file's arguments and its including file give.

    `inherited` is what an including file set for all its nodes: parameter files, and pairs of a
    name and a value. `pushed` is the namespace that it pushed. Unless we are `alone`, an argument
    may be meant for another package, and is refused only if it is one of ours, misspelt.
    """
    ours, warnings = {*FILES, *SETTINGS}, []
    arguments = dict(arguments)
    for name in sorted(arguments.keys() - ours):
        if not (alone or is_of_a_family(name) or is_misspelt(name, ours)):
            like = difflib.get_close_matches(name, ours, n=1, cutoff=0.75)
            hint = f"; the nearest of ours is {like[0]!r}" if like else ""
            warnings.append(f"there is no argument {name!r}, so it is ignored{hint}")
            _log.warning("%s", warnings[-1])
            del arguments[name]
    namespace = _within(pushed, arguments.get("namespace", ""))
    sources: list[str | dict[str, Any]] = []
    for item in inherited:
        if isinstance(item, str):
            sources.append(item)
        elif item[0] in SETTINGS or is_of_a_family(item[0]):
            sources.append({item[0]: item[1]})
    scenario = load_for_starter(arguments, sources, namespace)
    namespace, warnings = _within(pushed, scenario.namespace), [*warnings, *scenario.warnings]
    return dataclasses.replace(scenario, namespace=namespace, warnings=tuple(warnings))


def _within(pushed: str, namespace: str) -> str:
    """A namespace within the pushed one. As for any node, an absolute one stays as it is."""
    return namespace if namespace.startswith("/") else absolute_name(pushed, namespace.strip("/"))


def _resolve() -> int:
    if sys.stdin.isatty():
        raise InputError("resolve serves the launch file: ros2 launch platoon bringup.launch.py")
    with stdout_kept_clean():
        scenario = scenario_of(**json.load(sys.stdin))
        levels = prepare(scenario)
    print(json.dumps([{**scenario.as_parameters(), "warnings": scenario.warnings}, levels]))
    return 0


def main() -> int:
    return reported(_resolve)
