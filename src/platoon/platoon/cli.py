"""The verbs of the `platoon` command."""

import argparse
from collections.abc import Callable

from platoon import __version__, commands, network
from platoon.console import reported
from platoon.reference import settings_help
from platoon_core.settings.groups.scheduling import SOLVERS
from platoon_lab.commands import add_commands
from platoon_ros.shared_memory import PROFILE, USERS_MEBIBYTES


def run(arguments: list[str]) -> int:
    parser = _parser()
    args, leftover = parser.parse_known_args(arguments)
    if leftover and hasattr(args, "settings") and all(":=" in word for word in leftover):
        args.settings += leftover  # argparse leaves the words that follow a flag
    elif leftover:
        parser.error(f"unrecognized arguments: {' '.join(leftover)}")
    return reported(lambda: int(args.run(args)))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="platoon",
        description="Computation offloading in vehicle platoons, on ROS 2.",
        epilog="In a checkout, ./run takes these verbs, the examples stream, gazebo and braking, "
        "and also test, benchmark, setup, interfaces and colcon.",
    )
    parser.add_argument("--version", action="version", version=f"platoon {__version__}")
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

    profile = add(
        "profile",
        network.profile,
        "print the path of a Fast DDS profile for large messages",
        f"For your own nodes: export {PROFILE}=$(platoon profile)",
    )
    profile.add_argument(
        "--size",
        type=int,
        default=USERS_MEBIBYTES,
        metavar="MIB",
        help="shared memory for each process, over its largest message; by default %(default)s",
    )
    profile.add_argument("--subnet", action="store_true", help="reach beyond this computer")
    add_commands(verbs)
    return parser
