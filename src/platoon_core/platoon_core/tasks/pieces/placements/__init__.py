"""Placements by name: ours, or any `module:Class`."""

from platoon_core.scheduling.parameters import arguments_for
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, quoted, suggestion
from platoon_core.support.plugins import construct, load_class
from platoon_core.tasks.pieces.placements.admit import Admit
from platoon_core.tasks.pieces.placements.base import Placement
from platoon_core.tasks.pieces.placements.rules import (
    AtHome,
    NearestServer,
    Random,
    Soonest,
    Thrifty,
)

__all__ = ["Placement", "check_placement", "find_placement", "make_placement"]

BUILT_IN: dict[str, type[Placement]] = {
    "admit": Admit,
    "thrifty": Thrifty,
    "soonest": Soonest,
    "local": AtHome,
    "random": Random,
    "server": NearestServer,
}


def find_placement(name: str) -> type[Placement]:
    if name.lower() not in BUILT_IN and ":" not in name:
        raise InputError(
            f"placement: {quoted(name)} is not one of {', '.join(BUILT_IN)}, nor module:Class"
            + suggestion(name, BUILT_IN)
        )
    return BUILT_IN.get(name.lower()) or load_class("placement", name, Placement)


def check_placement(scenario: Scenario) -> None:
    """Refuse bad parameters before a run starts. A user's class is not made: that may be slow."""
    arguments_for(find_placement(scenario.placement), scenario, "placement")
    if scenario.placement.lower() in BUILT_IN:
        make_placement(scenario)


def make_placement(scenario: Scenario) -> Placement:
    kind = find_placement(scenario.placement)
    return construct("placement", kind, scenario, **arguments_for(kind, scenario, "placement"))
