"""A run that steps Gazebo, against Gazebo alone and `simulate` alone."""

import os
import shutil
import statistics
import subprocess
import tempfile
import time

from graph import PLATOON
from platoon_core.mobility.gazebo import road
from platoon_core.mobility.gazebo.installation import find_gazebo
from platoon_core.settings.scenario import Scenario
from real_gazebo import loopback_only

SLOTS, SLOTS_PER_STEP, ROUNDS = 30_000, 2, 3


def seconds(*command: str, environment: dict[str, str] | None = None) -> float:
    started = time.perf_counter()
    subprocess.run(command, env=environment, capture_output=True, check=True)
    return time.perf_counter() - started


def one_round(world: str) -> tuple[float, float, float]:
    simulate = *PLATOON, "simulate", "vehicles:=3", f"slots:={SLOTS}"
    alone = "gz", "sim", "-s", "-r", "--iterations", str(SLOTS // SLOTS_PER_STEP), world
    return (
        seconds(*simulate, "mobility:=gazebo"),
        seconds(*alone, environment=find_gazebo().environment),
        seconds(*simulate),
    )


def measure() -> dict[str, float]:
    if not shutil.which("gz"):
        print("gazebo: skipped, as there is no gz on the PATH")
        return {}
    os.environ["GZ_IP"] = "127.0.0.1"
    seconds(*PLATOON, "simulate", "slots:=1")  # so that compiling, if it is due, is not measured
    with loopback_only(), tempfile.NamedTemporaryFile("w", suffix=".sdf") as world:
        print(road.world(Scenario(vehicles=3)), file=world, flush=True)
        rounds = [one_round(world.name) for _ in range(ROUNDS)]
    together, gazebo, simulate = map(statistics.median, zip(*rounds, strict=True))
    return {
        "Gazebo alone, seconds": gazebo,
        "simulate alone, seconds": simulate,
        "simulate with Gazebo, seconds": together,
        "simulate with Gazebo / both alone": statistics.median(a / (b + c) for a, b, c in rounds),
    }
