"""The report's figures. Each takes the runs by the names that the page gives them."""

import math
import statistics
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from platoon_core.settings.scenario import Scenario
from platoon_lab import drawing
from platoon_lab.report.run import Run

Runs = Mapping[str, Run]

_MAPS_IN_A_ROW = 2
_MOST_LABELLED_HOSTS = 10


def queues(runs: Runs) -> Figure:
    figure, (peak, mean) = drawing.panels(2)
    for name, style in _styles(runs).items():
        course = runs[name].course
        span = course["mean_queue"] * 1e-3, course["peak_queue"] * 1e-3
        peak.fill_between(course["time"], *span, color=style["color"], alpha=0.12, linewidth=0)
    _draw_course(peak, runs, "mean_queue", 1e-3, "Longest queue (kbit)", linewidth=0.8)
    _draw_course(mean, runs, "running_queue", 1e-3, "Its mean so far (kbit)")
    drawing.add_legend(figure)
    return figure


def energy(runs: Runs) -> Figure:
    figure, (spent, owed) = drawing.panels(2)
    if has_absences(runs):  # whose slots would lower a mean, and which the tables do not mark
        _draw_course(spent, runs, "total_energy", 1, "Energy of all hosts so far (J)")
    else:
        fleets = [run.scenario.by_vehicle("energy_budget") for run in runs.values()]
        name = "mean budget" if budgets_differ(runs) else "budget"
        for budget in sorted({statistics.mean(fleet) * 1e3 for fleet in fleets} - {math.inf}):
            spent.axhline(budget, color="black", linewidth=0.7, label=f"{name}, {budget:.4g} mJ")
        _draw_course(spent, runs, "running_energy", 1e3, "Mean per vehicle and slot so far (mJ)")
    _draw_course(owed, runs, "energy_queue", 1e3, "Longest energy queue (mJ)")
    drawing.add_legend(figure)
    return figure


def has_absences(runs: Runs) -> bool:
    return any(any(run.summary.absent_slots) for run in runs.values())


def budgets_differ(runs: Runs) -> bool:
    return any(len(set(run.scenario.by_vehicle("energy_budget"))) > 1 for run in runs.values())


