"""From what a user typed, and the files that it names, to a scenario that is ready to run."""

import dataclasses
import logging
import math
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from platoon_core.inputs.cache import warn_once
from platoon_core.inputs.formats import refuse_all_but_configurations
from platoon_core.inputs.scenarios.mapping import Entry, entries_of, read_pairs
from platoon_core.inputs.scenarios.parameter_file import own_namespace, sections_of, settings_in
from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.task_lists.task_list import listed_tasks, tasks_origin
from platoon_core.inputs.text import file_error
from platoon_core.inputs.traces.samples import Tracks
from platoon_core.inputs.traces.trace import Profile, check_rows, read_trace
from platoon_core.mobility.gazebo import moving_models
from platoon_core.mobility.sumo import fitting_vehicles
from platoon_core.mobility.survey import a_platoon_in, survey
from platoon_core.settings.advice import advice_on
from platoon_core.settings.declaration import PerSecond
from platoon_core.settings.groups.run import MAX_VEHICLES
from platoon_core.settings.groups.streams import has_streams
from platoon_core.settings.names import absolute_name
from platoon_core.settings.scenario import SETTINGS, Scenario, gathered, parse_setting
from platoon_core.support.errors import InputError, quoted, suggestion

FORMAT_VERSION = 1
SHIPPED = Path(__file__).parent / "settings/scenarios"
# From the parsed settings, and the scenario file of each that only such a file gave, to changes.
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
    adjust: Adjustment, scenario: Scenario | str | Path | None, settings: Mapping[str, object]
) -> Scenario:
    """As `load_scenario`, for a caller whose own defaults depend on what was given, and where."""
    settings = dict(settings)
    if not isinstance(scenario, Scenario | str | os.PathLike | None):
        raise InputError(f"scenario: {quoted(scenario)} is neither a file's name nor a Scenario")
    if params_file := settings.pop("params_file", None):
        settings = read_params_file(str(params_file), str(settings.get("namespace", ""))) | settings
    if isinstance(scenario, Scenario):
        return load_adjusted(adjust, None, _settings_of(scenario) | settings)
    path = _scenario_file(str(scenario or ""))
    entries = _scenario_entries(path) if scenario else {}
    given = _parse_entries(path, entries)
    given |= {name: _parse(name, value, Path()) for name, value in settings.items()}
    _warn_of_a_doubtful_comma(settings, given)
    _warn_of_a_budget_for_other_slots(settings, given)
    try:
        given = gathered(given)
        given |= adjust(given, dict.fromkeys(entries.keys() - settings.keys(), path))
        return _resolve(given)
    except InputError as error:
        name = str(error).partition(":")[0]  # a message begins with the setting that it is about
        if name in entries and name not in settings:
            raise file_error(path, entries[name].line, str(error)) from None
        raise


def read_scenario_file(path: Path) -> dict[str, Any]:
    """The settings in a file. Its relative paths start from its own folder."""
    return gathered(_parse_entries(path, _scenario_entries(path)))


def read_params_file(file: str, namespace: str) -> dict[str, Any]:
    """The settings in a file that was written for us. As with Nav2's, a section for a node without
    a namespace holds in any namespace."""
    settings = read_ros_parameters(file, "", namespace)
    if not settings:
        if theirs := own_namespace(list(sections_of(read_pairs(_located(file, Path()))))):
            raise InputError(f"params_file: {file} is for the run with namespace:={theirs}")
        raise InputError(
            f"params_file: {file} has no setting for our nodes in {absolute_name(namespace)}. It "
            "takes `/**:` or `scheduler:`, and `ros__parameters:` under that; plain `name: value` "
            "lines are for scenario:=FILE"
        )
    return settings


def read_ros_parameters(file: str, *namespaces: str) -> dict[str, Any]:
    """The settings that a ROS parameter file gives to nodes in these namespaces; the last wins."""
    path = _located(file, Path())
    return _parse_entries(path, settings_in(path, list(sections_of(read_pairs(path))), *namespaces))


