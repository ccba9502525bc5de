"""The verbs `sweep`, `paper`, `study` and `report`. Each imports what it needs when it runs."""

import argparse
import contextlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from platoon_core.support.errors import InputError, PlatoonError
from platoon_core.support.extras import require

if TYPE_CHECKING:
    from platoon_lab.sweep.runner import Output
    from platoon_lab.sweep.workers import Workers


def add_commands(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    sweep = subparsers.add_parser(
        "sweep",
        help="run a grid of settings and seeds into one table",
        description="Run every combination of the values given, such as policy:=noma,oma "
        "vehicles:=4,8 seed:=0..4. The same command goes on after an interruption.",
    )
    _add_sweep_options(sweep, "name:=value,value", "settings, each with one or more values")
    sweep.add_argument("--output", metavar="DIR", help="folder to write (default: sweep)")
    sweep.set_defaults(run=_sweep)

    paper = subparsers.add_parser(
        "paper",
        help="reproduce the paper's figures and judge its claims",
        description="Run the paper's experiments, draw them and judge its claims. The same "
        "command goes on after an interruption.",
    )
    _add_sweep_options(paper, "name:=value", "other defaults, or other seeds as in seed:=0..19")
    paper.add_argument(
        "--output", metavar="DIR", help="folder to write (default: paper/full or paper/quick)"
    )
    paper.add_argument("--quick", action="store_true", help="a rough version, in about a minute")
    paper.set_defaults(run=_paper)

    study = subparsers.add_parser(
        "study",
        help="measure NOMA's lead over OMA on a radio that a car could have",
        description="Go from the paper's world to the highway one limit at a time, and map NOMA's "
        "lead around it. The same command goes on after an interruption.",
    )
    _add_sweep_options(study, "name:=value", "other defaults, or other seeds as in seed:=0..19")
    study.add_argument("--output", metavar="DIR", help="folder to write (default: study)")
    study.set_defaults(run=_study)

    report = subparsers.add_parser(
        "report",
        help="draw a run, several runs or a sweep on one page",
        description="Draw run folders, or a sweep, on one HTML page that works offline. It runs "
        "nothing, and brings a sweep's figures up to date.",
    )
    report.add_argument(
        "folders", nargs="+", type=Path, metavar="DIR", help="of runs, or of a sweep"
    )
    report.add_argument(
        "--output", type=Path, metavar="FILE", help="default: report.html in the first folder"
    )
    report.add_argument("--overwrite", action="store_true", help="replace a page of other runs")
    report.set_defaults(run=_report)


def _add_sweep_options(parser: argparse.ArgumentParser, metavar: str, settings_help: str) -> None:
    parser.add_argument("settings", nargs="*", metavar=metavar, help=settings_help)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="processes (default: every core)")
    where.add_argument("--dask", metavar="ADDRESS", help="a Dask scheduler to run on")
    parser.add_argument("--overwrite", action="store_true", help="replace earlier results")
    parser.add_argument(
        "--resume",
        action="store_true",
        help="reuse the runs of your own classes, SUMO files and Gazebo worlds too",
    )


def _sweep(args: argparse.Namespace) -> int:
    require("lab")
    from platoon_lab import drawing
    from platoon_lab.sweep.folder import FIGURES, TABLE
    from platoon_lab.sweep.grid import expand, parse_grid
    from platoon_lab.sweep.plots import sweep_figures
    from platoon_lab.sweep.runner import run_sweep

    settings, output = _settings(args, "sweep")
    scenario_file = settings.pop("scenario", None)
    scenarios = expand(parse_grid(settings), scenario_file)
    with _writing(output.path):
        results, reused = run_sweep(scenarios, output, _workers(args))
        drawing.save(sweep_figures(results), output.path / FIGURES)
    failed = sum(bool(result.error) for result in results.values())
    print(
        f"{len(results) - failed} of {len(results)} runs finished, {reused} of them reused: "
        f"see {output.path / TABLE} and {output.path / FIGURES}"
    )
    return PlatoonError.exit_code if failed else 0


def _paper(args: argparse.Namespace) -> int:
    require("lab")
    from platoon_lab.paper.experiments import FULL, QUICK, plan_of
    from platoon_lab.paper.reproduce import reproduce
    from platoon_lab.sweep.folder import FIGURES, VERDICTS

    settings, output = _settings(args, "paper/quick" if args.quick else "paper/full")
    defaults, sca_slots = QUICK if args.quick else FULL
    plan = plan_of(defaults | settings, used_later=("sca_iterations", "sca_tolerance"))
    if math.inf in plan.base.by_vehicle("energy_budget"):
        raise InputError("energy_budget: the paper's experiments on V need one")
    with _writing(output.path):
        findings = reproduce(plan, sca_slots, output, _workers(args))
    for finding in findings:
        print(f"{finding.verdict.value:<19}{finding.claim}")
    print(f"See {output.path / VERDICTS} for the evidence, and {output.path / FIGURES}")
    return 0


def _study(args: argparse.Namespace) -> int:
    require("lab")
    from platoon_core.settings.groups.radio import OF_37885
    from platoon_lab.paper.experiments import plan_of
    from platoon_lab.study.leads import study
    from platoon_lab.sweep.folder import FIGURES, LEADS

    settings, output = _settings(args, "study")
    plan = plan_of({"seed": "0..4"} | settings, used_later=OF_37885)
    with _writing(output.path):
        leads = study(plan.base, plan.seeds, output, _workers(args))
    for step in leads[leads["experiment"] == "ladder"].to_dict("records"):
        print(f"{step['series']:<28}{step['mean']:+5.1f} ± {step['high'] - step['mean']:.1f}%")
    print(f"That is NOMA's lead over OMA. See {output.path / LEADS} and {output.path / FIGURES}")
    return 0


def _report(args: argparse.Namespace) -> int:
    require("lab")
    from platoon_core.results.run_folder import REPORT
    from platoon_lab.report.page import write_report

    output = args.output or args.folders[0] / REPORT
    with _writing(output):
        write_report(args.folders, output, args.overwrite)
    print(output)
    return 0


def _settings(args: argparse.Namespace, default_output: str) -> tuple[dict[str, str], "Output"]:
    """A command's settings, and its output folder.

    `output:=` and `overwrite:=` mean the whole sweep's folder, as the options do.
    """
    from platoon_core.loading import parse_assignments
    from platoon_core.settings.scenario import SETTINGS
    from platoon_lab.sweep.runner import Output

    settings = parse_assignments(args.settings)
    output = settings.pop("output", "") or args.output or default_output
    overwrite = SETTINGS["overwrite"].parse("overwrite", settings.pop("overwrite", args.overwrite))
    return settings, Output(Path(output).expanduser(), overwrite, args.resume)


def _workers(args: argparse.Namespace) -> "Workers":
    from platoon_lab.sweep.workers import Workers

    if args.jobs is not None and not 1 <= args.jobs <= 1024:
        raise InputError(f"--jobs: {args.jobs} is out of range; it takes 1 to 1024")
    if args.dask:
        require("dask")
    return Workers(args.jobs, args.dask)


@contextlib.contextmanager
def _writing(output: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PlatoonError(f"cannot write {output}: {error.strerror or error}") from error
