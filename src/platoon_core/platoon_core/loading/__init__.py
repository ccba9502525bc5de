"""From what a user typed, and the files that it names, to a scenario that is ready to run."""

import dataclasses
import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from platoon_core.loading import sources
from platoon_core.loading.defaults import settings_behind, settled
from platoon_core.loading.objections import Objection, objections_to
from platoon_core.loading.sources import Given, Source
from platoon_core.settings.scenario import Scenario, decider_of, gathered
from platoon_core.support.errors import InputError, quoted
from platoon_core.support.warning_log import WarningLog

# From the parsed settings, and the file of each that only a file gave, to changes.
Adjustment = Callable[[Mapping[str, Any], Mapping[str, Path]], Mapping[str, Any]]

_log = logging.getLogger(__name__)


def parse_assignments(words: Iterable[str]) -> dict[str, str]:
    """`name:=value` words as a mapping. As in `ros2 launch`, the last of a name wins."""
    values = {}
    for word in words:
        name, separator, value = word.partition(":=")
        if not separator:
            raise InputError(f"expected name:=value, not {quoted(word)}")
        values[name] = value
    return values


def load_scenario(scenario: Scenario | str | Path | None = None, **settings: object) -> Scenario:
    """A checked scenario from these settings, over a YAML file or a `Scenario`, over the defaults.

    `params_file` names a ROS parameter file, which stands between the first two. Reads the trace
    and the task list, so that a mistake in them shows before anything starts.
    """
    return load_adjusted(lambda *_: {}, scenario, settings)


def load_adjusted(
    adjust: Adjustment,
    scenario: Scenario | str | Path | None,
    settings: Mapping[str, object],
    inherited: Sequence[str | Mapping[str, object]] = (),
    namespace: str = "",
) -> Scenario:
    """As `load_scenario`, for a caller whose own defaults depend on what was given, and where.

    `inherited` has a launch file's parameter files and parameters, which `params_file` overrides.
    `namespace` is the one in which that file puts our nodes.
    """
    loaded, idle = _load(adjust, lambda: _sources(scenario, settings, inherited, namespace))
    for error in idle.values():
        raise error
    return loaded


def load_for_sweep(
    scenario: str | None, settings: Mapping[str, object]
) -> tuple[Scenario, dict[str, InputError]]:
    """One run's scenario, and an error for each typed setting that this run does not use."""
    return _load(lambda *_: {}, lambda: _sources(scenario, settings, (), ""))


def stored_scenario(settings: Mapping[str, object], version: int) -> Scenario:
    """The scenario of a stored sweep's run. The files that it names are not read."""
    return _unsettled(sources.of_stored(settings, version))


def read_stored_scenario(path: Path) -> Scenario:
    """The scenario of a run folder. The files that it names are not read."""
    return _unsettled(*sources.of_scenario(str(path), Path()))


def _unsettled(*weakest_first: Source) -> Scenario:
    given = sources.merged(weakest_first)
    return Scenario(**gathered({name: each.value for name, each in given.items()}))


def _load(
    adjust: Adjustment, read: Callable[[], list[Source]]
) -> tuple[Scenario, dict[str, InputError]]:
    with WarningLog() as warnings:
        given = sources.merged(read())
        try:
            values = {name: each.value for name, each in given.items()}
            files = {name: each.file for name, each in given.items() if each.file}
            values |= adjust(gathered(values), files)
            ours = [name for name, file in files.items() if file.parent == sources.SHIPPED]
            loaded = settled(values, ours, "slots" in given and given["slots"].typed)
        except InputError as error:
            name = str(error).partition(":")[0]  # a message begins with its setting
            raise (given[name].error(str(error)) if name in given else error) from None
        idle = {}
        for objection in objections_to(loaded, given):
            if (refusal := _refusal(objection, given)) and not objection.idle:
                raise refusal
            if refusal:
                idle[objection.name] = refusal
    return dataclasses.replace(loaded, warnings=tuple(warnings)), idle


def _sources(
    scenario: object,
    settings: Mapping[str, object],
    inherited: Sequence[str | Mapping[str, object]],
    namespace: str,
) -> list[Source]:
    """All that gives settings, from the weakest to the strongest."""
    if isinstance(scenario, Scenario):
        found = [sources.of_stored(settings_behind(scenario, changes=settings))]
    elif isinstance(scenario, str | os.PathLike | None):
        found = sources.of_scenario(str(scenario), Path()) if scenario else []
    else:
        raise InputError(f"scenario: {quoted(scenario)} is neither a file's name nor a Scenario")
    settings, namespace = dict(settings), namespace or str(settings.get("namespace", ""))
    for each in inherited:
        source = (
            sources.of_parameters(each, namespace)
            if isinstance(each, str)
            else sources.of_typed(each)
        )
        if taken := sorted(source.keys() - settings.keys() - {"use_sim_time"}):
            _log.info("from the including file's parameters: %s", ", ".join(taken))
        found.append(source)
    if params_file := settings.pop("params_file", None):
        found.append(sources.of_params_file(str(params_file), namespace))
    return [*found, sources.of_typed(settings)]


def _refusal(objection: Objection, given: Mapping[str, Given]) -> InputError | None:
    """The error, if the user has typed what is objected to. A stored run is played as it was.

    A file's setting is no mistake if it is idle only because something stronger overrides the file.
    """
    own = given.get(objection.name) or given.get(f"{decider_of(objection.name)}_parameters")
    causes = [each for name, each in given.items() if name.split(".")[0] in objection.causes]
    if objection.idle:
        stands = own and own.typed and all(cause.strength <= own.strength for cause in causes)
    else:
        stands = any(each.typed for each in (own, *causes) if each)
    if not stands:
        return None
    text = f"{objection.name}: {objection.reason}"
    return own.error(text) if own else InputError(text)
