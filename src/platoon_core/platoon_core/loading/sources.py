"""The places that give settings: scenario files, ROS parameter files and arguments."""

import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from platoon_core import migrations
from platoon_core.inputs.scenarios.mapping import Entry, entries_of, read_pairs
from platoon_core.inputs.scenarios.parameter_file import own_namespace, sections_of, settings_in
from platoon_core.inputs.text import file_error
from platoon_core.settings.declaration import PerSecond, refuse_mixed_units, split_list
from platoon_core.settings.names import absolute_name
from platoon_core.settings.scenario import SETTINGS, Scenario, lists_every_setting, parse_setting
from platoon_core.support.errors import InputError, quoted, suggestion

SHIPPED = Path(__file__).parents[1] / "settings/scenarios"

# A scenario file may be a stranger's, so it can neither destroy a result nor open the network.
_NOT_FROM_A_SCENARIO = {"overwrite": True, "discovery": "subnet"}
# Pairs of settings that say the same thing in different units.
_ALTERNATIVES = {
    "processor_power": "energy_coefficient",
    "server_power": "server_energy_coefficient",
}
_ALTERNATIVES |= {second: first for first, second in _ALTERNATIVES.items()}

_log = logging.getLogger(__name__)


class Given(NamedTuple):
    """A setting's parsed value, and where it comes from."""

    value: Any
    typed: bool  # by a user, and not stored by a run or written for an earlier release
    file: Path | None = None
    line: int | None = None
    strength: int = 0  # of its source; the stronger wins

    def error(self, text: str) -> InputError:
        return file_error(self.file, self.line, text) if self.file else InputError(text)


# By the setting's name. One host's value is named as in `max_frequency[2]`.
Source = dict[str, Given]


def merged(weakest_first: Iterable[Source]) -> Source:
    given: Source = {}
    duration = Scenario.slot_duration
    for strength, source in enumerate(weakest_first):
        replaced = {*source, *map(_ALTERNATIVES.get, source)}
        given = {k: v for k, v in given.items() if k.partition("[")[0] not in replaced}
        if "slot_duration" in source:
            factor = source["slot_duration"].value / duration
            duration = source["slot_duration"].value
            for name in (name for name in given if name.startswith("energy_budget")):
                given[name] = given[name]._replace(value=_scaled(given[name].value, factor))
        given |= {name: each._replace(strength=strength) for name, each in source.items()}
    return given


def _scaled(budget: Any, factor: float) -> Any:
    """A budget in joules keeps its power, when a stronger source changes the length of a slot."""
    if isinstance(budget, tuple):
        return tuple(_scaled(each, factor) for each in budget)
    return budget if isinstance(budget, PerSecond) else budget * factor


def of_typed(settings: Mapping[str, object]) -> Source:
    return {k: Given(_parse(k, value, Path(), True), True) for k, value in settings.items()}


def of_stored(settings: Mapping[str, object], version: int = migrations.FORMAT_VERSION) -> Source:
    version = migrations.version_of({"format_version": version})
    values = {name: parse_setting(name, value) for name, value in settings.items()}
    values |= migrations.former_defaults(values, version)
    return {name: Given(value, False) for name, value in values.items()}


def of_scenario(name: str, folder: Path, extended_by: tuple[Path, ...] = ()) -> list[Source]:
    """A scenario file, after those that it extends."""
    path = _scenario_file(name, folder)
    if path.resolve() in extended_by:
        raise InputError(f"scenario: {path.name} extends itself")
    entries = _scenario_entries(path)
    bases = []
    if base := entries.pop("scenario", None):
        try:
            bases = of_scenario(str(base.value), path.parent, (*extended_by, path.resolve()))
        except InputError as error:
            raise file_error(path, base.line, str(error)) from None
    source = _of_entries(path, entries)
    for setting, value in _NOT_FROM_A_SCENARIO.items():
        if setting in source and source[setting].value == value:
            way = f"{setting}:={str(value).lower()} is taken only from an argument or a params_file"
            if source[setting].typed:
                raise source[setting].error(way)
            _log.warning("%s", source.pop(setting).error(f"left out, since {way}"))
    return [*bases, source]


def of_parameters(file: str, *namespaces: str) -> Source:
    """The settings that a ROS parameter file gives to our nodes in these namespaces."""
    path = _located(file, Path())
    return _of_entries(path, settings_in(path, list(sections_of(read_pairs(path))), *namespaces))


def of_params_file(file: str, namespace: str) -> Source:
    """The settings in a parameter file that was written for us.

    As with Nav2's, a section for a node without a namespace holds in any namespace.
    """
    if source := of_parameters(file, "", namespace):
        return source
    if theirs := own_namespace(list(sections_of(read_pairs(_located(file, Path()))))):
        raise InputError(f"params_file: {file} is for the run with namespace:={theirs}")
    raise InputError(
        f"params_file: {file} has no setting for our nodes in {absolute_name(namespace)}. It "
        "takes `/**:` or `scheduler:`, and `ros__parameters:` under that; plain `name: value` "
        "lines are for scenario:=FILE"
    )


def _scenario_file(name: str, folder: Path) -> Path:
    """A file of the user's, or else the shipped scenario of that name."""
    path, shipped = _located(name, folder), {file.stem: file for file in SHIPPED.glob("*.yaml")}
    if os.path.isfile(path) or not name.isidentifier():
        return path
    if name.lower() not in shipped:
        raise InputError(
            f"scenario: {quoted(name)} is no file, nor one of {', '.join(sorted(shipped))}"
            + suggestion(name, shipped)
        )
    return shipped[name.lower()]


def _scenario_entries(path: Path) -> dict[str, Entry]:
    pairs = read_pairs(path)
    if not (sections := list(sections_of(pairs))):
        return entries_of(path, pairs)
    if not (entries := settings_in(path, sections, own_namespace(sections))):
        raise file_error(path, None, "ROS parameters, but none for a node of ours")
    return entries


def _of_entries(path: Path, entries: dict[str, Entry]) -> Source:
    """A file's settings. Its relative paths start from its own folder."""
    line, source = entries.get("format_version", Entry(1, "")).line, {}
    try:
        version = migrations.version_of({name: entry.value for name, entry in entries.items()})
        typed = version == migrations.FORMAT_VERSION and not lists_every_setting(entries)
        for name, (line, value) in entries.items():
            if name != "format_version":
                setting, value = (
                    name.partition("[")[0],
                    migrations.migrated_value(name, value, version),
                )
                source[name] = Given(_parse(setting, value, path.parent, typed), typed, path, line)
    except InputError as error:
        raise file_error(path, line, str(error)) from None
    former = migrations.former_defaults({k: each.value for k, each in source.items()}, version)
    return source | {name: Given(value, False, path) for name, value in former.items()}


def _parse(name: str, value: object, folder: Path, typed: bool) -> Any:
    declared = SETTINGS.get(name)
    if declared and declared.unit and typed and isinstance(value, str | list):
        refuse_mixed_units(name, split_list(value), declared.unit)
        declared.refuse_missing_unit(name, split_list(value))
    parsed = parse_setting(name, value)
    is_path = declared and declared.kind == "path"
    return str(_located(parsed, folder)) if is_path and parsed else parsed


def _located(name: str, folder: Path) -> Path:
    path = folder / os.path.expanduser(name)
    from_windows = folder / name.replace("\\", "/")
    use_slashes = not os.path.exists(path) and os.path.exists(from_windows)
    return (from_windows if use_slashes else path).absolute()
