"""Starts an example's processes, where there is no `ros2 launch`."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import Any, NoReturn

from platoon_core.support.errors import InputError
from platoon_ros.environment import end_with_parent, node_environment
from platoon_ros.shared_memory import USERS_MEBIBYTES

Process = subprocess.Popen[str]


class Processes(contextlib.ExitStack):
    """An example's child processes, which end with the `with` block, or with this process."""

    def __init__(self, **variables: str) -> None:
        super().__init__()
        self._environment = {
            "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] [{name}] {message}",
            **variables,
            **os.environ,
            **node_environment(mebibytes=USERS_MEBIBYTES),
        }

    def node(self, module: str, namespace: str, *arguments: str, **options: Any) -> Process:
        place = "--ros-args", "-r", f"__ns:={namespace}"
        return self._start(f"{__package__}.{module}", *place, *arguments, **options)

    def platoon(self, *settings: str, **options: Any) -> Process:
        """Start `platoon up`, which from then on gets the signals that would end us."""
        platoon = self._start("platoon", "up", *settings, **options)
        for number in (signal.SIGINT, signal.SIGTERM):
            before = signal.signal(number, lambda number, _: platoon.send_signal(number))
            self.callback(signal.signal, number, before)
        return platoon

    def _start(self, module: str, *arguments: str, **options: Any) -> Process:
        command = [sys.executable, "-m", module, *arguments]
        child = subprocess.Popen(
            command, env=self._environment, text=True, preexec_fn=end_with_parent, **options
        )
        self.enter_context(child)
        self.callback(child.terminate)
        return child


def exit_with(main: Callable[[list[str]], int]) -> NoReturn:
    """Run an example's `main` on the command line's words, and exit with its status."""
    try:
        sys.exit(main(sys.argv[1:]))
    except InputError as error:
        print(f"platoon: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
