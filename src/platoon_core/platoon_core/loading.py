"""From what a user typed, and the files that it names, to a scenario that is ready to run."""

import dataclasses
import logging
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from platoon_core.arrivals import TaskSchedule
from platoon_core.errors import InputError, quoted
from platoon_core.files.mapping import Entry, entries_of, read_pairs
from platoon_core.files.parameter_file import own_namespace, sections_of, settings_in
from platoon_core.files.samples import Tracks
from platoon_core.files.task_list import TaskList
from platoon_core.files.text import file_error
from platoon_core.files.trace import Profile, read_trace
from platoon_core.mobility.recorded import chosen_names
from platoon_core.mobility.sumo import fitting_vehicles
from platoon_core.scenario import MAX_VEHICLES, SETTINGS, Scenario, absolute_name, find_setting

FORMAT_VERSION = 1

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


def load_scenario(scenario: str | Path | None = None, **settings: object) -> Scenario:
    """The settings given here, over those of a YAML file, over the defaults.

    `params_file` names a ROS parameter file, which stands between the two. Reads the trace and the
    task list, so that a mistake in them shows before anything starts.
    """
    if params_file := settings.pop("params_file", None):
        settings = read_params_file(str(params_file), str(settings.get("namespace", ""))) | settings
    path = _located(str(scenario or ""), Path())
    entries = _scenario_entries(path) if scenario else {}
    given = _parse_entries(path, entries)
    given |= {name: _parse(name, value, Path()) for name, value in settings.items()}
    try:
        return _resolve(given)
    except InputError as error:
        name = str(error).partition(":")[0]  # a message begins with the setting that it is about
        if name in entries and name not in settings:
            raise file_error(path, entries[name].line, str(error)) from None
        raise


def read_scenario_file(path: Path) -> dict[str, Any]:
    """The settings in a file. Its relative paths start from its own folder."""
    return _parse_entries(path, _scenario_entries(path))


def read_params_file(file: str, namespace: str) -> dict[str, Any]:
    """The settings in a file that was written for us. As with Nav2's, a section for a node without
    a namespace holds in any namespace."""
    settings = read_ros_parameters(file, "", namespace)
    if not settings:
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


def _scenario_entries(path: Path) -> dict[str, Entry]:
    pairs = read_pairs(path)
    if not (sections := list(sections_of(pairs))):
        return entries_of(path, pairs)
    if not (entries := settings_in(path, sections, own_namespace(sections))):
        raise file_error(path, None, "ROS parameters, but none for a node of ours")
    return entries


def _resolve(given: dict[str, Any]) -> Scenario:
    """Settle what the settings leave to the files that they name."""
    if given.get("vehicle_ids"):
        given.setdefault("vehicles", len(given["vehicle_ids"]))
    if given.get("sumo_config"):
        given = _with_sumo_config(given)
    loaded = _with_trace(given) if given.get("trace") else Scenario(**given)
    if loaded.tasks:
        tasks = TaskList(loaded)
        _warn_of_late_tasks(loaded, tasks.by_vehicle())
        loaded = dataclasses.replace(loaded, tasks_origin=tasks.origin)
    if loaded.mobility != "spacing" and loaded.speed != Scenario.speed:
        _log.warning("speed has no effect under mobility:=%s", loaded.mobility)
    if loaded.mobility != "odometry" and loaded.spawned:
        _log.warning("spawn_x, spawn_y and spawn_yaw have no effect without mobility:=odometry")
    return loaded


def _warn_of_late_tasks(scenario: Scenario, schedules: Iterable[TaskSchedule]) -> None:
    by_slot = (pair for schedule in schedules for pair in schedule.items())
    if late := sum(len(tasks) for slot, tasks in by_slot if slot >= scenario.end_slot):
        _log.warning("%s: the run ends before %d of its tasks; see slots", scenario.tasks, late)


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
    parsed = find_setting(name).parse(name, value)
    return str(_located(parsed, folder)) if SETTINGS[name].kind == "path" and parsed else parsed


def _located(name: str, folder: Path) -> Path:
    path = folder / os.path.expanduser(name)
    from_windows = folder / name.replace("\\", "/")
    use_slashes = not os.path.exists(path) and os.path.exists(from_windows)
    return (from_windows if use_slashes else path).absolute()


def _with_sumo_config(given: dict[str, Any]) -> dict[str, Any]:
    """Unless it is given, the number of vehicles comes down to what the simulation has."""
    if not os.path.isfile(given["sumo_config"]):
        raise InputError(f"sumo_config: {given['sumo_config']} is not a file")
    if "vehicles" in given or given.get("sumo_port"):
        return given
    draft = Scenario(**{k: given[k] for k in ("sumo_config", "start_time", "seed") if k in given})
    return {**given, "vehicles": fitting_vehicles(draft)}


def _with_trace(given: Mapping[str, Any]) -> Scenario:
    """Take the number of vehicles from the recording, and keep the run within it."""
    timing = ("trace", "max_gap", "start_time", "slot_duration", "slots", "arrival_rate")
    draft = Scenario(**{name: given[name] for name in timing if name in given})
    trace = read_trace(Path(draft.trace), draft.max_gap)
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
        _log.warning("%s: the run covers %s; see slots and start_time", scenario.trace, covered)
    return scenario


def _with_tracks(values: Mapping[str, Any], tracks: Tracks) -> Scenario:
    values = {"vehicles": len(tracks.by_name), **values}
    if values["vehicles"] > MAX_VEHICLES:
        raise InputError(
            f"trace: {values['trace']} has {len(tracks.by_name)} vehicles, over the limit of "
            f"{MAX_VEHICLES}; choose the platoon with vehicle_ids"
        )
    scenario = Scenario(**values)
    chosen_names(scenario, tracks)
    return scenario
