"""Starts the graph as child processes, for machines that have ROS but not `ros2 launch`."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from platoon import graph
from platoon.graph import Process, Reaction
from platoon.preflight import prepare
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
    closed: bool  # by the user, who closed rqt's window


@contextlib.contextmanager
def up(scenario: Scenario) -> Iterator[Ending]:
    """Run this computer's nodes to their end. After the `with` block, wait until rqt is closed."""
    prepare(scenario)
    stopped: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda number, _: stopped.append(number))
    with tempfile.TemporaryDirectory(prefix="platoon-") as scratch:
        children = _Children(scenario, Path(scratch))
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
    def __init__(self, scenario: Scenario, scratch: Path) -> None:
        self._scenario, self._scratch = scenario, scratch
        self._environment = {
            "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] [{name}] {message}",
            "PYTHONSAFEPATH": "1",  # a file in the user's folder must not shadow a module
            "ROS_LOG_DIR": str(scratch),
            **os.environ,
            **graph.environment(scenario),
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
            time.sleep(_POLL_SECONDS)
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
                    return 2 if child.returncode == 2 else PlatoonError.exit_code
                if reaction is Reaction.RESTART:
                    self._start(process)
            if self._rqt and (status := self._rqt.poll()) is not None:
                reaction, line = graph.after_rqt(status)
                print(f"platoon: {line}", file=sys.stderr)
                self.closed = reaction is Reaction.FINISH
                return 0 if self.closed else PlatoonError.exit_code
        return 0

    def wait_for_rqt(self, stopped: list[int]) -> None:
        if self._rqt and self._rqt.poll() is None:
            print(f"platoon: {graph.RQT_STAYS}", file=sys.stderr)
            while self._rqt.poll() is None and not stopped:
                time.sleep(_POLL_SECONDS)

    def stop_nodes(self) -> None:
        _stop([child for _, child in self._running])

    def stop(self) -> None:
        self.stop_nodes()
        _stop([self._rqt] if self._rqt else [])

    def summary(self) -> Summary | None:
        path = self._scratch / "summary.json"
        return Summary.from_dict(json.loads(path.read_text())) if path.exists() else None

    def _start(self, process: Process) -> None:
        parameters = {**process.parameters, "summary_file": str(self._scratch / "summary.json")}
        path = self._scratch / f"{process.role}.yaml"
        path.write_text(_parameter_file(parameters), encoding="utf-8")
        arguments = ["--ros-args", "--params-file", str(path), "--disable-external-lib-logs"]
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
            start_new_session=True,
        )


def _stop(children: "list[subprocess.Popen[bytes]]") -> None:
    for child in children:
        child.terminate()
        child.send_signal(signal.SIGCONT)  # a frozen one cannot end
    deadline = time.monotonic() + _SECONDS_TO_STOP
    for child in children:
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(max(deadline - time.monotonic(), 0))
        child.kill()
        child.wait()


def _parameter_file(parameters: dict[str, object]) -> str:
    """The text of a ROS parameter file that gives every node these parameters.

    Text is always quoted, so that a folder named 123E5 stays text.
    """
    lines = (
        f"    {name}: {json.dumps(value, ensure_ascii=False)}\n"
        for name, value in parameters.items()
    )
    return "/**:\n  ros__parameters:\n" + "".join(lines)
