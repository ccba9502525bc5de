"""./run gazebo [detector_on:=PLACE] [name:=value ...]: what gazebo.launch.py starts, once for each
place of the detector."""

import contextlib
import json
import subprocess
import sys
from pathlib import Path

from platoon_core.loading import parse_assignments
from platoon_core.mobility.gazebo.installation import find_gazebo
from platoon_core.mobility.gazebo.partition import private_partition
from platoon_core.results.summary import Summary
from platoon_core.support.errors import InputError, PlatoonError, quoted
from platoon_core.support.extras import require
from platoon_examples.gazebo.places import PLACES, refuse_fixed_settings
from platoon_examples.starting import Process, Processes, exit_with

SCENARIO = Path(__file__).with_name("gazebo.yaml")
_SECONDS_FOR_A_VERDICT = 5


def main(words: list[str]) -> int:
    if {"-h", "--help"} & set(words):
        print(__doc__, f"The places are {', '.join(PLACES)}.")
        return 0
    settings = parse_assignments(words)
    refuse_fixed_settings(settings)
    chosen = settings.pop("detector_on", "")
    if chosen and chosen not in PLACES:
        raise InputError(f"detector_on: {quoted(chosen)} is not one of {', '.join(PLACES)}")
    find_gazebo()
    require("vision")
    for place in [chosen] if chosen else PLACES:
        own = {"scenario": str(SCENARIO), "log_level": "warn", **PLACES[place], **settings}
        if "output" in own and not chosen:
            own["output"] += f"/{place}"
        if status := _stop_once([f"{name}:={value}" for name, value in own.items()]):
            return status
    return 0


def _stop_once(settings: list[str]) -> int:
    with Processes(GZ_PARTITION=private_partition()) as processes:
        referee = processes.node("gazebo.referee", "/vehicle_0", stdout=subprocess.PIPE)
        needed = [
            processes.node("gazebo.bridge", "/vehicle_0"),
            processes.node("stream.detector", "/vehicle_0/detect"),
            processes.node("gazebo.controller", "/vehicle_0"),
        ]
        platoon = processes.platoon("--json", *settings, stdout=subprocess.PIPE)
        status = _first_to_end([platoon, *needed])
        if platoon.returncode is not None:
            _pass_on_complaints(platoon.communicate()[0])
        if status:
            return status
        try:
            verdict, _ = referee.communicate(timeout=_SECONDS_FOR_A_VERDICT)
        except subprocess.TimeoutExpired:
            print(
                "platoon: the run has ended before the leader stopped; raise slots", file=sys.stderr
            )
            return PlatoonError.exit_code
        print(verdict, end="", flush=True)
        return referee.returncode


def _first_to_end(processes: list[Process]) -> int:
    """The status of the first process, or of another that fails before it."""
    while not (failed := next((each.returncode for each in processes[1:] if each.poll()), 0)):
        with contextlib.suppress(subprocess.TimeoutExpired):
            return processes[0].wait(0.5)
    return failed


def _pass_on_complaints(summary_json: str) -> None:
    if summary_json:  # a run that is refused has no summary
        summary = Summary.from_dict(json.loads(summary_json))
        for text in filter(None, [*summary.warnings, summary.error]):
            print(f"platoon: {text}", file=sys.stderr)


if __name__ == "__main__":
    exit_with(main)