def budgets(runs: Runs) -> Figure:
    """A figure of each vehicle's energy against its own budget.

    A mean would hide a vehicle that overspends.
    """
    figure = Figure(figsize=(2 * drawing.COLUMN_INCHES, 2.2))
    axes = figure.subplots()
    axes.axhline(100, color="black", linewidth=0.7, label="its budget")
    for index, (run, style) in enumerate(zip(runs.values(), _styles(runs).values(), strict=True)):
        shares, width = np.array(run.summary.budget_shares), 0.8 / len(runs)
        places = np.arange(len(shares)) - 0.4 + (index + 0.5) * width
        look = {"color": style["color"], "hatch": "///" if style["marker"] else "", "ec": "white"}
        for place in places[np.isinf(run.scenario.by_vehicle("energy_budget"))[: len(places)]]:
            axes.text(place, 0, " no budget", rotation=90, ha="center", va="bottom", size=7)
        axes.bar(places, 100 * shares, width, label=style["label"], **look)
    axes.set(xlabel="Vehicle", ylabel="Mean energy, of its budget (%)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(visible=False, axis="x")
    drawing.add_legend(figure)
    return figure


def stages(runs: Runs) -> Figure:
    """A figure of where a task's time went, for the runs in which a whole task finished."""
    seconds = {
        _with_unfinished(drawing.literal(name), run): run.summary.mean_stage_seconds
        for name, run in runs.items()
    }
    return drawing.stage_bars(pd.DataFrame(seconds).T.dropna())


def latency(runs: Runs) -> Figure:
    figure, (within, beyond) = drawing.panels(2)
    for run, style in zip(runs.values(), _styles(runs).values(), strict=True):
        style["label"] = _with_unfinished(style["label"], run)
        longer = drawing.share_longer(run.latencies, run.unfinished_tasks)
        drawing.draw_shares(within, 1 - longer, 0, **style)
        drawing.draw_shares(beyond, longer, 1, **style)
    for axes in (within, beyond):
        drawing.frame_latency(axes, (r.scenario.deadline for r in runs.values()), axes is beyond)
    within.set_xlim(left=0)
    within.set_ylim(0, 102)
    drawing.add_legend(figure)
    return figure


def helpers(runs: Runs) -> Figure:
    """A figure of who helped whom, on one scale of colour.

    Every run must have offloaded something.
    """
    rows = math.ceil(len(runs) / _MAPS_IN_A_ROW)
    figure = Figure(figsize=(drawing.COLUMN_INCHES * _MAPS_IN_A_ROW, 3 * rows))
    most = max(run.delivered_bits.max() for run in runs.values()) / 1e6
    for index, (name, run) in enumerate(runs.items()):
        axes = figure.add_subplot(rows, min(len(runs), _MAPS_IN_A_ROW), index + 1)
        receiver = "Receiver" if run.scenario.pieces else "Helper"  # results go to their owners
        axes.set(title=drawing.literal(name), xlabel=receiver, ylabel="Sender")
        _draw_map(axes, run, most)
    return figure


def _with_unfinished(name: str, run: Run) -> str:
    return f"{name} ({run.unfinished_tasks:,} unfinished)" if run.unfinished_tasks else name


def _draw_map(axes: Axes, run: Run, most: float) -> None:
    megabits, edges = run.delivered_bits / 1e6, np.arange(run.scenario.hosts + 1) - 0.5
    mesh = axes.pcolormesh(edges, edges, megabits, cmap="Blues", vmin=0, vmax=most)
    axes.figure.colorbar(mesh, ax=axes, label="Delivered (Mbit)", shrink=0.85)
    axes.set(aspect="equal", ylim=(edges[-1], edges[0]))
    axes.grid(visible=False)
    _name_hosts(axes, run.scenario)
    if run.scenario.hosts <= _MOST_LABELLED_HOSTS:
        for (sender, helper), amount in np.ndenumerate(megabits):
            if amount:
                text = f"{amount:.0f}" if most >= 100 else f"{amount:.{1 if most >= 1 else 2}f}"
                colour = "white" if amount > 0.6 * most else "black"
                axes.text(helper, sender, text, ha="center", va="center", size=6, color=colour)


def _name_hosts(axes: Axes, scenario: Scenario) -> None:
    """Label both axes with the vehicles by number, and beyond a line the servers by name."""
    cars, step = scenario.vehicles, math.ceil(scenario.hosts / _MOST_LABELLED_HOSTS)
    ticks = {k: str(k) for k in range(0, cars - step + 1 if scenario.servers else cars, step)}
    ticks |= {k: scenario.host_name(k) for k in range(cars, scenario.hosts, step)}
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(list(ticks), list(ticks.values()))
    for host, label in zip(ticks, axes.get_xticklabels(), strict=True):
        label.set_rotation(90 * (host >= cars))
    if scenario.servers:
        for line in (axes.axhline, axes.axvline):
            line(cars - 0.5, color="black", linewidth=0.5)


def _draw_course(
    axes: Axes, runs: Runs, column: str, factor: float, label: str, **style: Any
) -> None:
    for run, look in zip(runs.values(), _styles(runs).values(), strict=True):
        axes.plot(run.course["time"], run.course[column] * factor, **look, **style)
    axes.set(xlabel="Time (s)", ylabel=label)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)


def _styles(runs: Runs) -> dict[str, dict[str, Any]]:
    deciders = [run.summary.placement or run.summary.policy for run in runs.values()]
    styles: dict[str, dict[str, Any]] = {}
    for (name, run), style in zip(runs.items(), drawing.distinct_styles(deciders), strict=True):
        style["label"] = drawing.literal(f"{name} (failed)" if run.summary.error else name)
        # Markers would crowd these curves, so only a colour's second line gets a few.
        repeated = any(each["color"] == style["color"] for each in styles.values())
        styles[name] = style | ({"markevery": 0.15} if repeated else {"marker": ""})
    return styles
