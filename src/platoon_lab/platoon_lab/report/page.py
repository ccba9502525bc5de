"""Puts the runs' figures and tables into one HTML file that needs nothing else."""

import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from platoon_core.results.metrics import changed_settings
from platoon_core.results.offloaded import Figures
from platoon_core.results.storage import replace_text
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import SETTINGS, Scenario
from platoon_core.support.errors import InputError
from platoon_core.tasks.tracker import STAGES, Fate
from platoon_lab import drawing
from platoon_lab.report import figures
from platoon_lab.report.run import read_run
from platoon_lab.report.subject import subject_of
from platoon_lab.report.sweep import sweep_contents
from platoon_lab.sweep.folder import MANIFEST

MAX_RUNS = 12


def _milliseconds(seconds: float | None) -> str:
    return "none" if seconds is None else f"{seconds * 1e3:.4g}"


def _latency_row(key: str) -> Callable[[Summary], str]:
    return lambda s: ("≥ " if s.latency_is_lower_bound else "") + _milliseconds(getattr(s, key))


def _stage_row(stage: str) -> Callable[[Summary], str]:
    return lambda s: _milliseconds(s.mean_stage_seconds[stage]) if s.mean_stage_seconds else ""


# A row that is empty for every run is left out.
_ROWS: dict[str, Callable[[Summary], str]] = {
    "Policy": lambda s: s.policy,
    "Placement": lambda s: s.placement,
    "Vehicles": lambda s: f"{s.vehicles}",
    "Servers": lambda s: f"{s.servers or ''}",
    "Slots": lambda s: f"{s.slots:,}",
    "… of warm-up, which the means leave out": lambda s: f"{s.warm_up_slots or ''}",
    "Mean longest queue (kbit)": lambda s: f"{s.mean_max_queue_bits / 1e3:,.1f}",
    "… at the end of a slot (kbit)": lambda s: f"{s.mean_max_outstanding_bits / 1e3:,.1f}",
    "Energy per vehicle and slot (mJ)": lambda s: f"{s.mean_energy_joules * 1e3:.4g}",
    "Energy of all hosts (J)": lambda s: (
        "" if s.total_energy_joules is None else f"{s.total_energy_joules:.4g}"
    ),
    "… of the servers (J)": lambda s: (
        f"{s.server_energy_joules:.4g}" if s.server_utilisation else ""
    ),
    "Utilisation, by host (%)": lambda s: " ".join(f"{100 * each:.0f}" for each in s.utilisation),
    "Tasks finished": lambda s: f"{s.finished_tasks:,}",
    "Tasks unfinished": lambda s: f"{s.open_tasks:,}" if s.open_tasks else "",
    "Tasks abandoned": lambda s: f"{s.abandoned_tasks:,}" if s.abandoned_tasks else "",
    "Deadlines missed (%)": lambda s: (
        "" if s.deadline_miss_rate is None else f"{s.deadline_miss_rate * 100:.2f}"
    ),
    "Latency, mean (ms)": _latency_row("mean_latency_seconds"),
    **{f"… a finished task's {stage} (ms)": _stage_row(stage) for stage in STAGES},
    "Latency, median (ms)": _latency_row("latency_p50_seconds"),
    "Latency, 99th percentile (ms)": _latency_row("latency_p99_seconds"),
    "Transmissions in outage (%)": lambda s: f"{s.outage_rate * 100:.2f}",
    "Generated (Mbit)": lambda s: f"{s.generated_bits / 1e6:,.2f}",
    "Computed (Mbit)": lambda s: f"{s.computed_bits / 1e6:,.2f}",
    "Still queued (Mbit)": lambda s: f"{s.queued_bits / 1e6:,.2f}",
    "Abandoned (Mbit)": lambda s: f"{s.abandoned_bits / 1e6:,.2f}",
    "Time per decision (ms)": lambda s: f"{s.mean_solve_seconds * 1e3:.3g}",
    "Digest": lambda s: f"{s.digest:.12}",
}
# For each service or stream: a row's name, its key in the summary, and how to show it.
_ProgramRows = list[tuple[str, str, Callable[[float | None], str]]]
_CALL_ROWS: _ProgramRows = [
    *((key, key, "{:,}".format) for key in ("answered", "abandoned", "open", "retries")),
    ("latency, mean (ms)", "mean_latency_seconds", _milliseconds),
    ("real call, mean (ms of wall time)", "mean_server_seconds", _milliseconds),
]
_STREAM_ROWS: _ProgramRows = [
    *((fate.value, fate.value, "{:,}".format) for fate in Fate),
    ("late", "late", "{:,}".format),
    ("hand-overs", "hand_overs", "{:,}".format),
    ("latency, mean (ms)", "mean_latency_seconds", _milliseconds),
    ("latency, longest (ms)", "max_latency_seconds", _milliseconds),
    ("age of the newest output, mean (ms)", "mean_age_seconds", _milliseconds),
]


