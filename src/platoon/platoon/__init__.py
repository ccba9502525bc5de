"""Platoon's Python API, which docs/extending.md and docs/learning.md describe.

Names are imported on first use, so that the `platoon` command starts at once.
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from platoon_core.engine import simulate as simulate
    from platoon_core.loading import load_scenario as load_scenario
    from platoon_core.mobility.motion import Motion as Motion
    from platoon_core.radio.channel import Channel as Channel
    from platoon_core.radio.channel import Links as Links
    from platoon_core.scheduling.feasible import feasible_decision as feasible_decision
    from platoon_core.scheduling.one_slot import solve as solve
    from platoon_core.scheduling.policies import Policy as Policy
    from platoon_core.settings.scenario import Scenario as Scenario
    from platoon_core.slot import Decision as Decision
    from platoon_core.slot import Slot as Slot
    from platoon_core.tasks.pieces.placements.base import Piece as Piece
    from platoon_core.tasks.pieces.placements.base import Placement as Placement
    from platoon_core.tasks.pieces.placements.base import Situation as Situation
    from platoon_core.tasks.pieces.placements.base import SlotPlan as SlotPlan
    from platoon_lab.environment import CentredEnv as CentredEnv
    from platoon_lab.environment import PlacementEnv as PlacementEnv
    from platoon_lab.environment import PlatoonEnv as PlatoonEnv
    from platoon_lab.learning.agents import CentredAgent as CentredAgent
    from platoon_lab.learning.agents import PlacementAgent as PlacementAgent
    from platoon_lab.learning.agents import PlatoonAgent as PlatoonAgent

__version__ = "0.2.0"

_HOMES = {
    "Scenario": "platoon_core.settings.scenario",
    "load_scenario": "platoon_core.loading",
    "simulate": "platoon_core.engine",
    "solve": "platoon_core.scheduling.one_slot",
    "Policy": "platoon_core.scheduling.policies",
    "Slot": "platoon_core.slot",
    "Decision": "platoon_core.slot",
    "feasible_decision": "platoon_core.scheduling.feasible",
    "Placement": "platoon_core.tasks.pieces.placements.base",
    "Piece": "platoon_core.tasks.pieces.placements.base",
    "Situation": "platoon_core.tasks.pieces.placements.base",
    "SlotPlan": "platoon_core.tasks.pieces.placements.base",
    "Channel": "platoon_core.radio.channel",
    "Links": "platoon_core.radio.channel",
    "Motion": "platoon_core.mobility.motion",
    "PlatoonEnv": "platoon_lab.environment",
    "CentredEnv": "platoon_lab.environment",
    "PlacementEnv": "platoon_lab.environment",
    "PlatoonAgent": "platoon_lab.learning.agents",
    "CentredAgent": "platoon_lab.learning.agents",
    "PlacementAgent": "platoon_lab.learning.agents",
}
_NEED_GYMNASIUM = {name for name, home in _HOMES.items() if home == "platoon_lab.environment"}


def __getattr__(name: str) -> object:
    if name == "__all__":  # without which `help` leaves out what other modules define
        return __dir__()
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in _NEED_GYMNASIUM:
        importlib.import_module("platoon_core.support.extras").require("gym")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    """The names that can be had now, since `help` and editors fetch each one."""
    lacking = set() if importlib.util.find_spec("gymnasium") else _NEED_GYMNASIUM
    return sorted(_HOMES.keys() - lacking)
