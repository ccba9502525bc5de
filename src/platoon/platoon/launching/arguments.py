"""Which launch arguments are meant for us.

Launch keeps all files' arguments in one table, where a parent's `output` looks like ours. So we
look at the includes themselves. Launch gives an included file no handle on them but the stack.
"""

import inspect
import itertools
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.logging import get_logger
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions

from platoon.reference import FILES, launch_arguments
from platoon_core.settings.scenario import SETTINGS, is_of_a_family

_OURS = {*FILES, *SETTINGS}
_EXAMPLES = ("stream.launch.py", "gazebo.launch.py")
_LAUNCH_ITSELF = {"launch-prefix", "launch-prefix-filter", "emulate_tty"}
_LAUNCH_ITSELF |= {"sigterm_timeout", "sigkill_timeout"}


class _Argument(DeclareLaunchArgument):
    """A launch argument of ours, as opposed to another file's of the same name."""


def declarations() -> list[DeclareLaunchArgument]:
    """What `--show-args` shows. An argument need not be declared to be taken."""
    return [
        _Argument(name, default_value=default, description=text)
        for name, default, text in launch_arguments()
    ]


def launched_directly(file: Path) -> bool:
    """Whether the command line names this file or an example beside it, and not another package's
    of the same name."""
    ours = [file, *map(file.with_name, _EXAMPLES)]
    by_package = any(("platoon", each.name) in itertools.pairwise(sys.argv) for each in ours)
    named = {Path(word).resolve() for word in sys.argv if ":=" not in word}
    return by_package or any(each.resolve() in named for each in ours)


def given_arguments(context: LaunchContext, alone: bool) -> dict[str, str]:
    """The launch arguments that are meant for us, with their values.

    They are what our own include gives; and from further out, such as the command line, those of
    our names that no other file declares.
    """
    values, callers = context.launch_configurations, list(_callers())
    includes = [each for each in callers if isinstance(each, IncludeLaunchDescription)]
    if not includes:  # a program has handed our description straight to launch
        return {name: values[name] for name in values if name in _OURS or is_of_a_family(name)}
    theirs = set(_declared_by_others(c for c in callers if isinstance(c, LaunchDescription)))
    outer = {name for include in includes[1:] for name in _names(include, context)}
    names = set(_names(includes[0], context)) - _LAUNCH_ITSELF
    outer = {name for name in outer if alone or name in _OURS or is_of_a_family(name)}
    names |= (outer - theirs - _LAUNCH_ITSELF) | {"use_sim_time"}
    if left := sorted((_OURS & values.keys()) - names):
        get_logger("platoon").info(
            f"not taken from the including file, unless it passes them on: {', '.join(left)}"
        )
    return {name: values[name] for name in sorted(names & values.keys())}


def _callers() -> Iterator[Any]:
    """The actions and descriptions that launch is in the middle of, from the innermost out."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_code.co_name == "visit_all_entities_and_collect_futures":
            yield frame.f_locals.get("entity")


def _names(include: IncludeLaunchDescription, context: LaunchContext) -> Iterator[str]:
    for name, _ in include.launch_arguments:
        yield perform_substitutions(context, normalize_to_list_of_substitutions(name))


def _declared_by_others(entities: Iterable[Any]) -> Iterator[str]:
    for entity in entities:
        if isinstance(entity, DeclareLaunchArgument) and not isinstance(entity, _Argument):
            yield entity.name
        yield from _declared_by_others(entity.describe_sub_entities())
