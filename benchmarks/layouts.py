"""Each ROS layout against the fastest that it could be, and with the live view open."""

import contextlib
import functools
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from graph import PLATOON, Run
from platoon import Scenario, simulate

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


def empty_rate(slots: int) -> float:
    roles = ["scheduler", "channel", *(f"vehicle_{k}" for k in range(8))]
    script = [sys.executable, str(Path(__file__).with_name("empty_loop.py")), str(slots)]
    with contextlib.ExitStack() as stack:
        processes = [stack.enter_context(running([*script, role])) for role in roles]
        assert processes[0].stdout
        return float(processes[0].stdout.readline())


@functools.cache
def digest_of(slots: int) -> str:
    return simulate(Scenario(slots=slots)).digest


def simulate_rate(slots: int) -> float:
    printed = subprocess.check_output([*PLATOON, "simulate", "--json", f"slots:={slots}"])
    return float(json.loads(printed)["slots_per_second"])


def platoon_rate(composed: bool, slots: int) -> float:
    with contextlib.closing(Run(DOMAIN, {"composed": composed, "slots": slots})) as run:
        summary = run.wait()
    assert summary["digest"] == digest_of(slots)
    return float(summary["slots_per_second"])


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
    for layout, slots, limit, limit_rate in (
        ("separate", 2000, "empty loop", empty_rate),
        ("composed", 10_000, "simulate", simulate_rate),
    ):
        composed = layout == "composed"
        rounds = [
            (limit_rate(slots), platoon_rate(composed, slots), rate_with_view(composed, slots))
            for _ in range(ROUNDS)
        ]
        fastest, ours, watched = np.transpose(rounds)
        # Ratios are taken within a round, since a shared machine's speed drifts.
        figures[f"{layout}: slots a second"] = ours
        figures[f"{layout}: platoon / {limit}"] = ours / fastest
        figures[f"{layout}: with the view / without"] = watched / ours
    medians = {name: float(np.median(values)) for name, values in figures.items()}
    return medians | {"vehicle process, MB": vehicle_megabytes()}
