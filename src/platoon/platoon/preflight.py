"""What is checked, and prepared, before any node starts."""

import importlib.util
import logging
import platform
import sys

from platoon import network, watching
from platoon.graph import KINDS, chosen_roles
from platoon_core.mobility.gazebo import check_world
from platoon_core.mobility.sources import open_source
from platoon_core.radio.models import find_channel
from platoon_core.results.run_folder import create_run_folder
from platoon_core.scheduling.policies import check_policy
from platoon_core.settings.scenario import Scenario
from platoon_core.settling.levels import Levels, energy_levels
from platoon_core.support.errors import InputError
from platoon_core.support.extras import require
from platoon_core.tasks.pieces.placements import check_placement
from platoon_ros.interface_types import check_types

_log = logging.getLogger(__name__)


def require_ros() -> None:
    missing = [name for name in ("rclpy", "platoon_msgs") if not importlib.util.find_spec(name)]
    if missing:
        raise InputError(
            f"this needs ROS 2, and {' and '.join(missing)} cannot be found on this "
            f"{platform.system()} {platform.machine()}. ROS has wheels only for Linux x86_64; "
            "elsewhere install ROS 2 Jazzy and build Platoon with colcon. `platoon simulate` runs "
            "the same scenario without ROS."
        )
    network.check_middleware()


def _require_solvers() -> None:
    if missing := [name for name in ("numba", "cvxpy") if not importlib.util.find_spec(name)]:
        raise InputError(
            f"the nodes' Python, {sys.executable}, lacks {' and '.join(missing)}. In a workspace, "
            "build Platoon with its own `run colcon`; a bare `colcon build` undoes that"
        )


def prepare(scenario: Scenario) -> Levels:
    """Prepare the run, and return the energy levels if any of its hosts is on this computer."""
    require_ros()
    network.check_reach(scenario)
    roles = chosen_roles(scenario)
    if hosts := set(roles) - set(KINDS):
        check_types(scenario)
    if "scheduler" in roles or (hosts and scenario.energy_start == "settled"):
        _require_solvers()
    if "scheduler" in roles:
        check_policy(scenario)
        check_placement(scenario)
    if "channel" in roles:
        find_channel(scenario.channel)
    if "mobility" in roles and scenario.mobility == "sumo":
        require("sumo")
        if not scenario.sumo_port:  # the user's own SUMO would end when we hang up
            open_source(scenario).close()
    if "mobility" in roles and scenario.mobility == "gazebo":
        check_world(scenario)
    if scenario.rqt:
        from platoon import open_rqt

        open_rqt.check()
    levels = energy_levels(scenario) if hosts else ()
    if "monitor" in roles:
        if scenario.record:
            if not scenario.output:
                raise InputError("record: it needs output:=DIR")
            require("record")
        if scenario.output:
            create_run_folder(scenario)
    if "scheduler" in roles and scenario.solver == "fast":
        from platoon_core.solvers.fast import FastSolver, compiled

        if not compiled.is_cached():
            FastSolver()  # now, rather than with every other node waiting
    if scenario.rqt:
        _log.info("%s", watching.describe(scenario))
    return levels