def _scenario_file(name: str) -> Path:
    """A file of the user's, or else the shipped scenario of that name."""
    path, shipped = _located(name, Path()), {file.stem: file for file in SHIPPED.glob("*.yaml")}
    if os.path.isfile(path) or not name.isidentifier():
        return path
    if name not in shipped:
        raise InputError(
            f"scenario: {quoted(name)} is no file, nor one of {', '.join(sorted(shipped))}"
            + suggestion(name, shipped)
        )
    return shipped[name]


def _scenario_entries(path: Path) -> dict[str, Entry]:
    pairs = read_pairs(path)
    if not (sections := list(sections_of(pairs))):
        return entries_of(path, pairs)
    if not (entries := settings_in(path, sections, own_namespace(sections))):
        raise file_error(path, None, "ROS parameters, but none for a node of ours")
    return entries


def _settings_of(scenario: Scenario) -> dict[str, object]:
    """A scenario's settings, to load it again with changes.

    Those that a new file may settle are left out, unless the old files settled them.
    """
    values = {name: getattr(scenario, name) for name in SETTINGS}
    settled: tuple[str, ...] = (
        ("vehicles", "slots") if scenario.trace or scenario.sumo_config else ()
    )
    settled += ("slots",) if scenario.programs else ()
    return {k: v for k, v in values.items() if k in settled or v != getattr(Scenario, k)}


def _resolve(given: dict[str, Any]) -> Scenario:
    """Settle what the settings leave to the files that they name."""
    if given.get("vehicle_ids"):
        given.setdefault("vehicles", len(given["vehicle_ids"]))
    if given.get("services") or has_streams(given["stream_parameters"]):
        given.setdefault("slots", 0)  # or the run would end before anybody had called
    if given.get("sumo_config"):
        given = _with_sumo_config(given)
    if given.get("gazebo_world"):
        given = _with_gazebo_world(given)
    loaded = _with_trace(given) if given.get("trace") else Scenario(**given)
    if loaded.tasks:
        loaded = dataclasses.replace(loaded, tasks_origin=tasks_origin(loaded))
        listed_tasks(loaded)
    for warning in advice_on(loaded):
        _log.warning("%s", warning)
    return loaded


def _picked(given: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: given[name] for name in names if name in given}


def _warn_of_a_doubtful_comma(typed: Mapping[str, object], parsed: Mapping[str, Any]) -> None:
    for name, text in typed.items():
        each = name in SETTINGS and SETTINGS[name].kind == "one or each"
        if (
            each
            and parsed.get("vehicles") == 2
            and isinstance(parsed[name], float)
            and "," in str(text)
        ):
            _log.warning(
                "%s: %s is read as one decimal number; for two, write [%s]", name, text, text
            )


def _warn_of_a_budget_for_other_slots(
    typed: Mapping[str, object], parsed: Mapping[str, Any]
) -> None:
    """A budget in joules is for each slot, so a new `slot_duration` changes the power with it."""
    duration = parsed.get("slot_duration", Scenario.slot_duration)
    budgets = parsed.get("energy_budget", Scenario.energy_budget)
    budget = budgets[0] if isinstance(budgets, tuple) and budgets else budgets or 0.0
    chosen_together = "energy_budget" in (typed if "slot_duration" in typed else parsed)
    if duration != Scenario.slot_duration and not (chosen_together or type(budget) is PerSecond):
        _log.warning(
            "energy_budget is by the slot, so with slot_duration at %g ms its %s are %.3g W. A "
            "budget in watts, such as energy_budget:=0.1W, holds for any slot_duration",
            duration * 1e3,
            SETTINGS["energy_budget"].show_briefly(budget),
            budget / duration,
        )


def _parse_entries(path: Path, entries: Mapping[str, Entry]) -> dict[str, Any]:
    values = {}
    for name, (line, value) in entries.items():
        try:
            if name != "format_version":
                values[name] = _parse(name, value, path.parent)
            elif value != str(FORMAT_VERSION):
                raise InputError(f"format_version {quoted(value)} needs a newer Platoon")
        except InputError as error:
            raise file_error(path, line, str(error)) from None
    return values


