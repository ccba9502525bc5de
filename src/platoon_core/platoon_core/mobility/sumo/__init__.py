"""A platoon that SUMO drives."""

from platoon_core.mobility.sumo.source import Sumo, fitting_vehicles

__all__ = ["Sumo", "fitting_vehicles"]