def write_report(folders: Sequence[Path], output: Path, overwrite: bool = False) -> None:
    """Write one HTML page about a sweep, or about one or more runs.

    An earlier page of the same folders is brought up to date; one of others needs `overwrite`.
    """
    places = {folder.resolve(): folder for folder in folders}
    if len(places) > MAX_RUNS:
        raise InputError(f"a page compares up to {MAX_RUNS} runs; `platoon sweep` takes more")
    subject = hashlib.sha256(b"\0".join(sorted(map(os.fsencode, places)))).hexdigest()[:16]
    if output.is_dir():
        raise InputError(f"--output: {output} is a folder; name a file")
    if output.exists() and not subject_of(output):
        raise InputError(f"{output} exists, and is no report; choose another with --output")
    if subject_of(output) not in ("", subject) and not overwrite:
        raise InputError(f"{output} exists; choose another with --output, or --overwrite")
    if any((folder / MANIFEST).is_file() for folder in folders):
        if len(places) > 1:
            raise InputError("a page shows one sweep, or several runs; name the sweep alone")
        # A page that goes elsewhere leaves the folder as it is.
        at_home = output.parent.resolve() in places
        title = _names(list(places))[0]
        page = _render("sweep", subject, title=title, **sweep_contents(folders[0], at_home))
    else:
        runs = dict(zip(_names(list(places)), map(read_run, places.values()), strict=True))
        page = _render("runs", subject, title=", ".join(runs), **_run_contents(runs))
    output.parent.mkdir(parents=True, exist_ok=True)
    replace_text(output, page)


def _names(folders: Sequence[Path]) -> list[str]:
    """The shortest ends of the paths that tell them apart."""
    depth = 1
    while len({folder.parts[-depth:] for folder in folders}) < len(folders):
        depth += 1
    return [os.fsencode(Path(*f.parts[-depth:])).decode(errors="replace") for f in folders]


def _render(template: str, subject: str, **contents: Any) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("platoon_lab", "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return templates.get_template(f"{template}.html.jinja").render(subject=subject, **contents)


@drawing.house_style()
def _run_contents(runs: figures.Runs) -> dict[str, Any]:
    drawn = {"queues": figures.queues(runs), "energy": figures.energy(runs)}
    if figures.budgets_differ(runs) or figures.has_absences(runs):
        drawn["budgets"] = figures.budgets(runs)
    if any(run.summary.mean_stage_seconds for run in runs.values()):
        drawn["stages"] = figures.stages(runs)
    if any(not run.latencies.empty for run in runs.values()):
        drawn["latency"] = figures.latency(runs)
    offloading = {name: run for name, run in runs.items() if run.delivered_bits.any()}
    if offloading:
        drawn["helpers"] = figures.helpers(offloading)
    rows = {name: [row(run.summary) for run in runs.values()] for name, row in _ROWS.items()}
    rows |= _program_rows("Calls of", _CALL_ROWS, [run.summary.calls for run in runs.values()])
    rows |= _program_rows("Stream", _STREAM_ROWS, [run.summary.streams for run in runs.values()])
    return {
        "runs": runs,
        "whole": any(run.scenario.pieces for run in runs.values()),
        "results": {name: cells for name, cells in rows.items() if any(cells)},
        "settings": _changed_settings([run.scenario for run in runs.values()]),
        "images": {name: drawing.data_address(figure) for name, figure in drawn.items()},
    }


def _program_rows(
    title: str, rows: _ProgramRows, by_run: Sequence[Mapping[str, Figures]]
) -> dict[str, list[str]]:
    return {
        f"{title} {program}: {name}": [
            show(each[program][key]) if program in each else "" for each in by_run
        ]
        for program in dict.fromkeys(name for each in by_run for name in each)
        for name, key, show in rows
    }


def _changed_settings(scenarios: Sequence[Scenario]) -> dict[str, list[str]]:
    changes = [changed_settings(scenario) for scenario in scenarios]
    names = dict.fromkeys(name for own in changes for name in own)
    return {
        name: [
            SETTINGS[name].show(getattr(each, name)) if name in SETTINGS else own.get(name, "")
            for each, own in zip(scenarios, changes, strict=True)
        ]
        for name in names
    }
