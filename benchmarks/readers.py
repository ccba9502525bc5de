"""How the time to read a trace grows with its size, and a run's memory with its task list."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from platoon_core.inputs.traces.trace import parse_trace

_USUAL_STEPS = 750  # 75 s at 10 Hz, as in an OpenACC file
_CARS = range(1, 9)
_REPEATS = 3
_LISTED_TASKS, _USED_TASKS = 400_000, 14
_RUN = """
import re, sys, platoon
scenario = platoon.load_scenario(tasks=sys.argv[1], slots=200, arrival_rate=0, policy="local")
finished = platoon.simulate(scenario).finished_tasks
print(finished, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def _x(step: int, car: int) -> str:
    return f"{2.513 * step - 30 * car:.6f}"


def _wide(steps: int) -> list[str]:
    header = "time" + "".join(f",x{car},y{car}" for car in _CARS)
    rows = (f"{n / 10}" + "".join(f",{_x(n, car)},1.6" for car in _CARS) for n in range(steps))
    return [header, *rows]


def _long(steps: int) -> list[str]:
    rows = (f"{n / 10},{car},{_x(n, car)},1.6" for n in range(steps) for car in _CARS)
    return ["time,vehicle,x,y", *rows]


def _fcd(steps: int) -> list[str]:
    lines = ["<fcd-export>"]
    for step in range(steps):
        cars = (f'<vehicle id="{car}" x="{_x(step, car)}" y="1.6"/>' for car in _CARS)
        lines += [f'<timestep time="{step / 10}">', *cars, "</timestep>"]
    return [*lines, "</fcd-export>"]


def _seconds_to_read(path: Path) -> float:
    started = time.process_time()
    with path.open("rb") as file:
        parse_trace(path, file, max_gap=2)
    return time.process_time() - started


def _growth(folder: Path, lines: Callable[[int], list[str]]) -> float:
    usual, large = folder / "usual", folder / "large"
    usual.write_text("\n".join(lines(_USUAL_STEPS)))
    large.write_text("\n".join(lines(10 * _USUAL_STEPS)))
    pairs = [(_seconds_to_read(usual), _seconds_to_read(large)) for _ in range(_REPEATS)]
    return min(pair[1] for pair in pairs) / min(pair[0] for pair in pairs)


def _peak_megabytes(path: Path, tasks: int) -> float:
    """Of a process that runs the first 200 ms of a task list, without the solver's own memory."""
    with path.open("w") as file:
        file.write("time,vehicle,size,deadline\n")
        file.writelines(f"{n * 0.015:.3f},{n % 8},{12_000 + n % 977},0.05\n" for n in range(tasks))
    done = subprocess.run([sys.executable, "-c", _RUN, path], capture_output=True, check=True)
    finished, kilobytes = map(int, done.stdout.split())
    assert finished == _USED_TASKS
    return kilobytes / 1024


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        growths = {
            f"{layout} trace: time for ten times the size": _growth(Path(folder), lines)
            for layout, lines in (("wide", _wide), ("long", _long), ("fcd", _fcd))
        }
        whole, used = (
            _peak_megabytes(Path(folder, "tasks"), tasks) for tasks in (_LISTED_TASKS, _USED_TASKS)
        )
    return growths | {
        "task list: peak MB with 400,000 rows": whole,
        "task list: peak memory, 400,000 rows / the 14 used": whole / used,
    }