def _parse(name: str, value: object, folder: Path) -> Any:
    parsed = parse_setting(name, value)
    is_path = name in SETTINGS and SETTINGS[name].kind == "path"
    return str(_located(parsed, folder)) if is_path and parsed else parsed


def _located(name: str, folder: Path) -> Path:
    path = folder / os.path.expanduser(name)
    from_windows = folder / name.replace("\\", "/")
    use_slashes = not os.path.exists(path) and os.path.exists(from_windows)
    return (from_windows if use_slashes else path).absolute()


def _with_sumo_config(given: dict[str, Any]) -> dict[str, Any]:
    """The settings, with the number of vehicles cut to what SUMO has unless it is given."""
    if not os.path.isfile(given["sumo_config"]):
        raise InputError(f"sumo_config: {given['sumo_config']} is not a file")
    refuse_all_but_configurations(Path(given["sumo_config"]))
    if "vehicles" in given or given.get("sumo_port"):
        return given
    draft = Scenario(**_picked(given, "sumo_config", "start_time", "seed"))
    return {**given, "vehicles": fitting_vehicles(draft)}


def _with_gazebo_world(given: dict[str, Any]) -> dict[str, Any]:
    """The settings, with the models that can move as the platoon unless it is named."""
    world = given["gazebo_world"]
    Scenario(**_picked(given, "gazebo_world", "mobility"))  # refuses another mobility
    if not os.path.isfile(world):
        raise InputError(f"gazebo_world: {world} is not a file")
    if given.get("vehicle_ids"):
        return given
    models = moving_models(world)
    count = given.get("vehicles", len(models))
    if count > min(len(models), MAX_VEHICLES):
        limit = f", and the limit is {MAX_VEHICLES}" if count > MAX_VEHICLES else ""
        raise InputError(
            f"vehicles: {count} is too many. {world} has {len(models)} models that can move"
            f"{limit}; choose among {listed(models)} with vehicle_ids"
        )
    chosen = tuple(models[:count])
    _log.warning("no vehicle_ids, so the platoon is %s", listed(chosen))
    return {**given, "vehicles": count, "vehicle_ids": chosen}


def _with_trace(given: Mapping[str, Any]) -> Scenario:
    """Take the number of vehicles from the recording, and keep the run within it."""
    timing = ("trace", "max_gap", "start_time", "slot_duration", "slots")
    draft = Scenario(arrival_rate=0, **_picked(given, *timing))
    trace = read_trace(Path(draft.trace), draft.max_gap, given.get("trace_columns", ""))
    check_rows(trace, draft, given.get("vehicle_ids", ()), given.get("vehicles", MAX_VEHICLES))
    fitting = math.floor(round((trace.duration - draft.start_time) / draft.slot_duration, 6))
    if fitting < 1:
        raise InputError(f"start_time: {draft.trace} lasts only {trace.duration:g} s")
    if given.get("slots", 0) > fitting:
        raise InputError(f"slots: {draft.trace} has only {fitting} from {draft.start_time:g} s on")
    values = {**given, "slots": min(draft.end_slot, fitting)}
    scenario = Scenario(**values) if isinstance(trace, Profile) else _with_tracks(values, trace)
    if "slots" not in given and scenario.slots < fitting:
        end = scenario.start_time + scenario.slots * scenario.slot_duration
        covered = f"{scenario.start_time:g} to {end:g} s of its {trace.duration:g}"
        path = Path(scenario.trace)
        warn_once(path, f"{path}: the run covers {covered}; see slots and start_time")
    return scenario


def _with_tracks(values: Mapping[str, Any], tracks: Tracks) -> Scenario:
    values = {"vehicles": len(tracks.by_name), **values}
    if values["vehicles"] > MAX_VEHICLES:
        some = a_platoon_in(tracks, values.get("start_time", 0), Scenario.vehicles)
        raise InputError(
            f"trace: {values['trace']} has {len(tracks.by_name)} vehicles, over the limit of "
            f"{MAX_VEHICLES}; choose the platoon with vehicles:=N or {some or 'vehicle_ids'}"
        )
    scenario = Scenario(**values)
    survey(scenario, tracks)
    return scenario
