"""The paper's five figures, and three of ours. Each comes with the data that it shows."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from platoon_lab import drawing
from platoon_lab.drawing import METRICS, POLICY_NAMES, Drawn, Quantity
from platoon_lab.intervals import over_seeds
from platoon_lab.paper.claims import ENERGY, QUEUE, Tables, curves
from platoon_lab.paper.comparison import OUTSTANDING, adaptive_changes
from platoon_lab.paper.experiments import PAPER_POLICIES

_SETTINGS = {
    "slot": Quantity("Slot"),
    "speed": Quantity("Speed $v$ (km/h)", 3.6),
    "vehicles": Quantity("Number of vehicles $K$"),
    "csi_error_variance": Quantity(r"Estimation error variance $\sigma_h^2$", logarithmic=True),
    "lyapunov_weight": Quantity("Weight $V$", logarithmic=True),
    "energy_budget": Quantity("Energy budget $E_0$ (mJ)", 1e3, logarithmic=True),
}
_LOG_QUEUE = METRICS[QUEUE]._replace(logarithmic=True)
_LEAD = Quantity("NOMA's lead over OMA (kbit)", 1e-3)


@drawing.house_style()
def paper_figures(tables: Tables) -> dict[str, Drawn]:
    return {
        "queue_over_time": _policies_and_lead(tables["running_mean"], "slot", marker=""),
        "queue_by_speed": _policies_and_lead(tables["speed"], "speed"),
        "queue_by_vehicles": _policies_and_lead(tables["vehicles"], "vehicles"),
        "queue_by_estimation_error": _estimation_error(tables["estimation_error"]),
        "tradeoff_by_weight": _tradeoff(tables["weight"], "lyapunov_weight", ["noma"]),
        "tradeoff_by_energy_budget": _tradeoff(
            tables["energy_budget"], "energy_budget", [*POLICY_NAMES]
        ),
        "sca_convergence": _convergence(tables["sca"]),
        "adaptive_against_noma": _adaptive(adaptive_changes(tables)),
    }


def _draw_policies(axes: Axes, means: pd.DataFrame, across: str, y: Quantity, **style: Any) -> None:
    for policy, line in means.groupby("policy", sort=False):
        look = drawing.policy_style(policy) | {"label": POLICY_NAMES[policy]} | style
        drawing.draw_band(axes, line, across, _SETTINGS[across], y, **look)


def _policies_and_lead(table: pd.DataFrame, across: str, **style: Any) -> Drawn:
    """A figure of the policies' queues, and of NOMA's lead over OMA.

    Seeds differ by more than NOMA and OMA do, so the second panel compares within seeds.
    """
    figure, (left, right) = drawing.panels(2)
    means = over_seeds(table[table["policy"].isin(PAPER_POLICIES)], ["policy", across], QUEUE)
    _draw_policies(left, means, across, _LOG_QUEUE, **style)
    drawing.add_legend(figure)

    lead = curves(table, "oma", across) - curves(table, "noma", across)
    leads = over_seeds(lead.melt(value_name="lead_over_oma_bits"), [across], "lead_over_oma_bits")
    leads = leads.assign(policy="noma")
    _draw_policies(right, leads, across, _LEAD, color="black", **style)
    right.axhline(0, color="black", linewidth=0.6)
    return figure, pd.concat([means, leads])


def _estimation_error(table: pd.DataFrame) -> Drawn:
    figure, (axes,) = drawing.panels()
    across = "csi_error_variance"
    means = over_seeds(table[table["policy"] == "noma"], ["policy", "speed", across], QUEUE)
    for index, (speed, line) in enumerate(means.groupby("speed")):
        style = drawing.line_style(index) | {"label": f"{speed * 3.6:.0f} km/h"}
        drawing.draw_band(axes, line, across, _SETTINGS[across], METRICS[QUEUE], **style)
    axes.set_xticks(means[across].unique())
    drawing.add_legend(figure)
    return figure, means


def _tradeoff(table: pd.DataFrame, across: str, policies: Sequence[str]) -> Drawn:
    figure, (left, right) = drawing.panels(2)
    runs = table[table["policy"].isin(policies)]
    queue, energy = (over_seeds(runs, ["policy", across], metric) for metric in (QUEUE, ENERGY))
    _draw_policies(left, queue, across, _LOG_QUEUE if "local" in policies else METRICS[QUEUE])
    _draw_policies(right, energy, across, METRICS[ENERGY])
    budgets = runs.groupby(across)["energy_budget"].first()
    drawing.draw_budget(right, budgets.index * _SETTINGS[across].factor, budgets)
    if across == "energy_budget":
        for axes in (left, right):
            drawing.plain_logarithmic_ticks(axes.xaxis)
    drawing.add_legend(figure)
    return figure, pd.concat([queue, energy])


def _convergence(table: pd.DataFrame) -> Drawn:
    figure, (axes,) = drawing.panels()
    table = table.assign(excess=table["objective"] / table["optimum"] - 1)
    for index, (slot, steps) in enumerate(table.groupby("slot")):
        style = drawing.line_style(index)
        axes.plot(
            steps["iteration"], steps["excess"], markevery=[-1], label=f"Slot {slot}", **style
        )
    axes.set_yscale("symlog", linthresh=1e-4)  # whole bits blur the optimum below this
    axes.set(xlabel="SCA iteration", ylabel="Relative gap to the optimum")
    axes.axhline(0, color="black", linewidth=0.6)
    drawing.add_legend(figure, columns=3)
    return figure, table


def _adaptive(changes: pd.DataFrame) -> Drawn:
    """A figure of how `adaptive` differs from `noma`, with a panel for each experiment.

    The estimation error is drawn at its middle speed; the data has all three.
    """
    figure = Figure(figsize=(2 * drawing.COLUMN_INCHES, 4.4))
    settings = {
        "speed": "speed",
        "vehicles": "vehicles",
        "estimation_error": "csi_error_variance",
        "weight": "lyapunov_weight",
        "energy_budget": "energy_budget",
    }
    labels = {
        OUTSTANDING: "Longest outstanding queue",
        "latency_p99_seconds": "Latency, 99th percentile",
        ENERGY: "Energy",
    }
    for place, (experiment, across) in enumerate(settings.items(), 1):
        axes = figure.add_subplot(2, 3, place, sharey=figure.axes[0] if figure.axes else None)
        points = changes[changes["experiment"] == experiment]
        if experiment == "estimation_error":
            points = points[points["speed"] == points["speed"].median()]
        for index, (metric, label) in enumerate(labels.items()):
            line, style = points[points["metric"] == metric], drawing.line_style(index)
            y = Quantity("Change from NOMA (%)" if place % 3 == 1 else "")
            drawing.draw_band(axes, line, across, _SETTINGS[across], y, label=label, **style)
        axes.axhline(0, color="black", linewidth=0.6)
        if across == "energy_budget":
            drawing.plain_logarithmic_ticks(axes.xaxis)
        elif _SETTINGS[across].logarithmic:
            axes.set_xticks(points[across].unique())
    corner = figure.add_subplot(2, 3, 6)
    corner.legend(*figure.axes[0].get_legend_handles_labels(), loc="center")
    corner.set_axis_off()
    return figure, changes
