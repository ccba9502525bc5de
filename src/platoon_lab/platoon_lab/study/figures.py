"""NOMA's lead down the ladder, and around the highway."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from platoon_lab import drawing
from platoon_lab.drawing import Drawn, Quantity

_LEAD = "NOMA's lead over OMA (%)"
_ACROSS = {
    "spacing": Quantity("Spacing (m)", logarithmic=True),
    "power": Quantity("Highest power (dBm)"),
    "cap": Quantity("Cap (bit/s/Hz)"),
    "trucks": Quantity("Trucks"),
}
_IMPERFECTIONS = {
    "sic_residual": Quantity("Residual (%)", 100, logarithmic=True),
    "control_delay": Quantity("Control delay (ms)", 1e3),
}


@drawing.house_style()
def study_figures(leads: pd.DataFrame) -> dict[str, Drawn]:
    figures = {"lead_by_limit": _ladder(leads[leads["experiment"] == "ladder"])}
    for name, across in {"lead_map": _ACROSS, "lead_by_imperfection": _IMPERFECTIONS}.items():
        own = leads[leads["experiment"].isin(across)]
        if len(own):  # a stored study may lack some
            figures[name] = _map(own, across)
    return figures


def _ladder(steps: pd.DataFrame) -> Drawn:
    figure = Figure(figsize=(2 * drawing.COLUMN_INCHES, 3))
    lead, queue = figure.subplots(1, 2, sharey=True)
    rows = np.arange(len(steps))
    lead.barh(rows, steps["mean"], xerr=steps["high"] - steps["mean"], color="#999999")
    lead.set_yticks(
        rows, [f"+ {name}" if row else name for row, name in enumerate(steps["series"])]
    )
    lead.axvline(0, color="black", linewidth=0.6)
    lead.invert_yaxis()
    lead.set_xlabel(_LEAD)
    for policy in ("noma", "oma"):
        style = drawing.policy_style(policy)
        queue.plot(steps[f"{policy}_bits"] / 1e3, rows, label=drawing.policy_name(policy), **style)
    queue.set_xlabel(drawing.METRICS["mean_max_outstanding_bits"].label)
    queue.set_xlim(left=0)
    queue.legend(loc="upper right")
    return figure, steps


def _map(leads: pd.DataFrame, across: dict[str, Quantity]) -> Drawn:
    figure = Figure(figsize=(2 * drawing.COLUMN_INCHES, 2.4))
    panels = figure.subplots(1, len(across), sharey=across is _ACROSS)
    for axes, (experiment, x) in zip(panels, across.items(), strict=True):
        y = Quantity(_LEAD if axes is panels[0] else "")
        own = leads[leads["experiment"] == experiment]
        for variant, (series, line) in enumerate(own.groupby("series", sort=False)):
            style = drawing.line_style(variant)
            drawing.draw_band(axes, line, "value", x, y, label=series, **style)
        axes.axhline(0, color="black", linewidth=0.6)
        if x.logarithmic:
            drawing.plain_logarithmic_ticks(axes.xaxis)
    drawing.add_legend(figure)
    return figure, leads
