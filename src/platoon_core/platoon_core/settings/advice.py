"""Settings that are valid, but do nothing or not what they seem to."""

from collections.abc import Iterator

from platoon_core.settings.groups.offloading import SERVER_DETAILS
from platoon_core.settings.scenario import Scenario

# A setting, and the one without which it has no effect.
_DETAILS_OF = dict.fromkeys(SERVER_DETAILS, "server_x") | {
    "service_cycles": "services",
    "service_timeout": "services",
    "trace_columns": "trace",
    "task_columns": "tasks",
}
_ON_DEADLINES = ("late_at_home", "safety", "risk_weight")
_FILES = ("trace", "tasks")


def advice_on(scenario: Scenario) -> Iterator[str]:
    """The warnings that a scenario deserves before it runs."""
    for name, needed in _DETAILS_OF.items():
        if not getattr(scenario, needed) and _is_changed(scenario, name):
            yield f"{name} has no effect without {needed}" + ":=FILE" * (needed in _FILES)
    yield from _on_delays(scenario)
    yield from _on_positions(scenario)
    yield from _on_the_radio(scenario)
    if scenario.pieces:
        yield from _on_pieces(scenario)


def _is_changed(scenario: Scenario, name: str) -> bool:
    return bool(getattr(scenario, name) != getattr(Scenario, name))


def _on_delays(scenario: Scenario) -> Iterator[str]:
    wires = scenario.wire_slots()[scenario.vehicles :]
    for delay, wire in sorted(set(zip(scenario.by_server("server_delay"), wires, strict=True))):
        if delay and not any(wire):
            yield f"server_delay has no effect at {delay * 1e3:g} ms, since delays are whole slots"
        elif 0 < scenario.deadline <= 2 * delay:
            yield f"server_delay: at {delay:g} s each way, any task that goes there is late"
    longest = {"control_delay": scenario.control_delay, "server_delay": max(scenario.server_delay)}
    for name, delay in longest.items():
        if scenario.slots_in(delay) >= scenario.end_slot:
            yield f"{name}: {delay:g} s is longer than the run. A bare number is in seconds"


def _on_positions(scenario: Scenario) -> Iterator[str]:
    if not scenario.cruises and _is_changed(scenario, "speed"):
        world, mobility = scenario.gazebo_world, scenario.mobility
        source = "with gazebo_world" if world else f"under mobility:={mobility}"
        yield f"speed has no effect {source}"
    if scenario.mobility != "odometry" and scenario.spawned:
        yield "spawn_x, spawn_y and spawn_yaw have no effect without mobility:=odometry"
    if scenario.mobility != "gazebo" and scenario.gazebo_gui:
        yield "gazebo_gui has no effect without mobility:=gazebo"


def _on_the_radio(scenario: Scenario) -> Iterator[str]:
    for name in scenario.unused_by_channel:
        yield f"{name} has no effect under channel:={scenario.channel}"
    decider = "placement" if scenario.pieces else "policy"
    silent = getattr(scenario, decider).lower() == "local" and not scenario.services
    if silent or scenario.hosts == 1:
        cause = f"under {decider}:=local" if silent else "with a single host"
        for name in ("control_delay", "sic_residual", "server_delay", "reach"):
            if _is_changed(scenario, name):
                yield f"{name} has no effect {cause}, which sends nothing"
    elif scenario.sic_residual and (cause := _why_nothing_is_cancelled(scenario)):
        yield f"sic_residual has no effect {cause}, since no receiver cancels a layer"


def _why_nothing_is_cancelled(scenario: Scenario) -> str:
    if scenario.policy.lower() == "oma":
        return "under policy:=oma"
    if scenario.max_receivers == 1:
        return "with max_receivers:=1"
    return "with two hosts" if scenario.hosts == 2 else ""


def _on_pieces(scenario: Scenario) -> Iterator[str]:
    if not (scenario.deadline or scenario.tasks):
        names = [name for name in ("drop_late", "triage") if getattr(scenario, name)]
        if ":" not in scenario.placement:  # one of ours
            own = (pair.partition("=")[0] for pair in scenario.placement_parameters)
            names += [f"placement.{name}" for name in own if name in _ON_DEADLINES]
        for name in names:
            yield f"{name} has no effect without a deadline"
    if not scenario.servers and scenario.placement.lower() == "server":
        yield "placement:=server is the same as local without server_x"
    if not scenario.result_ratio:
        yield (
            "result_ratio:=0 still returns one bit, which says that the piece is done and takes a "
            "slot on the link back"
        )
    best = (1 - scenario.outage_probability) * scenario.max_spectral_efficiency
    if 0 < best < scenario.reach:
        yield (
            f"no host is ever in reach: max_spectral_efficiency and outage_probability leave a "
            f"link at most {best:.3g} bit/s/Hz, and reach asks for {scenario.reach:g}. Lower reach"
        )
