"""What the lab's tests share: its verbs in this process, and a policy that misbehaves on cue."""

import argparse
import os
import signal
import threading
import time
from pathlib import Path

from platoon_core.scheduling.policies.paper import Local
from platoon_lab.commands import add_commands

SCRIPT_FOLDER = "PLATOON_TEST_SCRIPT"


def run_verb(*words):
    parser = argparse.ArgumentParser()
    add_commands(parser.add_subparsers())
    args = parser.parse_args([str(word) for word in words])
    return args.run(args)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


class Scripted(Local):
    """Logs each start, and does what a file such as `die_3` asks of the run with that seed."""

    def __init__(self, scenario):
        super().__init__(scenario)
        folder, seed = Path(os.environ[SCRIPT_FOLDER]), scenario.seed
        with (folder / "started").open("a") as log:
            log.write(f"{seed}\n")
        if (folder / f"raise_{seed}").exists():
            raise RuntimeError("broken on cue")
        if (folder / f"hang_{seed}").exists():
            (folder / "hanging").touch()
            threading.Event().wait()
        if (once := folder / f"die_once_{seed}").exists() or (folder / f"die_{seed}").exists():
            once.unlink(missing_ok=True)
            os.kill(os.getpid(), signal.SIGKILL)
