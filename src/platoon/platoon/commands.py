"""What the verbs `up`, `simulate`, `solve` and `view` do."""

import argparse
import contextlib
import logging
import os
import signal
import time
from pathlib import Path

from platoon import graph
from platoon.console import stdout_kept_clean
from platoon.preflight import require_ros
from platoon.watching import load_for_starter
from platoon_core.engine import Engine
from platoon_core.loading import load_scenario, parse_assignments
from platoon_core.results.metrics import Metrics
from platoon_core.results.progress import Progress
from platoon_core.results.summary import Summary
from platoon_core.scheduling.limits import LimitError, checked
from platoon_core.scheduling.policies import make_policy
from platoon_core.scheduling.policies.paper import local_decision
from platoon_core.scheduling.slot_file import format_decision, read_slots
from platoon_core.settings.names import absolute_name
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, PlatoonError, SolverError, located
from platoon_ros.raw_bytes import printable

_log = logging.getLogger("platoon_core")


def up(args: argparse.Namespace) -> int:
    from platoon.up import up as run_graph

    scenario = load_for_starter(parse_assignments(args.settings))
    with run_graph(scenario) as (summary, status, closed):
        if "monitor" not in graph.chosen_roles(scenario):
            return status
        if summary is None and status in (0, PlatoonError.exit_code) and not closed:
            raise PlatoonError("the monitor has left no summary; output:=DIR keeps one as it goes")
        return _report(summary or Metrics(scenario).summary(), args.json, status, closed)


def simulate(args: argparse.Namespace) -> int:
    scenario = _scenario(args)
    if scenario.record:
        raise InputError("record: a bag holds ROS messages, so it needs `up` or `ros2 launch`")
    status = 0
    with (
        stdout_kept_clean(),
        Engine(scenario) as engine,
        contextlib.closing(Progress(scenario.slots, "slot")) as progress,
        contextlib.suppress(KeyboardInterrupt),
    ):
        interrupted = _defer_first_interrupt()
        try:
            while not (engine.finished or interrupted):
                engine.step()
                progress.show(engine.slot)
        except PlatoonError as error:
            _log.error("%s", error)
            status = error.exit_code
    return _report(engine.record.summary(), args.json, status or (0 if engine.finished else 130))


def solve(args: argparse.Namespace) -> int:
    slots = read_slots(Path(args.slots))
    policy = make_policy(Scenario(policy=args.policy, solver=args.solver))
    fallbacks = 0
    for number, slot in enumerate(slots, 1):
        started = time.perf_counter()
        try:
            decision = policy.decide(slot)
            elapsed = time.perf_counter() - started
            checked(slot, decision)
        except SolverError as error:  # as in a run
            fallbacks += 1
            _log.warning("slot %d falls back to local computing: %s", number, error)
            decision, elapsed = local_decision(slot), time.perf_counter() - started
        except LimitError as error:
            raise PlatoonError(f"slot {number}: the decision is refused. {error}") from None
        except (Exception, SystemExit) as error:  # a user's policy may raise anything
            raise PlatoonError(f"slot {number}: {args.policy} raised {located(error)}") from error
        print(format_decision(decision, elapsed), flush=True)
    if 2 * fallbacks > len(slots):
        raise PlatoonError(f"most slots fell back, so these are not the decisions of {args.policy}")
    return 0


def view(args: argparse.Namespace) -> int:
    scenario = _scenario(args)
    require_ros()
    os.environ.update(graph.environment(scenario))
    from rqt_platoon.standalone import main

    return main(absolute_name(scenario.namespace))


def _scenario(args: argparse.Namespace) -> Scenario:
    return load_scenario(**parse_assignments(args.settings))


def _defer_first_interrupt() -> list[int]:
    """A list that one Ctrl-C fills, so that the slot can end. A second does not wait."""
    heard: list[int] = []

    def note(number: int, _frame: object) -> None:
        heard.append(number)
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, note)
    return heard


def _report(summary: Summary, as_json: bool, status: int, may_be_short: bool = False) -> int:
    if status == InputError.exit_code and not summary.slots:
        return status
    print(summary.to_json() if as_json else printable(str(summary)), flush=True)
    flawed = summary.error or summary.output_error or not (summary.complete or may_be_short)
    return status or (PlatoonError.exit_code if flawed else 0)
