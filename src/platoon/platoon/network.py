"""Who can reach a run: the checks of the middleware and its network, and the verb `profile`."""

import argparse
import ctypes
import logging
import os
import sys

from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, quoted
from platoon_ros.environment import uses_our_profile, way_beyond_loopback
from platoon_ros.shared_memory import large_profile, variable_in_force

_log = logging.getLogger(__name__)
_MOST_MEBIBYTES = 1024


def check_middleware() -> None:
    name = os.getenv("RMW_IMPLEMENTATION", "")
    if name and sys.platform == "linux":
        try:
            ctypes.CDLL(f"lib{name}.so")
        except OSError:
            raise InputError(
                f"RMW_IMPLEMENTATION is {quoted(name)}, which this ROS does not have. Unset it, or "
                "install that middleware; ROS's wheels have only Fast DDS"
            ) from None


def check_reach(scenario: Scenario) -> None:
    if not (cause := way_beyond_loopback(scenario.discovery)):
        return
    if uses_our_profile():
        raise InputError(
            f"discovery: {cause} cannot work while {variable_in_force()} names our profile for "
            "loopback; unset that variable, or set it to $(platoon profile --subnet)"
        )
    _log.warning("%s takes this run beyond loopback, where other computers may reach it", cause)


def profile(args: argparse.Namespace) -> int:
    if not 1 <= args.size <= _MOST_MEBIBYTES:
        raise InputError(f"--size: {args.size} is out of range; it takes 1 to {_MOST_MEBIBYTES}")
    # A launch file's $(command ...) would keep the line's end.
    print(
        large_profile(args.size, loopback=not args.subnet), end="\n" if sys.stdout.isatty() else ""
    )
    return 0
