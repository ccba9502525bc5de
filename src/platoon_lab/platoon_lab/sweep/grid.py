"""From settings with several values each to the scenarios of a sweep."""

import dataclasses
import itertools
import logging
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from platoon_core.loading import load_scenario
from platoon_core.mobility.gazebo import check_world
from platoon_core.scheduling.parameters import arguments_for, given_parameters, takes
from platoon_core.scheduling.policies import find_policy
from platoon_core.settings.scenario import DECIDERS, Scenario, decider_of, find_setting
from platoon_core.support.errors import InputError, quoted
from platoon_core.tasks.pieces.placements import check_placement, find_placement

MAX_RUNS = 100_000
NOT_COLUMNS = ("seed", "policy_parameters", "placement_parameters")
_FINDERS: dict[str, Callable[[str], type]] = {"policy": find_policy, "placement": find_placement}
_DECIDE_THE_MODELS = ("gazebo_world", "vehicles", "vehicle_ids", "params_file")

_log = logging.getLogger(__name__)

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
    scenarios = list(_load_each(points, scenario_file))
    for decider in DECIDERS:
        scenarios = _with_own_parameters(scenarios, decider)
    for each in {(s.placement, s.placement_parameters): s for s in scenarios}.values():
        check_placement(each)
    # A scenario file may name a run folder, which all runs would then write to.
    runs = list(dict.fromkeys(dataclasses.replace(each, output="") for each in scenarios))
    if any(each.services for each in runs):
        raise InputError("services: real calls need the ROS graph, and a sweep runs without it")
    if any(each.streams for each in runs):
        raise InputError("stream: a stream needs the ROS graph, and a sweep runs without it")
    if not all(each.slots for each in runs):
        raise InputError("slots: 0 runs until it is stopped, and a sweep needs runs that end")
    return runs


def varied_settings(scenarios: Sequence[Scenario]) -> list[str]:
    """The settings that differ among the scenarios, without the seed, and then such parameters of
    their policies and placements."""
    names = [name for name in scenarios[0].shared_settings() if name not in NOT_COLUMNS]
    for decider in DECIDERS:
        own = {name for each in scenarios for name in given_parameters(each, decider)}
        names += [f"{decider}.{name}" for name in sorted(own)]
    return [name for name in names if len({value_of(each, name) for each in scenarios}) > 1]


def value_of(scenario: Scenario, name: str) -> object:
    """A setting or a class's parameter as one cell; None for a parameter that the class lacks."""
    if decider := decider_of(name):
        text = given_parameters(scenario, decider).get(name.partition(".")[2])
        try:
            return text and float(text)
        except ValueError:
            return text
    value = getattr(scenario, name)
    if isinstance(value, tuple):
        return value[0] if len(value) == 1 else ",".join(map(str, value))
    return value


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
    if declared.kind == "one or each":
        text = _without_outer_brackets(name, text)
    elif declared.kind not in ("numbers", "names"):  # for these, brackets make one value
        text = text.removeprefix("[").removesuffix("]")
    items = [item.strip() for item in re.split(r",(?![^\[]*\])", text)]
    if not all(items):
        raise InputError(f"{name}: {quoted(text)} has an empty value")
    if declared.kind in ("numbers", "names") and len(items) > 1 and "[" not in text:
        each = "server" if name.startswith("server_") else "vehicle"
        fleet = f"for one run with a value for each {each}, write [{text}]"
        if len(set(items)) < len(items):
            raise InputError(f"{name}: {quoted(text)} would sweep a value twice; {fleet}")
        _log.warning("%s: these are %d values to sweep; %s", name, len(items), fleet)
    if declared.unit and len({i.rstrip("] ")[-1:].isdigit() for i in items if i != "0"}) > 1:
        _log.warning("%s: in %s, a bare number is in %s", name, quoted(text), declared.unit)
    if declared.kind != "integer":
        return list(items)
    if re.search(r"\d,0\d", text):
        raise InputError(f"{name}: commas separate values, so {quoted(text)} must do without")
    return [value for item in items for value in _whole_numbers(name, item)]


def _without_outer_brackets(name: str, text: str) -> str:
    """A setting's values as text, without a pair of brackets around them all.

    Brackets make one value, as in `[1,2],[2,1]` and `[[1,2]]`. But a lone `[1,2]` is two values to
    sweep, as it was before these settings took lists.
    """
    if not re.fullmatch(r"\[([^][]|\[[^][]*\])*\]", text):
        return text
    if "," in text and text.count("[") == 1:
        fleet = f"for one run with a value for each vehicle, write [{text}]"
        _log.warning("%s: these are %d values to sweep; %s", name, text.count(",") + 1, fleet)
    return text[1:-1]


def _whole_numbers(name: str, item: str) -> Sequence[object]:
    if ".." not in item:
        return [item]
    first, last = (find_setting(name).parse(name, end) for end in item.split("..", 1))
    if not 0 <= last - first < MAX_RUNS:
        raise InputError(f"{name}: {quoted(item)} must rise, by less than {MAX_RUNS:,}")
    return range(first, last + 1)


def _load_each(points: Iterable[dict[str, object]], file: str | None) -> Iterator[Scenario]:
    """The points' scenarios. Gazebo takes seconds to load, so each platoon is checked once."""
    chosen: dict[str, dict[str, object]] = {}
    for point in points:
        choice = repr([point.get(name) for name in _DECIDE_THE_MODELS])
        scenario = load_scenario(file, **point | chosen.get(choice, {}))
        if scenario.gazebo_world and choice not in chosen:
            check_world(scenario)
            chosen[choice] = {"vehicle_ids": scenario.vehicle_ids}
        yield scenario
