"""Each ROS layout against an empty loop in the same layout, and with the live view open."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from graph import PLATOON, Run

DOMAIN = 90
ROUNDS = 5


@contextlib.contextmanager
def running(command: list[str], **variables: str) -> Iterator["subprocess.Popen[str]"]:
    environment = {**os.environ, "ROS_DOMAIN_ID": str(DOMAIN), **variables}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def empty_rate(messages: str, composed: bool, slots: int) -> float:
    roles = ["scheduler", "channel", *(f"vehicle_{k}" for k in range(8))]
    script = [sys.executable, str(Path(__file__).with_name("empty_loop.py")), messages, str(slots)]
    groups = [roles] if composed else [[role] for role in roles]
    with contextlib.ExitStack() as stack:
        processes = [stack.enter_context(running([*script, *group])) for group in groups]
        assert processes[0].stdout
        return float(processes[0].stdout.readline())


def platoon_rate(composed: bool, slots: int) -> float:
    with contextlib.closing(Run(DOMAIN, {"composed": composed, "slots": slots})) as run:
        return float(run.wait()["slots_per_second"])


def rate_with_view(composed: bool, slots: int) -> float:
    with running([*PLATOON, "view"], QT_QPA_PLATFORM="offscreen") as view:
        rate = platoon_rate(composed, slots)
        assert view.poll() is None, "the view did not stay open"
        return rate


def vehicle_megabytes() -> float:
    with contextlib.closing(Run(DOMAIN, {"slots": 10**6})) as run:
        run.wait_for_log("slot/s")
        return float(run.node("vehicle_0").memory_info().rss / 1e6)


def measure() -> dict[str, float]:
    figures = {}
    rates = partial(empty_rate, "bare"), partial(empty_rate, "ours"), platoon_rate, rate_with_view
    for layout, composed, slots in (("separate", False, 2000), ("composed", True, 6000)):
        rounds = [[rate(composed, slots) for rate in rates] for _ in range(ROUNDS)]
        bare, empty, ours, watched = np.transpose(rounds)
        # Ratios are taken within a round, since a shared machine's speed drifts.
        figures[f"{layout}: slots a second"] = ours
        figures[f"{layout}: empty loop's slots a second"] = empty
        figures[f"{layout}: platoon / empty loop"] = ours / empty
        figures[f"{layout}: platoon / loop of bare numbers"] = ours / bare
        figures[f"{layout}: with the view / without"] = watched / ours
    medians = {name: float(np.median(values)) for name, values in figures.items()}
    return medians | {"vehicle process, MB": vehicle_megabytes()}
