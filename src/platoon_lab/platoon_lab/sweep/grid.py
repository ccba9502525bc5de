"""From settings with several values each to the scenarios of a sweep."""

import dataclasses
import itertools
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from platoon_core.loading import load_for_sweep
from platoon_core.mobility.gazebo import check_world
from platoon_core.scheduling.parameters import arguments_for, given_parameters, takes
from platoon_core.scheduling.policies import check_policy, find_policy
from platoon_core.settings.declaration import NO_LIMIT, refuse_mixed_units, split_list
from platoon_core.settings.scenario import DECIDERS, Scenario, decider_of, find_setting
from platoon_core.support.errors import InputError, quoted
from platoon_core.tasks.pieces.placements import check_placement, find_placement

MAX_RUNS = 100_000
NOT_COLUMNS = ("seed", "policy_parameters", "placement_parameters")
_FINDERS: dict[str, Callable[[str], type]] = {"policy": find_policy, "placement": find_placement}
_LISTS = ("numbers", "names", "one or each")
_DECIDE_THE_MODELS = ("gazebo_world", "vehicles", "vehicle_ids", "params_file")

Grid = Mapping[str, Sequence[object]]


def parse_grid(assignments: Mapping[str, str]) -> dict[str, list[object]]:
    """Each setting's values, from text such as `noma,oma`, `0..9` or `[20,40],[40,20]`."""
    return {name: _values(name, text.strip()) for name, text in assignments.items()}


def expand(grid: Grid, scenario_file: str | None = None) -> list[Scenario]:
    """A scenario for every combination in the grid, checked and without repeats.

    The last setting varies fastest.
    """
    if (count := math.prod(len(values) for values in grid.values())) > MAX_RUNS:
        raise InputError(f"the grid has {count:,} runs, over the limit of {MAX_RUNS:,}")
    points = (dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values()))
    scenarios = _load_each(points, scenario_file)
    for decider in DECIDERS:
        scenarios = _with_own_parameters(scenarios, decider)
    for each in {(s.policy, s.policy_parameters): s for s in scenarios}.values():
        check_policy(each)
    for each in {(s.placement, s.placement_parameters): s for s in scenarios}.values():
        check_placement(each)
    return list(dict.fromkeys(map(as_run, scenarios)))


def as_run(scenario: Scenario) -> Scenario:
    """A scenario as one of a sweep's runs, or an error if it cannot be one."""
    if scenario.services:
        raise InputError("services: real calls need the ROS graph, and a sweep runs without it")
    if scenario.streams:
        raise InputError("stream: a stream needs the ROS graph, and a sweep runs without it")
    if not scenario.slots:
        raise InputError("slots: 0 runs until it is stopped, and a sweep needs runs that end")
    # A scenario file may name a run folder, which all runs would then write to.
    return dataclasses.replace(scenario, output="")


def varied_settings(scenarios: Sequence[Scenario]) -> list[str]:
    """The settings that differ among the scenarios, without the seed, and then such parameters of
    their policies and placements."""
    names = [name for name in scenarios[0].shared_settings() if name not in NOT_COLUMNS]
    for decider in DECIDERS:
        own = {name for each in scenarios for name in given_parameters(each, decider)}
        names += [f"{decider}.{name}" for name in sorted(own)]
    lengths = {(s.trace, s.tasks, s.start_time, s.slot_duration, s.slots) for s in scenarios}
    if len(lengths) == len({causes[:-1] for causes in lengths}):  # the files decide the length
        names.remove("slots")
    return [name for name in names if len({value_of(each, name) for each in scenarios}) > 1]


def value_of(scenario: Scenario, name: str) -> object:
    """A setting or a class's parameter as one cell; None for a parameter that the class lacks."""
    if decider := decider_of(name):
        return given_parameters(scenario, decider).get(name.partition(".")[2])
    value = getattr(scenario, name)
    if isinstance(value, tuple):
        listed = (NO_LIMIT if each == math.inf else str(each) for each in value)
        return value[0] if len(value) == 1 else ",".join(listed)
    return value


