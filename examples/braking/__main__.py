"""./run braking [FILE]: an emergency stop, with the detector in each of three places."""

import argparse
import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

import rclpy
from braking.drive import Leader, Stop, drive
from braking.figure import draw
from rclpy.signals import SignalHandlerOptions

from platoon_ros.environment import node_environment

HERE = Path(__file__).parent
PLACES = {
    "its own processor": "vehicle_0",
    "a neighbour": "vehicle_1",
    "a roadside server": "server_0",
}


@contextlib.contextmanager
def running(*arguments: str | Path) -> Iterator[subprocess.Popen]:
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(5)
            process.kill()


def stop_with_detector_on(host: str) -> Stop:
    namespace = f"/braking_{os.getpid()}/on_{host}"
    settings = f"scenario:={HERE}/scenario.yaml", f"namespace:={namespace}", "clock_topic:=clock"
    with (
        running("-m", "platoon", "up", *settings, "log_level:=warn") as platoon,
        running(HERE / "detector.py", "--ros-args", "-r", f"__ns:={namespace}/{host}") as detector,
    ):

        def check_children() -> None:
            if platoon.poll() is not None or detector.poll() is not None:
                sys.exit("Platoon or the detector has ended too early")

        leader = Leader(namespace)
        leader.create_timer(0.5, check_children)
        leader.wait_for_detector(host)
        stop = drive(leader)
        leader.destroy_node()
    return stop


def main() -> None:
    parser = argparse.ArgumentParser("./run braking", description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default="braking.png", help="for the figure")
    path = parser.parse_args().file
    if path.suffix not in (".png", ".pdf", ".svg") or not path.parent.is_dir():
        parser.error(f"{path} is not a .png, .pdf or .svg in a folder that exists")
    os.environ.update(node_environment())  # for our own nodes and the detector too
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    stops = {}
    for place, host in PLACES.items():
        stops[place] = stop = stop_with_detector_on(host)
        answer = f"answer in {stop.reaction * 1e3:.0f} ms"
        print(f"detector on {place}: {answer}, {stop.distance_left:.2f} m left", flush=True)
    draw(stops, path)
    print(f"drew {path}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
