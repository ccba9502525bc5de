"""Opens rqt on a run, with our view in front of a stock plot. `rqt:=true` starts this."""

import argparse
import importlib.util
import signal
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from platoon.perspective import make_perspective, telemetry_topic
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_ros.environment import end_with_starter
from rqt_platoon.display import check_display

_APT_PACKAGES = {
    "rqt_gui": "ros-jazzy-rqt-gui",
    "rqt_gui_py": "ros-jazzy-rqt-gui-py",
    "rqt_plot": "ros-jazzy-rqt-plot",
    "pyqtgraph": "python3-pyqtgraph",
}
_POLL_SECONDS = 0.1
_QUIET_SECONDS = 10.0
_LONGEST_WAIT = 30.0  # seconds; after that the view itself says that it has no run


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
    # rqt's own handler closes the window from wherever Python is, even in mid-paint, and may then
    # crash or hang. So Ctrl-C is held back, and we look for it at safe moments.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    end_with_starter()
    parser = argparse.ArgumentParser(prog="open_rqt", description=__doc__)
    parser.add_argument("--namespace", default="", help="ROS namespace of the run")
    arguments, _ros_arguments = parser.parse_known_args()
    try:
        scenario = Scenario(namespace=arguments.namespace)
        check()
        return _open(scenario)
    except InputError as error:
        print(f"platoon: {error}", file=sys.stderr)
        return error.exit_code


def _interrupted() -> bool:
    return signal.SIGINT in signal.sigpending()


def _open(scenario: Scenario) -> int:
    # Imported late, so that check() can say what is missing.
    import rclpy
    from rclpy.signals import SignalHandlerOptions
    from rclpy.utilities import try_shutdown

    from platoon_ros.loopback import sending_on_loopback

    # rqt_plot drops a topic that it has not discovered, and never tries again. So we wait for the
    # topic, and run rqt in this process, where its node shares what ours has discovered.
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        with sending_on_loopback():
            scout = rclpy.create_node("open_rqt", namespace=scenario.namespace.strip("/"))
        topic = telemetry_topic(scenario.namespace)
        started = time.monotonic()
        while not scout.count_publishers(topic) and time.monotonic() - started < _LONGEST_WAIT:
            if _interrupted():
                return 0
            if time.monotonic() - started > _QUIET_SECONDS:
                scout.get_logger().info(f"waiting for {topic}", once=True)
            time.sleep(_POLL_SECONDS)

        with tempfile.TemporaryDirectory(prefix="platoon-rqt-") as folder:
            path = Path(folder, "platoon.perspective")
            path.write_text(make_perspective(scenario.namespace), "utf-8")
            return _run_rqt(path)
    finally:
        try_shutdown()


def _run_rqt(perspective: Path) -> int:
    from python_qt_binding.QtCore import QTimer
    from rqt_gui.main import Main

    class InterruptibleMain(Main):
        """rqt's main program, which closes its windows when it is interrupted."""

        def create_application(self, argv: list[str]) -> Any:
            application = super().create_application(argv)
            timer = QTimer(application)

            def close_if_interrupted() -> None:
                if _interrupted():
                    timer.stop()
                    application.closeAllWindows()

            timer.timeout.connect(close_if_interrupted)
            timer.start(round(1000 * _POLL_SECONDS))
            return application

    # rqt's cached list of plugins may be older than ours.
    arguments = ["rqt", "--force-discover", "--perspective-file", str(perspective)]
    return int(InterruptibleMain().main(arguments))


if __name__ == "__main__":
    sys.exit(main())
