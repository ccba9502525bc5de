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

from graph import PLATOON, Run, words

RELEASE = "6171051"
ROOT = Path(__file__).parents[1]
DOMAIN, ROUNDS = 93, 7
LOCAL = {"pieces": 1, "placement": "local", "vehicles": 4, "arrival_rate": 20, "energy_budget": 1}
CASES = {
    "default": {},
    "highway": {"scenario": "highway"},
    "highway, 32 vehicles": {"scenario": "highway", "vehicles": 32},
    "roadside": {"scenario": "roadside"},
    "roadside, overloaded": {"scenario": "roadside", "arrival_rate": 100},
    "whole tasks at home": LOCAL,
}


def unpack_release(folder: Path) -> dict[str, str]:
    """The environment in which `platoon` is the release's, on the same libraries."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE, "src"], capture_output=True)
    if archive.returncode:
        sys.exit(f"this benchmark needs a git clone that has commit {RELEASE}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return {"PYTHONPATH": os.pathsep.join(map(str, (folder / "src").iterdir()))}


def simulate(variables: dict[str, str], settings: dict[str, object]) -> dict[str, object]:
    command = [*PLATOON, "simulate", "--json", *words(settings)]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, check=True)
    return json.loads(done.stdout)


def composed(variables: dict[str, str], settings: dict[str, object]) -> dict[str, object]:
    with contextlib.closing(Run(DOMAIN, {"composed": True, **settings}, variables)) as run:
        return run.wait()


def measure() -> dict[str, float]:
    runs = [(simulate, name) for name in CASES] + [(composed, "default"), (composed, "roadside")]
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        release = unpack_release(Path(folder))
        for driver, name in runs:
            # Ratios are taken within a round, since a shared machine's speed drifts.
            rounds = [[driver(each, CASES[name]) for each in (release, {})] for _ in range(ROUNDS)]
            ratios = [new["slots_per_second"] / old["slots_per_second"] for old, new in rounds]
            (old, new), title = rounds[0], f"{driver.__name__}, {name}"
            figures[f"{title}: speed / the release's"] = statistics.median(ratios)
            figures[f"{title}: the same, in the worst round"] = min(ratios)
            figures[f"{title}: has the release's digest"] = old["digest"] == new["digest"]
    return figures
