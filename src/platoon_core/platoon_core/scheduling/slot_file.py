"""Slots to solve, one JSON object a line, and the decisions for them."""

import dataclasses
import json
from pathlib import Path
from typing import Any

import numpy as np

from platoon_core.inputs.scenarios.mapping import plain_name
from platoon_core.inputs.text import decode, file_error, read_bytes
from platoon_core.settings.groups.run import MAX_VEHICLES
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Parameters, Slot
from platoon_core.support.arrays import Array, read_only
from platoon_core.support.errors import quoted

_LARGEST = {"queue": 1e15, "energy_queue": 1e15, "gain": 1e6}


def read_slots(path: Path) -> list[Slot]:
    slots: list[Slot] = []
    for line, raw in enumerate(decode(path, read_bytes(path)).split("\n"), 1):
        text = raw.strip().rstrip(",; \t")
        title = not slots and "{" not in text and "}" not in text
        if not text or title or text.startswith(("#", "//")):
            continue
        try:
            slots.append(parse_slot(json.loads(text, object_pairs_hook=_without_duplicates)))
        except json.JSONDecodeError as error:
            cause = f"not one whole JSON object ({error.msg}, column {error.colno}); is it cut?"
            raise file_error(path, line, cause) from None
        except RecursionError:
            raise file_error(path, line, "nested too deeply") from None
        except ValueError as error:
            raise file_error(path, line, str(error)) from None
    if not slots:
        raise file_error(path, 1, "no slots; each is a JSON object on a line of its own")
    return slots


def parse_slot(record: object, parameters: Parameters | None = None) -> Slot:
    """A slot from the object on one line. Keys that we do not know are ignored."""
    queue = _array(record, "queue", None)
    vehicles = len(queue)
    parameters = parameters or _parameters(_field(record, "parameters"), vehicles)
    gain = _array(record, "gain", (vehicles, vehicles)) * (1 - np.eye(vehicles))
    return Slot(parameters, queue, _array(record, "energy_queue", (vehicles,)), read_only(gain))


def _parameters(given: Any, vehicles: int) -> Parameters:
    values = {
        field.name: _field(given, field.name)
        for field in dataclasses.fields(Parameters)
        if field.default is dataclasses.MISSING or field.name in given
    }
    return Parameters.of(Scenario(vehicles=vehicles, arrival_rate=0, **values))


def format_decision(decision: Decision, solve_time: float) -> str:
    record: dict[str, object] = {
        name: np.asarray(getattr(decision, name)).tolist()
        for name in ("power", "rate", "bandwidth", "frequency")
    }
    return json.dumps({**record, "solve_time": solve_time, "duality_gap": decision.duality_gap})


def _without_duplicates(pairs: list[tuple[str, object]]) -> dict[str, object]:
    record: dict[str, object] = {}
    for key, value in pairs:
        if plain_name(key) in record:
            raise ValueError(f"{quoted(key)} is given twice")
        record[plain_name(key)] = value
    return record


def _field(record: object, name: str) -> Any:
    if not isinstance(record, dict) or name not in record:
        raise ValueError(f"{name} is missing")
    return record[name]


def _array(record: object, name: str, shape: tuple[int, ...] | None) -> Array:
    given = _field(record, name)
    try:
        array = read_only(given)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name}: not a regular array of numbers") from None
    if shape is None and not (array.ndim == 1 and 1 <= len(array) <= MAX_VEHICLES):
        raise ValueError(f"{name}: expected a list for 1 to {MAX_VEHICLES} vehicles")
    if shape and array.shape != shape:
        raise ValueError(f"{name}: shape {array.shape}, but queue has {shape[0]} vehicles")
    if not np.all((array >= 0) & (array <= _LARGEST[name])):
        raise ValueError(f"{name}: values must be numbers from 0 to {_LARGEST[name]:g}")
    return array
