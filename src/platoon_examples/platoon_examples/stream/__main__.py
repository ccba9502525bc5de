"""./run stream [name:=value ...]: what stream.launch.py starts, where there is no `ros2 launch`."""

from pathlib import Path

from platoon_core.support.extras import require
from platoon_examples.starting import Processes, exit_with

NAMESPACES = {"camera": "/vehicle_2", "detector": "/vehicle_2/detect", "listener": "/vehicle_2"}


def main(settings: list[str]) -> int:
    require("vision")
    scenario = f"scenario:={Path(__file__).with_name('stream.yaml')}"
    with Processes() as processes:
        for node, namespace in NAMESPACES.items():
            processes.node(f"stream.{node}", namespace, "-p", "use_sim_time:=true")
        return processes.platoon(scenario, *settings).wait()


if __name__ == "__main__":
    exit_with(main)
