"""Opens rqt on a run, with our view beside stock plots. `rqt:=true` starts this."""

import argparse
import importlib.util
import sys
import tempfile
import time
from pathlib import Path

from platoon.perspective import make_perspective, telemetry_topic
from platoon_core.errors import InputError
from platoon_core.scenario import Scenario
from rqt_platoon.display import check_display

_APT_PACKAGES = {
    "rqt_gui": "ros-jazzy-rqt-gui",
    "rqt_gui_py": "ros-jazzy-rqt-gui-py",
    "rqt_plot": "ros-jazzy-rqt-plot",
    "pyqtgraph": "python3-pyqtgraph",
}
_POLL_SECONDS = 0.1
_QUIET_SECONDS = 10.0


def check() -> None:
    """Raise an `InputError` if rqt could not open here."""
    missing = [apt for name, apt in _APT_PACKAGES.items() if not importlib.util.find_spec(name)]
    if missing:
        raise InputError(
            f"rqt: missing rqt or a part of it: apt install {' '.join(missing)} and use a colcon "
            "workspace, or watch with 'platoon view', which needs no rqt"
        )
    try:
        check_display("python_qt_binding")
    except InputError as error:
        raise InputError(f"rqt: {error}") from None


def main() -> int:
    parser = argparse.ArgumentParser(prog="open_rqt", description=__doc__)
    parser.add_argument("--namespace", default="", help="ROS namespace of the run")
    parser.add_argument("--vehicles", default=Scenario.vehicles, help="number of vehicles")
    arguments, _ros_arguments = parser.parse_known_args()
    try:
        scenario = Scenario(namespace=arguments.namespace, vehicles=arguments.vehicles)
        check()
        return _open(scenario)
    except InputError as error:
        print(f"platoon: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        return 0


def _open(scenario: Scenario) -> int:
    # Imported late, so that check() can say what is missing.
    import rclpy
    from rclpy.signals import SignalHandlerOptions
    from rclpy.utilities import try_shutdown
    from rqt_gui.main import Main

    # rqt_plot drops a topic that it has not discovered, and never tries again. So we wait for the
    # topic, and run rqt in this process, where its node shares what ours has discovered.
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)  # rqt handles Ctrl-C
    try:
        scout = rclpy.create_node("open_rqt", namespace=scenario.namespace.strip("/"))
        topic = telemetry_topic(scenario.namespace)
        complain_at = time.monotonic() + _QUIET_SECONDS
        while not scout.count_publishers(topic):
            if time.monotonic() > complain_at:
                scout.get_logger().info(f"waiting for {topic}", once=True)
            time.sleep(_POLL_SECONDS)

        with tempfile.TemporaryDirectory(prefix="platoon-rqt-") as folder:
            path = Path(folder, "platoon.perspective")
            path.write_text(make_perspective(scenario.namespace, scenario.vehicles), "utf-8")
            # rqt's cached list of plugins may be older than ours.
            return int(Main().main(["rqt", "--force-discover", "--perspective-file", str(path)]))
    finally:
        try_shutdown()


if __name__ == "__main__":
    sys.exit(main())
