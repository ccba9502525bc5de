"""Settings that are valid one by one, but can do nothing together, or would mislead."""

import math
from collections.abc import Collection, Iterator, Set
from typing import NamedTuple

from platoon_core.loading.overlap import overlap, slowest_spaced_speed
from platoon_core.settings.groups.offloading import SERVER_DETAILS
from platoon_core.settings.groups.positions import SPAWN
from platoon_core.settings.groups.radio import CHANNELS, OF_37885, OF_THE_PAPER
from platoon_core.settings.scenario import Scenario, lists_every_setting
from platoon_core.settings.units import in_milliseconds

_SOURCES = "mobility trace sumo_config sumo_port gazebo_world"
_PROGRAMS = "services stream stream_parameters"
_OUR_SENDING_POLICIES = ("noma", "oma", "adaptive")
_ON_DEADLINES = ("late_at_home", "safety", "risk_weight")
_MOST_ROUNDING = 0.1  # of a time, when it becomes whole slots
_MOST_LOST_WORK = 0.01  # of a processor, when a slot's work becomes whole bits


class Objection(NamedTuple):
    """What is wrong with a setting, given some others."""

    name: str
    reason: str
    causes: list[str]  # the others
    idle: bool = False  # it does nothing, but the figures are right


def objections_to(scenario: Scenario, given: Collection[str]) -> Iterator[Objection]:
    changed = set(scenario.changed_settings())
    changed |= {f"placement.{pair.partition('=')[0]}" for pair in scenario.placement_parameters}
    changed |= {f"policy.{pair.partition('=')[0]}" for pair in scenario.policy_parameters}
    if not lists_every_setting(given):
        changed.add("placement")  # who names one expects whole tasks, also if it is the default
    for applies, names, circumstance, causes in _idle_settings(scenario, changed):
        for name in names.split() if applies else ():
            if name in changed:
                yield Objection(name, f"it has no effect {circumstance}", causes.split(), idle=True)
    yield from _to_times(scenario)
    yield from _to_the_work(scenario)
    if crowded := overlap(scenario):
        name, _, reason = crowded.partition(": ")
        yield Objection(name, reason, ["trucks", "speed", "min_spacing", "time_headway"])


def _idle_settings(s: Scenario, changed: Set[str]) -> list[tuple[object, str, str, str]]:
    """Rows of: whether it applies, the settings that are then idle, why, and which decide that."""
    decider = "placement" if s.pieces else "policy"
    ours, policy = ":" not in getattr(s, decider), s.policy.lower()
    local = getattr(s, decider).lower() == "local" and not s.services
    of_sending = "control_delay sic_residual server_delay reach"
    weights = ("processor_weight", "energy_weight") if s.placement.lower() == "admit" else ()
    of_deadlines = " ".join(f"placement.{name}" for name in (*_ON_DEADLINES, *weights) if ours)
    of_placing = sorted(name for name in changed if name.partition(".")[0] == "placement")
    source = "with gazebo_world" if s.gazebo_world else f"under mobility:={s.mobility}"
    other_channel = " ".join(OF_37885 if s.channel == "paper" else OF_THE_PAPER)
    unlimited = min(s.by_vehicle("energy_budget")) == math.inf
    of_spacing = "min_spacing time_headway max_speed"
    # Asked only if it matters, since the answer takes a pass over the trace's file.
    not_spaced = changed & set(of_spacing.split()) and slowest_spaced_speed(s) is None
    # fmt: off
    return [
        (not s.pieces, f"result_ratio drop_late triage reach {' '.join(of_placing)}",
            "on divisible tasks; add pieces:=1", "pieces"),
        (not s.servers, " ".join(SERVER_DETAILS), "without server_x", "server_x"),
        (not s.services, "service_cycles service_timeout", "without services", "services"),
        (not s.trace, "trace_columns", "without trace:=FILE", "trace"),
        (not s.tasks, "task_columns tasks_origin", "without tasks:=FILE", "tasks"),
        (not any(s.by_vehicle("arrival_rate")), "min_task_bits max_task_bits arrivals",
            "without an arrival_rate", f"arrival_rate tasks {_PROGRAMS}"),
        (s.processor_power, "energy_coefficient", "beside processor_power", ""),
        (s.server_energy_coefficient, "server_power", "beside server_energy_coefficient", ""),
        (unlimited and ours, "lyapunov_weight", "without an energy_budget",
            f"energy_budget {_PROGRAMS}"),
        (s.solver != "sca", "sca_tolerance sca_iterations", "without solver:=sca", "solver"),
        (s.solver != "fast", "time_budget", "without solver:=fast", "solver"),
        (not s.cruises, "speed", source, _SOURCES),
        (not_spaced, of_spacing, source, _SOURCES),
        (s.mobility in ("spacing", "odometry"), "start_time", source, _SOURCES),
        (s.mobility not in ("trace", "odometry"), "max_gap", source, _SOURCES),
        (s.mobility != "odometry", " ".join([*SPAWN, "odometry_topic", "clock_topic"]),
            "without mobility:=odometry", _SOURCES),
        (s.mobility == "spacing", "heights", source, _SOURCES),
        (s.mobility != "gazebo", "gazebo_gui", "without mobility:=gazebo", _SOURCES),
        (s.channel in CHANNELS, other_channel, f"under channel:={s.channel}", "channel"),
        (local, of_sending, f"under {decider}:=local, which sends nothing", decider),
        (s.hosts == 1, of_sending, "with a single host", "vehicles server_x"),
        (s.pieces, "policy.leftovers", "on whole tasks", f"pieces {_PROGRAMS}"),
        (policy == "oma", "sic_residual", "under policy:=oma, which cancels no layer", "policy"),
        (s.max_receivers == 1 or s.hosts == 2, "sic_residual", "with one receiver for a sender",
            "max_receivers vehicles server_x"),
        (not (s.deadline or s.tasks), f"drop_late triage {of_deadlines}", "without a deadline",
            "deadline"),
    ]
    # fmt: on