def text_parameters(scenarios: Sequence[Scenario]) -> list[str]:
    """The parameters that a policy or a placement takes as text, though they may look numeric."""
    names = set()
    for decider, find in _FINDERS.items():
        variants = {
            (getattr(s, decider), getattr(s, f"{decider}_parameters")): s for s in scenarios
        }
        for (class_name, _), each in variants.items():
            arguments = arguments_for(find(class_name), each, decider)
            names |= {f"{decider}.{k}" for k, v in arguments.items() if isinstance(v, str)}
    return sorted(names)


def _with_own_parameters(scenarios: Sequence[Scenario], decider: str) -> list[Scenario]:
    """The scenarios, each with only the parameters that its policy, or its placement, has.

    So a baseline beside a class with parameters is run once.
    """
    names = {getattr(each, decider) for each in scenarios}
    classes = {name: _FINDERS[decider](name) for name in names}
    kept = []
    for each in scenarios:
        kind = classes[getattr(each, decider)]
        own = tuple(
            f"{name}={text}"
            for name, text in given_parameters(each, decider).items()
            if takes(kind, name) or not any(takes(other, name) for other in classes.values())
        )
        changes: dict[str, Any] = {f"{decider}_parameters": own}
        kept.append(dataclasses.replace(each, **changes))
        arguments_for(kind, kept[-1], decider)  # refuses one that no class has
    return kept


def _values(name: str, text: str) -> list[object]:
    declared = find_setting(name)
    if declared.local:
        raise InputError(f"{name}: it does not change a run's result, so a sweep does not take it")
    is_file = declared.kind == "path" and os.path.exists(text)
    if not text or is_file or ("=" in text and declared.kind != "path"):  # as in time=T,x=X
        return [text]
    # Brackets make one list, as in [1,2],[2,1]. A further pair may enclose all the values.
    is_enclosed = re.fullmatch(r"\[([^][]|\[[^][]*\])*\]", text)
    if is_enclosed and (declared.kind not in _LISTS or text.count("[") > 1):
        text = text[1:-1]
    items = [item.strip() for item in re.split(r",(?![^\[]*\])", text)]
    if not all(items):
        raise InputError(f"{name}: {quoted(text)} has an empty value")
    if declared.kind in _LISTS and "[" not in text and len(set(items)) < len(items):
        raise InputError(
            f"{name}: {quoted(text)} would sweep a value twice; for one list, write [{text}]"
        )
    if declared.kind in ("integer", "number", "numbers", "one or each"):
        if re.search(r"\d,0\d", text):
            raise InputError(f"{name}: commas separate values, so {quoted(text)} must do without")
        unit = declared.unit
        refuse_mixed_units(name, [value for item in items for value in split_list(item)], unit)
    if declared.kind != "integer":
        return list(items)
    return [value for item in items for value in _whole_numbers(name, item)]


def _whole_numbers(name: str, item: str) -> Sequence[object]:
    if ".." not in item:
        return [item]
    first, last = (find_setting(name).parse(name, end) for end in item.split("..", 1))
    if not 0 <= last - first < MAX_RUNS:
        raise InputError(f"{name}: {quoted(item)} must rise, by less than {MAX_RUNS:,}")
    return range(first, last + 1)


def _load_each(points: Iterable[dict[str, object]], file: str | None) -> list[Scenario]:
    """The points' scenarios. A value that does nothing in every run that has it is refused."""
    chosen: dict[str, dict[str, object]] = {}
    unused: dict[tuple[str, str], InputError] = {}
    scenarios, loaded = [], []
    for point in points:
        choice = repr([point.get(name) for name in _DECIDE_THE_MODELS])
        scenario, errors = load_for_sweep(file, point | chosen.get(choice, {}))
        unused |= {(name, repr(point.get(name))): error for name, error in errors.items()}
        loaded.append((point, set(errors)))
        if scenario.gazebo_world and choice not in chosen:  # once, since Gazebo is slow to load
            check_world(scenario)
            chosen[choice] = {"vehicle_ids": scenario.vehicle_ids}
        scenarios.append(scenario)
    for (name, value), error in unused.items():
        if all(name in idle for point, idle in loaded if repr(point.get(name)) == value):
            raise error
    return scenarios
