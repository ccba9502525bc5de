"""This checkout's speed over that of the last release, which is taken from the git history."""

import contextlib
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from graph import Run
from platoon import Scenario

RELEASE = "6171051"
ROOT = Path(__file__).parents[1]
DOMAIN, ROUNDS = 93, 3
TURN = 100  # slots
LOCAL = {"pieces": 1, "placement": "local", "vehicles": 4, "arrival_rate": 20, "energy_budget": 1}
CASES = {
    "default": {},
    "highway": {"scenario": "highway"},
    "highway, 32 vehicles": {"scenario": "highway", "vehicles": 32},
    "roadside": {"scenario": "roadside"},
    "roadside, overloaded": {"scenario": "roadside", "arrival_rate": 100},
    "whole tasks at home": LOCAL,
}
AS_THE_RELEASE = ({}, {"energy_start": "empty"})  # the release's settings, and ours
Round = tuple[float, bool]  # our speed over the release's, and whether the digests agree


def unpack_release(folder: Path) -> dict[str, str]:
    """The environment in which `platoon` is the release's, on the same libraries."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE, "src"], capture_output=True)
    if archive.returncode:
        sys.exit(f"this benchmark needs a git clone that has commit {RELEASE}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return {"PYTHONPATH": os.pathsep.join(map(str, (folder / "src").iterdir()))}


def simulate(checkouts: list[dict[str, str]], settings: dict[str, object]) -> Round:
    """The loop of `simulate`. The two take short turns on one core, since a shared machine's speed
    drifts, and differs between its cores."""
    command = [sys.executable, str(ROOT / "benchmarks/stepper.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    steppers = [
        subprocess.Popen([*command, json.dumps(settings | own)], env=os.environ | each, **pipes)
        for each, own in zip(checkouts, AS_THE_RELEASE, strict=True)
    ]

    def play(stepper: subprocess.Popen[bytes], slots: int) -> float:
        stepper.stdin.write(b"%d\n" % slots)
        stepper.stdin.flush()
        return float(stepper.stdout.readline())

    for stepper in steppers:
        os.sched_setaffinity(stepper.pid, {min(os.sched_getaffinity(0))})
        play(stepper, 0)  # so that both have started
    turns = [[play(each, TURN) for each in steppers] for _ in range(Scenario.slots // TURN)]
    old, new = map(sum, zip(*turns, strict=True))
    return old / new, len({stepper.communicate()[0] for stepper in steppers}) == 1


def composed(checkouts: list[dict[str, str]], settings: dict[str, object]) -> Round:
    summaries = []
    for variables, own in zip(checkouts, AS_THE_RELEASE, strict=True):
        with contextlib.closing(
            Run(DOMAIN, {"composed": True, **settings, **own}, variables)
        ) as run:
            summaries.append(run.wait())
    old, new = summaries
    return new["slots_per_second"] / old["slots_per_second"], old["digest"] == new["digest"]


def measure() -> dict[str, float]:
    runs = [(simulate, name) for name in CASES] + [(composed, "default"), (composed, "roadside")]
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        checkouts = [unpack_release(Path(folder)), {}]
        for driver, name in runs:
            rounds = [driver(checkouts, CASES[name]) for _ in range(ROUNDS)]
            (ratios, agree), title = zip(*rounds, strict=True), f"{driver.__name__}, {name}"
            figures[f"{title}: speed / the release's"] = statistics.median(ratios)
            figures[f"{title}: the same, in the worst round"] = min(ratios)
            figures[f"{title}: has the release's digest"] = all(agree)
    return figures
