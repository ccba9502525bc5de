"""The life of a process that holds nodes: start, spin, and end without a traceback."""

import contextlib
import json
import logging
import os
import pkgutil
import signal
import sys
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from platoon_core.support.errors import InputError, PlatoonError
from platoon_core.support.warning_log import WarningLog
from platoon_ros.bus import Bus
from platoon_ros.environment import end_with_starter, node_environment
from platoon_ros.raw_bytes import printable
from platoon_ros.usage import Program

if TYPE_CHECKING:
    from platoon_ros.journal import Journal
    from platoon_ros.node import RunNode

STARTERS_WARNINGS = "PLATOON_WARNINGS"  # the variable with those of loading, as JSON
STARTERS_LEVELS = "PLATOON_ENERGY_LEVELS"  # and the one with each host's energy level
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SECONDS_BETWEEN_LOOKS = 0.05  # at the nodes; a look after each message would slow the loop
_SECONDS_TO_STOP = 3  # after which a solver that is still busy is not waited for
_SECONDS_TO_LINGER = 2.5
_SECONDS_TO_LET_GO = 30


def run_node(name: str) -> int:
    """Run the node whose class is `module:Class`, and return the exit status."""
    package, kind = name.partition(".")[0], name.partition(":")[2]
    program = Program(package, kind.removesuffix("Node").lower())
    return run_nodes(lambda bus: [pkgutil.resolve_name(name)(bus)], program)


def run_nodes(build: Callable[[Bus], Sequence["RunNode"]], program: Program | None = None) -> int:
    """Spin the nodes until they are done or a signal comes, and return the exit status.

    `build` imports the nodes' modules itself, so that an early Ctrl-C finds us ready.
    `program` is for the advice to a user who starts it by hand.
    """
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: os._exit(0))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    end_with_starter()
    if program and (status := _advise(program, sys.argv[1:])) is not None:
        return status
    os.environ.update(node_environment())
    import rclpy
    from rclpy.logging import get_logger
    from rclpy.signals import SignalHandlerOptions

    from platoon_ros.journal import Journal

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    log = get_logger("platoon")
    logging.getLogger("platoon_core").addHandler(_ToRosLog(log))
    try:
        executor = make_executor()
        with WarningLog(json.loads(os.environ.pop(STARTERS_WARNINGS, "[]"))) as warnings:
            nodes = build(bus := Bus(executor.create_task))
            _spin(executor, nodes, Journal(nodes, bus, warnings))
    except PlatoonError as error:
        log.error(printable(str(error)))
        return error.exit_code
    finally:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        rclpy.try_shutdown()
    return max(node.exit_status for node in nodes)


def _advise(program: Program, arguments: list[str]) -> int | None:
    """Say what to type, if the arguments call for that. Returns an exit status to stop with."""
    if {"-h", "--help"} & set(arguments):
        print(program.usage())
        return 0
    try:
        program.check(arguments)
    except PlatoonError as error:
        print(f"platoon: {error}", file=sys.stderr)
        return error.exit_code
    if "--ros-args" not in arguments:
        print(program.usage(), file=sys.stderr)
    return None


def make_executor() -> Any:
    """The events executor, or the single-threaded one in early Jazzy releases, which lack it.

    The events executor is several times faster.
    """
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        from rclpy.executors import SingleThreadedExecutor

        return SingleThreadedExecutor()
    return EventsExecutor()


def _spin(executor: Any, nodes: Sequence["RunNode"], journal: "Journal") -> None:
    stopped = False

    def stop(*_: object) -> None:
        nonlocal stopped
        if not stopped:  # a second signal must not set an alarm that outlives its handler
            stopped = True
            signal.signal(signal.SIGALRM, interrupt)
            signal.alarm(_SECONDS_TO_STOP)

    def interrupt(*_: object) -> None:
        with contextlib.suppress(Exception):
            _close(nodes, journal)
        os._exit(0)

    for number in _STOP_SIGNALS:
        signal.signal(number, stop)
    for node in nodes:
        executor.add_node(node)
    try:
        while not (stopped or all(node.done for node in nodes)):
            look_at = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            while time.monotonic() < look_at:
                executor.spin_once(timeout_sec=_SECONDS_BETWEEN_LOOKS)
            for node in nodes:
                if node.failure:
                    # A mistake may be a newcomer's, which leaves and lets the run go on.
                    if not isinstance(node.failure, InputError):
                        journal.error = str(node.failure)
                    raise node.failure
        leave_at = time.monotonic() + _SECONDS_TO_LINGER
        while any(node.lingers() for node in nodes) and time.monotonic() < leave_at:
            executor.spin_once(timeout_sec=_SECONDS_BETWEEN_LOOKS)
    finally:
        stopped = True
        signal.alarm(0)
        _close(nodes, journal)
        # Fast DDS can spin for ever as it lets go, in C, where only a fatal signal gets through.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(_SECONDS_TO_LET_GO)
        executor.shutdown()
        for node in nodes:
            node.destroy_node()


def _close(nodes: Sequence["RunNode"], journal: "Journal") -> None:
    for node in nodes:
        node.close()
    journal.close()
    for node in nodes:
        node.conclude()
    with contextlib.suppress(BrokenPipeError):  # the starter has gone
        sys.stdout.flush()


class _ToRosLog(logging.Handler):
    """A handler that passes Python's log records on to ROS's log.

    The core knows no ROS, and logs through Python's own logging.
    """

    def __init__(self, log: Any) -> None:
        super().__init__()
        self._log = log
        logging.getLogger("platoon_core").setLevel(logging.INFO)

    def emit(self, record: logging.LogRecord) -> None:
        text = printable(record.getMessage())
        if record.levelno >= logging.ERROR:
            self._log.error(text)
        elif record.levelno >= logging.WARNING:
            self._log.warning(text)
        else:
            self._log.info(text)
