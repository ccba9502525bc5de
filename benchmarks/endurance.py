"""Many starts, many interruptions, many vehicles and many slots."""

import contextlib
import random
import re
import subprocess
import sys
import time
from pathlib import Path

from graph import Run
from platoon import Scenario, simulate

DOMAIN = 91
RUN = Path(__file__).parents[1] / "run"


def gives_the_right_digest(**settings: int) -> bool:
    with contextlib.closing(Run(DOMAIN, settings)) as run:
        try:
            return bool(run.wait()["digest"] == simulate(Scenario(**settings)).digest)
        except AssertionError as failure:
            print(failure, file=sys.stderr)
            return False


def stops_cleanly(delay: float) -> bool:
    # Through ./run, as users start it: `sh` drops the interpreter's three words before `up`.
    prefix = ["sh", "-c", f'shift 3; exec "{RUN}" "$@"', "sh"]
    with contextlib.closing(Run(DOMAIN, {"slots": 10**6}, prefix=prefix)) as run:
        time.sleep(delay)
        run.interrupt()
        with contextlib.suppress(subprocess.TimeoutExpired):
            run.process.wait(20)
        clean = run.process.returncode in (130, -2) and "Traceback" not in run.log
        if not clean:
            print(f"Ctrl-C after {delay:.2f} s:\n{run.log}", file=sys.stderr)
        return clean and not run.children()


def memory_growth(early: int, late: int) -> float:
    """The largest ratio, over the nodes, of resident memory late in a run to that early in it."""
    with contextlib.closing(Run(DOMAIN, {"slots": 2 * late, "vehicles": 2})) as run:

        def resident_after(slot: int) -> dict[int, int]:
            while max(map(int, re.findall(r"(\d+)/\d+ \[", run.log)), default=0) < slot:
                assert run.process.poll() is None, run.log
                time.sleep(1)
            return {child.pid: child.memory_info().rss for child in run.children()}

        before, after = resident_after(early), resident_after(late)
    return max(after[pid] / before[pid] for pid in before)


def measure() -> dict[str, float]:
    moments = random.Random(0)
    return {
        "starts that finished, of 20": sum(
            gives_the_right_digest(slots=50, seed=seed) for seed in range(20)
        ),
        "clean Ctrl-Cs, of 20": sum(stops_cleanly(6 * moments.random() ** 2) for _ in range(20)),
        "32 vehicle processes give simulate's digest": gives_the_right_digest(
            vehicles=32, slots=200
        ),
        "largest growth of a node's memory, slot 20,000 to 200,000": memory_growth(20_000, 200_000),
    }
