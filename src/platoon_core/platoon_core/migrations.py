"""The formats of earlier releases, and how each becomes today's. No other module knows them.

Version 1 differs from version 2 in its defaults, and in reading `1,5` as one decimal number.
"""

import csv
import re
import statistics
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from platoon_core.inputs.text import read_bytes
from platoon_core.settings.groups.streams import STREAM_PREFIX, has_streams
from platoon_core.settings.scenario import SETTINGS, gathered, lists_every_setting
from platoon_core.support.errors import InputError, quoted

FORMAT_VERSION = 2

_DECIMAL_COMMA = re.compile(r"(\s*[-+\N{MINUS SIGN}]?\d*),(\d+[^,.;]*)")


def version_of(values: Mapping[str, Any]) -> int:
    """The format of a scenario, a summary or a sweep. One that states none is today's."""
    old_dump = lists_every_setting(values) and "server_power" not in values
    stated = values.get("format_version", 1 if old_dump else FORMAT_VERSION)
    if str(stated) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(f"format_version {quoted(stated)} needs a newer Platoon")
    return int(stated)


def migrated_value(name: str, value: Any, version: int) -> Any:
    """A setting's value as it is written today."""
    kind = SETTINGS[name].kind if name in SETTINGS else ""
    is_of_a_stream = name.startswith(STREAM_PREFIX) and not name.endswith("puts")
    if version > 1 or not (
        kind in ("number", "integer", "one or each", "numbers") or is_of_a_stream
    ):
        return value
    if isinstance(value, list):
        return [_with_a_point(item) for item in value]
    if isinstance(value, str) and ";" in value:
        return [_with_a_point(item) for item in value.strip("[]").split(";") if item.strip()]
    return value if kind == "numbers" else _with_a_point(value)


def former_defaults(settings: Mapping[str, Any], version: int) -> dict[str, Any]:
    """What these parsed settings left to the defaults, where those have changed since."""
    if version > 1:
        return {}
    has_programs = settings.get("services") or has_streams(gathered(settings)["stream_parameters"])
    former: dict[str, Any] = {"energy_start": "empty"}
    if settings.get("tasks") or has_programs:
        former["arrival_rate"] = SETTINGS["arrival_rate"].default
    if "slot_duration" in settings or has_programs:
        former["energy_budget"] = 1e-4
    if (settings.get("tasks") or settings.get("trace")) and not has_programs:
        former["slots"] = 3000
    if settings.get("server_x") and not settings.get("server_energy_coefficient"):
        coefficients = settings.get("energy_coefficient", [1e-27])
        former["server_energy_coefficient"] = (statistics.fmean(coefficients),)
    sources = ("trace", "sumo_config", "sumo_port", "gazebo_world")
    if any(map(settings.get, sources)) or settings.get("mobility", "spacing") != "spacing":
        former["heights"] = False
    placing = {"placement": "thrifty", "triage": False}
    if settings.get("pieces") or has_programs:
        former |= placing
    former = {k: v for k, v in former.items() if k not in settings or settings[k] == ()}
    if not (settings.get("pieces") or has_programs):  # a run stored these, but never used them
        former |= {k: SETTINGS[k].default for k, v in placing.items() if settings.get(k) == v}
    return former


def migrated_summary(values: Mapping[str, Any], tasks: Path | None = None) -> dict[str, Any]:
    """A stored summary's figures, with those of today's that follow from them or from its tasks."""
    if version_of(values) > 1:
        return dict(values)
    migrated = {**values, "format_version": FORMAT_VERSION}
    if "decisions" not in values:  # at most every slot; and at least those, if nothing was sent
        failed = values["local_fallbacks"] + values["refused_decisions"]
        migrated["decisions"] = values["slots"] if values["transmissions"] else failed
    whole_run = not (values.get("warm_up_slots") or values["gaps"])
    if whole_run and ("server_energy_joules" in values or not values.get("servers")):
        vehicles = values["mean_energy_joules"] * values["slots"] * values["vehicles"]
        migrated["total_energy_joules"] = vehicles + values.get("server_energy_joules", 0.0)
    if tasks and "mean_latency_seconds" not in values and values["finished_tasks"]:
        rows = csv.DictReader(read_bytes(tasks).decode().splitlines())
        finished = (float(row["latency"]) for row in rows if row["abandoned"] == "False")
        migrated["mean_latency_seconds"] = statistics.fmean(finished)
    migrated["warnings"] = []
    if unfinished := values.get("open_tasks", 0) + values["abandoned_tasks"]:
        migrated["warnings"].append(f"its latencies leave out {unfinished:,} unfinished tasks")
    if any(values.get("absent_slots", ())):
        migrated["warnings"].append("its means count the slots in which a vehicle was absent")
    return migrated


def _with_a_point(value: Any) -> Any:
    match = _DECIMAL_COMMA.fullmatch(value) if isinstance(value, str) else None
    return f"{match[1]}.{match[2]}" if match else value
