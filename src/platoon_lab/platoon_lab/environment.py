"""The Gymnasium environments, and their names for `gymnasium.make`."""

import gymnasium

from platoon_lab.learning.placement_environment import PlacementEnv
from platoon_lab.learning.slot_environments import CentredEnv, PlatoonEnv

__all__ = ["CentredEnv", "PlacementEnv", "PlatoonEnv"]

gymnasium.register("Platoon-v0", entry_point=f"{__name__}:PlatoonEnv")
gymnasium.register("PlatoonCentred-v0", entry_point=f"{__name__}:CentredEnv")
gymnasium.register("PlatoonPlacement-v0", entry_point=f"{__name__}:PlacementEnv")
