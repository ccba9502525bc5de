"""What the tests of streams share."""

import contextlib
import csv
import subprocess
import sys
from pathlib import Path

from geometry_msgs.msg import PoseArray

RUN = {"vehicles": 3, "arrival_rate": 0, "energy_budget": 1, "composed": True, "output": "run"}


def tasks(**wanted):
    """The rows of the run's tasks.csv that have these values."""
    with Path("run/tasks.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [row for row in rows if all(row[key] == str(value) for key, value in wanted.items())]


def detections(probe, vehicle, topic="detections"):
    return probe.collect(PoseArray, f"/vehicle_{vehicle}/{topic}", reliable=True)


def numbers(found):
    """Of the frames that these detections are for."""
    return [int(each.header.frame_id) for each in found]


def finish(probe, run, status=0):
    """The summary, once the run has ended by itself. The probe listens meanwhile."""
    run.children()
    probe.wait_until(lambda: run.process.poll() is not None, "the run's end")
    return run.wait(status)


@contextlib.contextmanager
def busy_cores(count=2):
    others = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    try:
        yield
    finally:
        for process in others:
            process.kill()
            process.wait()
