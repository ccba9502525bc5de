"""The defaults that follow from what was given: from the user's own work, and from their files."""

import dataclasses
import logging
import math
import os
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

from platoon_core.inputs.formats import refuse_all_but_configurations
from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.task_lists.task_list import last_task_slot, listed_tasks, tasks_origin
from platoon_core.inputs.traces.samples import Tracks
from platoon_core.inputs.traces.trace import Profile, check_rows, read_trace
from platoon_core.mobility.gazebo import moving_models
from platoon_core.mobility.sumo import fitting_vehicles
from platoon_core.mobility.survey import a_platoon_in, survey
from platoon_core.settings.groups.run import MAX_SLOTS, MAX_VEHICLES
from platoon_core.settings.groups.streams import has_streams
from platoon_core.settings.scenario import SETTINGS, Scenario, gathered
from platoon_core.support.errors import InputError

# A task list that begins later than this has times of day, or those of a longer recording.
_LATEST_START_SECONDS = 60.0
# How long a run goes on after a list's last task. That depends on no other setting, so that the
# means of runs which are compared cover the same time.
_TAIL_SECONDS = 1.0

_log = logging.getLogger(__name__)


def settled(values: Mapping[str, Any], ours: Container[str], slots_are_typed: bool) -> Scenario:
    """The scenario of these parsed settings, with all that they leave open filled in.

    `ours` names those of a shipped scenario, whose load gives way as the paper's does.
    """
    given = gathered(values)
    given |= {k: v for k, v in _implied_by_own_work(given).items() if k not in given or k in ours}
    if given.get("vehicle_ids"):
        given.setdefault("vehicles", len(given["vehicle_ids"]))
    if given.get("sumo_config"):
        given = _with_sumo_config(given)
    if given.get("gazebo_world"):
        given = _with_gazebo_world(given)
    ends_with_tasks = given.get("tasks") and not ("slots" in given or given.get("trace"))
    if given.get("trace"):
        scenario = _with_trace(given, slots_are_typed)
    else:
        scenario = Scenario(**given | {"slots": 0} if ends_with_tasks else given)
    scenario = _with_single_hosts(scenario, values)
    if ends_with_tasks:
        origin = tasks_origin(scenario, _LATEST_START_SECONDS)
        scenario = dataclasses.replace(scenario, tasks_origin=origin)
        scenario = dataclasses.replace(scenario, slots=_slots_for_tasks(scenario))
    if scenario.tasks:
        scenario = dataclasses.replace(scenario, tasks_origin=tasks_origin(scenario))
        listed_tasks(scenario)
    return scenario


def settings_behind(scenario: Scenario, changes: Mapping[str, object]) -> dict[str, object]:
    """The settings from which a scenario follows, to load it again with these changes."""
    values = {name: getattr(scenario, name) for name in SETTINGS}
    budget = Scenario(slot_duration=scenario.slot_duration).energy_budget
    defaults = vars(Scenario()) | {"energy_budget": budget} | _implied_by_own_work(values)
    settings = {name: value for name, value in values.items() if value != defaults[name]}
    if scenario.trace or scenario.sumo_config:
        settings["vehicles"] = scenario.vehicles
    if scenario.trace or scenario.tasks:
        settings["slots"] = scenario.slots
        if changes.keys() & {"trace", "tasks"}:  # the new file has a length of its own
            del settings["slots"]
    return settings


def _implied_by_own_work(given: Mapping[str, Any]) -> dict[str, Any]:
    """The paper's load and budget are for its own tasks, and would distort the user's."""
    if given.get("services") or has_streams(given["stream_parameters"]):
        return {"arrival_rate": 0.0, "energy_budget": math.inf, "slots": 0}
    return {"arrival_rate": 0.0} if given.get("tasks") else {}


def _with_single_hosts(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """Put in the values that a parameter file gives to one vehicle or server."""
    for key in (key for key in values if "[" in key):
        name, index = key.removesuffix("]").split("[")
        kind = "server" if name.startswith("server_") else "vehicle"
        count = scenario.servers if kind == "server" else scenario.vehicles
        if int(index) >= count:
            raise InputError(f"{key}: the run has no {kind}_{index}")
        each = list(scenario.by_server(name) if kind == "server" else scenario.by_vehicle(name))
        if not each:
            raise InputError(f"{key}: the other {kind}s have no {name}; give one under /**")
        each[int(index)] = values[key][0] if isinstance(values[key], tuple) else values[key]
        changes: dict[str, Any] = {name: tuple(each)}
        scenario = dataclasses.replace(scenario, **changes)
    return scenario


def _slots_for_tasks(scenario: Scenario) -> int:
    last = last_task_slot(scenario)
    if (slots := last + scenario.slots_in(_TAIL_SECONDS)) > MAX_SLOTS:
        raise InputError(
            f"tasks: the list lasts {last * scenario.slot_duration:.3g} s, which is too long for "
            "one run. Give slots, or give the unit of its times with task_columns"
        )
    return max(slots, scenario.slots_in(Scenario.slots * Scenario.slot_duration))


def _picked(given: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: given[name] for name in names if name in given}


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
    _log.info("no vehicle_ids, so the platoon is %s", listed(chosen))
    return {**given, "vehicles": count, "vehicle_ids": chosen}


def _with_trace(given: Mapping[str, Any], slots_are_typed: bool) -> Scenario:
    """Take the number of vehicles and the run's length from the recording."""
    timing = _picked(given, "trace", "max_gap", "start_time", "slot_duration")
    draft = Scenario(arrival_rate=0, slots=given.get("slots", 0), **timing)
    trace = read_trace(Path(draft.trace), draft.max_gap, given.get("trace_columns", ""))
    check_rows(trace, draft, given.get("vehicle_ids", ()), given.get("vehicles", MAX_VEHICLES))
    fitting = math.floor(round((trace.duration - draft.start_time) / draft.slot_duration, 6))
    if fitting < 1:
        raise InputError(f"start_time: {draft.trace} lasts only {trace.duration:g} s")
    if slots_are_typed and given["slots"] > fitting:
        raise InputError(f"slots: {draft.trace} has only {fitting} from {draft.start_time:g} s on")
    values = {**given, "slots": min(draft.end_slot, fitting, MAX_SLOTS)}
    return Scenario(**values) if isinstance(trace, Profile) else _with_tracks(values, trace)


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
