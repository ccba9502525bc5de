"""Runs a scenario in turns: for each line that it reads, it plays that many slots and times them.

It works with the last release too, which `against_release` puts on its path.
"""

import json
import sys
import time

from platoon import load_scenario
from platoon_core.engine import Engine

if __name__ == "__main__":
    with Engine(load_scenario(**json.loads(sys.argv[1]))) as engine:
        for line in sys.stdin:
            started = time.perf_counter()
            for _ in range(int(line)):
                engine.step()
            print(time.perf_counter() - started, flush=True)
    print(engine.record.summary().digest)