def _to_times(scenario: Scenario) -> Iterator[Objection]:
    """Times that whole slots would change by much, or that outlast the run."""
    slot, run = scenario.slot_duration, scenario.end_slot * scenario.slot_duration
    wires = scenario.wire_slots()[scenario.vehicles :]
    in_slots = [
        ("deadline", scenario.deadline, math.floor(round(scenario.deadline / slot, 6))),
        ("control_delay", scenario.control_delay, scenario.slots_in(scenario.control_delay)),
    ]
    for delay, wire in zip(scenario.by_server("server_delay"), wires, strict=True):
        in_slots.append(("server_delay", delay, sum(wire) / 2))  # type: ignore[arg-type]
    for name, seconds, slots in in_slots:
        if seconds >= max(run, 1) and not (name == "deadline" and scenario.tasks):
            reason = f"{seconds:g} s outlasts the run of {run:g} s. For milliseconds, type"
            yield Objection(name, f"{reason} {name}:={seconds:g}ms", ["slots"], idle=True)
        if abs(slots * slot - seconds) > _MOST_ROUNDING * seconds * (1 + 1e-9):
            yield Objection(
                name,
                f"in whole slots of {in_milliseconds(slot)}, {in_milliseconds(seconds)} would "
                f"become {in_milliseconds(slots * slot)}. Give that, or a shorter slot_duration",
                ["slot_duration"],
            )


def _to_the_work(scenario: Scenario) -> Iterator[Objection]:
    if scenario.pieces:
        yield from _to_placing(scenario)
        return
    if any(scenario.by_server("server_delay")) and scenario.policy.lower() in _OUR_SENDING_POLICIES:
        reason = f"{scenario.policy} does not weigh it, and would send work there however slow that"
        yield Objection("server_delay", f"{reason} is. Placements do, so add pieces:=1", [])
    hosts = zip(*map(scenario.by_host, ("max_frequency", "cycles_per_bit")), strict=True)
    for bits in (frequency * scenario.slot_duration / cycles for frequency, cycles in hosts):
        if (lost := 1 - math.floor(bits + 1e-6) / bits) > _MOST_LOST_WORK:
            yield Objection(
                "cycles_per_bit",
                f"a processor gets through {bits:.3g} bits in a slot, and divisible tasks count "
                f"whole bits, which would lose {lost:.0%} of its speed. Add pieces:=1, which "
                "counts cycles",
                ["max_frequency", "server_frequency", "slot_duration"],
            )


def _to_placing(scenario: Scenario) -> Iterator[Objection]:
    placement = scenario.placement.lower()
    if placement == "server" and not scenario.servers:
        yield Objection("placement", "server needs server_x", ["server_x"], idle=True)
    best = (1 - scenario.outage_probability) * scenario.max_spectral_efficiency
    if 0 < best < scenario.reach and placement != "local":
        yield Objection(
            "reach",
            f"no host can be in reach, since max_spectral_efficiency and outage_probability leave "
            f"a link at most {best:.3g} bit/s/Hz. Give a reach below that",
            ["max_spectral_efficiency", "outage_probability"],
        )
