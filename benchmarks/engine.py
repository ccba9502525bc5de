"""`platoon simulate`: its rate with each solver, and its memory as the run gets longer."""

import json
import re
import statistics
import subprocess
import time
import timeit
from pathlib import Path
from typing import Any

import platoon
from graph import PLATOON, words
from platoon_core.engine import Engine
from platoon_core.settings.scenario import Scenario
from platoon_core.settling.levels import levels_of


def simulate(**settings: object) -> tuple[dict[str, Any], float]:
    """The summary, and the process's peak memory in MB."""
    command = [*PLATOON, "simulate", "--json", *words(settings)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert process.stdout
    # Not ru_maxrss, which would count our own memory at the fork.
    status, peak = Path(f"/proc/{process.pid}/status"), 0
    while process.poll() is None:
        peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", status.read_text()))])
        time.sleep(0.05)
    return json.load(process.stdout), peak / 1e3


def growth(**settings: object) -> float:
    return simulate(slots=100_000, **settings)[1] / simulate(slots=10_000, **settings)[1]


def solver_share() -> float:
    with Engine(Scenario(slots=10_000)) as engine:
        started = time.perf_counter()
        solving = sum(engine.step()[0].solve_time for _ in range(10_000))
        return solving / (time.perf_counter() - started)


def with_settling() -> float:
    """A default run's time in this process, over that of one whose energy levels are known."""
    levels_of.cache_clear()
    first, second = timeit.repeat(lambda: platoon.simulate(Scenario()), number=1, repeat=2)
    return first / second


def measure() -> dict[str, float]:
    simulate(slots=1)  # so that compiling, if it is due, is not measured
    variants = ({}, {"solver": "conic"}, {"scenario": "highway"}, {"scenario": "roadside"})
    rounds = [[simulate(**each)[0]["slots_per_second"] for each in variants] for _ in range(3)]
    fast, conic, highway, roadside = map(statistics.median, zip(*rounds, strict=True))
    (_, short_peak), (long, long_peak) = simulate(slots=10_000), simulate(slots=100_000)
    return {
        "simulate: share of the time spent deciding": solver_share(),
        "simulate: time with / without finding the levels": statistics.median(
            with_settling() for _ in range(5)
        ),
        "simulate: slots a second": fast,
        "simulate: slots a second, fast / conic": fast / conic,
        "simulate: slots a second, highway / default": highway / fast,
        "simulate: slots a second, roadside / default": roadside / fast,
        "simulate: peak MB at 100,000 slots": long_peak,
        "simulate: peak memory, 100,000 / 10,000 slots": long_peak / short_peak,
        "simulate: fallbacks in 10,000 slots": long["solver_fallbacks"] / 10,
        "roadside: peak memory, 100,000 / 10,000 slots": growth(scenario="roadside"),
        "roadside, overloaded: peak memory, 100,000 / 10,000 slots": growth(
            scenario="roadside", arrival_rate=100, placement="local"
        ),
    }
