"""What is checked, and prepared, before any node starts."""

import importlib.util
import platform

from platoon.graph import chosen_roles
from platoon_core.errors import InputError
from platoon_core.extras import require
from platoon_core.mobility.sources import open_source
from platoon_core.policies import find_policy
from platoon_core.results.run_folder import create_run_folder
from platoon_core.scenario import Scenario


def require_ros() -> None:
    missing = [name for name in ("rclpy", "platoon_msgs") if not importlib.util.find_spec(name)]
    if missing:
        raise InputError(
            f"this needs ROS 2, and {' and '.join(missing)} cannot be found on this "
            f"{platform.system()} {platform.machine()}. ROS has wheels only for Linux x86_64; "
            "elsewhere install ROS 2 Jazzy and build Platoon with colcon. `platoon simulate` runs "
            "the same scenario without ROS."
        )


def prepare(scenario: Scenario) -> None:
    require_ros()
    roles = chosen_roles(scenario)
    if "scheduler" in roles:
        find_policy(scenario.policy)
    if "mobility" in roles and scenario.mobility == "sumo":
        require("sumo")
        if not scenario.sumo_port:  # the user's own SUMO would end when we hang up
            open_source(scenario).close()
    if scenario.rqt:
        from platoon import open_rqt

        open_rqt.check()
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
