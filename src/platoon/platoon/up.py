"""Starts the graph as child processes, for machines that have ROS but not `ros2 launch`."""

import contextlib
import dataclasses
import json
import math
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import yaml

from platoon import graph
from platoon.graph import Process, Reaction
from platoon.preflight import prepare
from platoon_core.results.run_folder import SUMMARY, settle, working_folder
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import PlatoonError

RQT_MODULE = "platoon.open_rqt"
_POLL_SECONDS = 0.05
_SECONDS_TO_STOP = 8.0


class Ending(NamedTuple):
    """How a run has ended."""

    summary: Summary | None  # the monitor's, if it is one of this computer's nodes
    status: int
    closed: bool  # rqt's window, which ends the run


@contextlib.contextmanager
def up(scenario: Scenario) -> Iterator[Ending]:
    """Run this computer's nodes to their end. After the `with` block, wait until rqt is closed."""
    levels = prepare(scenario)
    stopped: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda number, _: stopped.append(number))
    children = _Children(scenario, levels)
    try:
        status = children.supervise(stopped)
        children.stop_nodes()
        status = 128 + stopped[0] if stopped else status
        yield Ending(children.summary(), status, children.closed)
        if status == 0:
            children.wait_for_rqt(stopped)
    finally:
        children.stop()


class _Children:
    """A run's processes. They need no temporary file, which a full disk or a kill would spoil."""

    def __init__(self, scenario: Scenario, levels: Sequence[float]) -> None:
        self._scenario, self._failure = scenario, ""
        self._from_monitor, self._to_us = os.pipe()
        self._received = b""
        self._environment = {
            "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] [{name}] {message}",
            "PYTHONSAFEPATH": "1",  # a file in the user's folder must not shadow a module
            **os.environ,
            **graph.environment(scenario),
            **graph.handed_to_nodes(scenario, levels),
        }
        self._of_senders = graph.sender_environments(scenario)
        self._running: list[tuple[Process, subprocess.Popen[bytes]]] = []
        self._rqt: subprocess.Popen[bytes] | None = None
        self.closed = False

    def supervise(self, stopped: list[int]) -> int:
        for process in graph.processes(self._scenario):
            if not stopped:
                self._start(process)
        roles = ", ".join(process.role for process, _ in self._running)
        print(f"platoon: started {roles}", file=sys.stderr)
        if self._scenario.rqt:
            self._rqt = self._spawn(RQT_MODULE, graph.rqt_arguments(self._scenario))
        supervisor = graph.Supervisor(self._scenario)
        while self._running and not stopped:
            self._listen()
            for process, child in [each for each in self._running if each[1].poll() is not None]:
                self._running.remove((process, child))
                reaction = supervisor.react(process.role, child.returncode)
                if reaction is Reaction.FINISH:
                    return 0
                if reaction is not Reaction.NOTHING:
                    sequel = "restarting it" if reaction is Reaction.RESTART else "the run ends"
                    ending = f"{process.role} exited with status {child.returncode}"
                    print(f"platoon: {ending}; {sequel}", file=sys.stderr)
                if reaction is Reaction.FAIL:
                    self._failure = ending
                    return 2 if child.returncode == 2 else PlatoonError.exit_code
                if reaction is Reaction.RESTART:
                    self._start(process)
            if self._rqt and (status := self._rqt.poll()) is not None:
                reaction, line = graph.after_rqt(status)
                print(f"platoon: {line}", file=sys.stderr)
                self.closed = True
                return 0 if reaction is Reaction.FINISH else PlatoonError.exit_code
        return 0

    def wait_for_rqt(self, stopped: list[int]) -> None:
        if self._rqt and self._rqt.poll() is None:
            print(f"platoon: {graph.RQT_STAYS}", file=sys.stderr)
            while self._rqt.poll() is None and not stopped:
                self._listen()

    def stop_nodes(self) -> None:
        self._stop([child for _, child in self._running])

    def stop(self) -> None:
        self.stop_nodes()
        self._stop([self._rqt] if self._rqt else [])
        os.close(self._from_monitor)
        os.close(self._to_us)

    def summary(self) -> Summary | None:
        """The monitor's last word, or else what it had stored when it was killed."""
        self._listen(0)
        scenario, summary = self._scenario, None
        if whole_lines := self._received.split(b"\n")[:-1]:  # one for each of its lives
            summary = Summary.from_dict(json.loads(whole_lines[-1]))
        elif scenario.output and "monitor" in graph.chosen_roles(scenario):
            with contextlib.suppress(OSError, PlatoonError):
                if (stored := working_folder(scenario) / SUMMARY).exists():
                    summary = Summary.from_dict(json.loads(stored.read_bytes()))
                flawed = not summary or summary.error or summary.output_error
                settle(scenario, has_result=bool(summary and summary.complete and not flawed))
        return summary and dataclasses.replace(summary, error=summary.error or self._failure)

    def _start(self, process: Process) -> None:
        parameters = {**process.parameters, "summary_file": f"/dev/fd/{self._to_us}"}
        arguments = ["--ros-args", *_as_arguments(parameters), "--disable-external-lib-logs"]
        arguments += ["--log-level", self._scenario.log_level]
        if process.role == "composed":
            child = self._spawn("platoon.composed", arguments, process.role)
        else:
            child = self._spawn(process.package, [*arguments, *process.remappings], process.role)
        self._running.append((process, child))

    def _spawn(
        self, module: str, arguments: list[str], role: str = ""
    ) -> "subprocess.Popen[bytes]":
        # In a session of its own, a child gets Ctrl-C only from us, and never while it starts up.
        return subprocess.Popen(
            [sys.executable, "-m", module, *arguments],
            env=self._environment | self._of_senders.get(role, {}),
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            pass_fds=[self._to_us] if role in ("monitor", "composed") else [],
            start_new_session=True,
        )

    def _listen(self, seconds: float = _POLL_SECONDS) -> None:
        """Wait a moment, and empty the pipe, so that a long summary cannot block the monitor."""
        if select.select([self._from_monitor], [], [], seconds)[0]:
            self._received += os.read(self._from_monitor, 2**20)

    def _stop(self, children: "list[subprocess.Popen[bytes]]") -> None:
        for child in children:
            child.terminate()
            child.send_signal(signal.SIGCONT)  # a frozen one cannot end
        deadline = time.monotonic() + _SECONDS_TO_STOP
        for child in children:
            while child.poll() is None and time.monotonic() < deadline:
                self._listen()
            child.kill()
            child.wait()


def _as_arguments(parameters: dict[str, object]) -> Iterator[str]:
    """ROS arguments that set them. Text is quoted, so that a folder named 123E5 stays text."""
    for name, value in parameters.items():
        style = '"' if isinstance(value, str) else None
        text = yaml.safe_dump(value, default_style=style, width=math.inf)
        yield from ("-p", f"{name}:={text.splitlines()[0]}")
