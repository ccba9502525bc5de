"""What a user is told who starts one of our nodes by hand."""

import itertools
import sys
from pathlib import Path
from typing import NamedTuple

from platoon_core.support.errors import InputError


class Program(NamedTuple):
    """An executable that holds nodes, as `ros2 run` names it."""

    package: str
    executable: str

    def command(self, parameter: str = "NAME:=VALUE") -> str:
        """What starts it, in the way in which this process was started."""
        start = f"ros2 run {self.package} {self.executable}"
        if sys.argv[0].endswith(".py"):
            module = Path(sys.argv[0]).stem.removeprefix("__main__")
            start = f"{sys.executable} -m {self.package}.{module}".rstrip(".")
        place = " -r __ns:=/vehicle_0" if self.executable == "vehicle" else ""
        return f"{start} --ros-args{place} -p {parameter}"

    def usage(self) -> str:
        alone = "it is one node of a run, and does nothing without the others"
        what = "it runs all the nodes in one process" if self.executable == "composed" else alone
        return (
            f"{self.executable}: {what}.\n"
            "  A whole run:  ros2 launch platoon bringup.launch.py, or platoon up\n"
            "  Some nodes:   add nodes:=scheduler,vehicle_0 or the like to either\n"
            f"  This alone:   {self.command()}\n"
            "All nodes of a run need the same settings. `platoon up --help` lists them."
        )

    def check(self, arguments: list[str]) -> None:
        """Refuse a setting before `--ros-args`, which ROS would take for a remapping."""
        for word in itertools.takewhile("--ros-args".__ne__, arguments):
            name, is_assignment, _ = word.partition(":=")
            if is_assignment and _is_a_setting(name):
                raise InputError(f"{name}: a node takes it as a parameter: {self.command(word)}")


def _is_a_setting(name: str) -> bool:
    # Not at the top: a node imports this module before it is ready for Ctrl-C.
    from platoon_core.settings.scenario import SETTINGS, is_of_a_family

    return name in SETTINGS or is_of_a_family(name)
