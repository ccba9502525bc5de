"""The verbs of the `platoon` command, and how their errors reach the user."""

import argparse
import importlib.metadata
import logging
import os
import signal
import sys
from collections import deque
from collections.abc import Callable

from platoon import commands
from platoon.reference import settings_help
from platoon_core.errors import PlatoonError
from platoon_core.scenario import SOLVERS
from platoon_lab.commands import add_commands


def run(arguments: list[str]) -> int:
    parser = _parser()
    args, leftover = parser.parse_known_args(arguments)
    if leftover and hasattr(args, "settings") and all(":=" in word for word in leftover):
        args.settings += leftover  # argparse leaves the words that follow a flag
    elif leftover:
        parser.error(f"unrecognized arguments: {' '.join(leftover)}")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("platoon: %(message)s"))
    handler.addFilter(_SaidOnce())
    for package in ("platoon_core", "platoon_lab"):
        logging.getLogger(package).addHandler(handler)
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        return int(args.run(args))
    except PlatoonError as error:
        print(f"platoon: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        print("platoon: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as into `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


class _SaidOnce(logging.Filter):
    """A sweep loads its files for every run, and would repeat each warning about them."""

    def __init__(self) -> None:
        self._said: deque[str] = deque(maxlen=100)

    def filter(self, record: logging.LogRecord) -> bool:
        new = record.getMessage() not in self._said
        self._said.append(record.getMessage())
        return new


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="platoon",
        description="Computation offloading in vehicle platoons, on ROS 2.",
        epilog="In a checkout, ./run takes these verbs, and also test, benchmark and setup.",
    )
    version = importlib.metadata.version("platoon")
    parser.add_argument("--version", action="version", version=f"platoon {version}")
    verbs = parser.add_subparsers(title="verbs", metavar="VERB", required=True)

    def add(
        name: str, command: Callable[[argparse.Namespace], int], about: str, epilog: str = ""
    ) -> argparse.ArgumentParser:
        layout = argparse.RawDescriptionHelpFormatter
        verb = verbs.add_parser(
            name, help=about, description=about, epilog=epilog, formatter_class=layout
        )
        verb.set_defaults(run=command)
        return verb

    for verb in (
        add("up", commands.up, "run the ROS 2 graph", settings_help()),
        add("simulate", commands.simulate, "the same run in one process", settings_help()),
    ):
        verb.add_argument("settings", nargs="*", metavar="name:=value")
        verb.add_argument("--json", action="store_true", help="print the summary as one object")

    solve = add("solve", commands.solve, "solve the slots in a file, a JSON object a line")
    solve.add_argument("slots", metavar="SLOTS.jsonl")
    solve.add_argument("--solver", choices=SOLVERS, default=SOLVERS[0])
    solve.add_argument("--policy", default="noma", help="noma (the default), oma, local, ...")

    view = add("view", commands.view, "watch and control a running graph")
    view.add_argument("settings", nargs="*", metavar="namespace:=NAME")
    add_commands(verbs)
    return parser
