"""A figure for each main metric of a sweep, whatever its grid."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from platoon_core.scenario import SETTINGS
from platoon_lab import drawing
from platoon_lab.drawing import METRICS, Quantity
from platoon_lab.intervals import over_seeds

_LOGARITHMIC_SPAN = 50
_MOST_LABELS = 24  # more cannot be read, and the data is beside the figure


@drawing.house_style()
def plot_sweep(table: pd.DataFrame, varied: Sequence[str], folder: Path) -> None:
    """The numeric setting with the most values goes across; the others make a line each."""
    numeric = [name for name in varied if pd.api.types.is_numeric_dtype(table[name])]
    across = max(numeric, key=lambda name: table[name].nunique(), default=None)
    others = [name for name in varied if name != across]
    table = table.assign(series=[_label(row, others) for row in table.to_dict("records")])
    labelled = min(table["series"].nunique(), _MOST_LABELS)
    for metric, quantity in METRICS.items():
        if metric not in table or table[metric].isna().all():
            continue
        means = over_seeds(table, ["series", *varied], metric)
        figure, (axes,) = drawing.panels(height=2.6 + 0.15 * labelled)
        if across:
            _draw_lines(axes, means, across, quantity)
            if others and means["series"].nunique() <= _MOST_LABELS:
                drawing.add_legend(figure, columns=1)
        else:
            _draw_bars(axes, means, quantity)
        drawing.save(figure, means.drop(columns="series"), folder, metric)


def _label(row: dict[str, object], names: Sequence[str]) -> str:
    def describe(name: str) -> str:
        value, declared = row[name], SETTINGS[name]
        if declared.kind == "path":
            return Path(str(value)).name or f"no {name}"
        if declared.kind == "text":
            return str(value)
        return f"{name} {value:.4g}" if isinstance(value, float) else f"{name} {value}"

    return drawing.literal(", ".join(map(describe, names)))


def _draw_lines(axes: Axes, means: pd.DataFrame, across: str, y: Quantity) -> None:
    unit = SETTINGS[across].unit
    wide = 0 < means[across].min() * _LOGARITHMIC_SPAN <= means[across].max()
    x = Quantity(f"{across} ({unit})" if unit else across, logarithmic=wide)
    for index, (label, line) in enumerate(means.groupby("series", sort=False)):
        drawing.draw_band(axes, line, across, x, y, label=label, **drawing.line_style(index))
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))  # a wide interval can reach below zero


def _draw_bars(axes: Axes, means: pd.DataFrame, quantity: Quantity) -> None:
    rows, margin = np.arange(len(means)), (means["high"] - means["mean"]).fillna(0)
    lengths = means["mean"] * quantity.factor
    axes.barh(rows, lengths, xerr=margin * quantity.factor, color=drawing.COLOURS[0])
    axes.set_yticks(rows, means["series"])
    axes.invert_yaxis()
    axes.set_xlabel(quantity.label)
