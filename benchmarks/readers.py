"""How the time to read a trace grows with its size. Ten times the rows should take ten times."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from platoon_core.inputs.traces.trace import parse_trace

_USUAL_STEPS = 750  # 75 s at 10 Hz, as in an OpenACC file
_CARS = range(1, 9)
_REPEATS = 3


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
    parse_trace(path, path.read_bytes(), max_gap=2)
    return time.process_time() - started


def _growth(folder: Path, lines: Callable[[int], list[str]]) -> float:
    usual, large = folder / "usual", folder / "large"
    usual.write_text("\n".join(lines(_USUAL_STEPS)))
    large.write_text("\n".join(lines(10 * _USUAL_STEPS)))
    pairs = [(_seconds_to_read(usual), _seconds_to_read(large)) for _ in range(_REPEATS)]
    return min(pair[1] for pair in pairs) / min(pair[0] for pair in pairs)


def measure() -> dict[str, float]:
    """For each layout, the time for ten times the usual size over the time for the usual size."""
    with tempfile.TemporaryDirectory() as folder:
        return {
            f"{layout} trace: time for ten times the size": _growth(Path(folder), lines)
            for layout, lines in (("wide", _wide), ("long", _long), ("fcd", _fcd))
        }
