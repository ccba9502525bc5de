"""./run stream [name:=value ...]: what stream.launch.py starts, where there is no `ros2 launch`."""

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

from platoon_core.support.errors import InputError
from platoon_core.support.extras import require
from platoon_ros.environment import node_environment
from platoon_ros.shared_memory import USERS_MEBIBYTES

NAMESPACES = {"camera": "/vehicle_2", "detector": "/vehicle_2/detect", "listener": "/vehicle_2"}


def main(settings: list[str]) -> int:
    require("vision")
    environment = os.environ | node_environment(mebibytes=USERS_MEBIBYTES)
    environment.setdefault("RCUTILS_CONSOLE_OUTPUT_FORMAT", "[{severity}] [{name}] {message}")
    scenario = f"scenario:={Path(__file__).with_name('stream.yaml')}"
    with contextlib.ExitStack() as children:

        def start(module: str, *arguments: str) -> "subprocess.Popen[bytes]":
            command = [sys.executable, "-m", module, *arguments]
            child = children.enter_context(subprocess.Popen(command, env=environment))
            children.callback(child.terminate)
            return child

        for node, namespace in NAMESPACES.items():
            place = "-r", f"__ns:={namespace}", "-p", "use_sim_time:=true"
            start(f"{__package__}.{node}", "--ros-args", *place)
        platoon = start("platoon", "up", scenario, *settings)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda number, _: platoon.send_signal(number))
        return platoon.wait()


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except InputError as error:
        print(f"platoon: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
