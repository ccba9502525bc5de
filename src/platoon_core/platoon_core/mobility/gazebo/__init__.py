"""A platoon that Gazebo drives."""

from platoon_core.mobility.gazebo.source import Gazebo, check_world, moving_models

__all__ = ["Gazebo", "check_world", "moving_models"]
