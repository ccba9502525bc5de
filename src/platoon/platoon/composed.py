"""The same nodes in one process, where the loop's values pass in memory."""

import pkgutil
import sys
from typing import TYPE_CHECKING

from platoon_ros.bus import Bus
from platoon_ros.process import run_nodes
from platoon_ros.usage import Program

if TYPE_CHECKING:
    from platoon_ros.node import RunNode


def _build(bus: Bus) -> list["RunNode"]:
    from rclpy.node import Node

    from platoon.graph import KINDS, node_processes
    from platoon_ros.loopback import sending_on_loopback
    from platoon_ros.parameters import declare_scenario

    with sending_on_loopback():
        reader = Node("composed", start_parameter_services=False, enable_rosout=False)
    scenario = declare_scenario(reader)
    nodes = [
        pkgutil.resolve_name("{}.node:{}".format(*KINDS[process.executable]))(
            bus, cli_args=["--ros-args", *process.remappings]
        )
        for process in node_processes(scenario)
    ]
    # Only now: DDS ends with a process's last node, and would need its shared memory a second
    # time while other processes still hold the first.
    reader.destroy_node()
    return nodes


def main() -> int:
    return run_nodes(_build, Program("platoon", "composed"))


if __name__ == "__main__":
    sys.exit(main())
