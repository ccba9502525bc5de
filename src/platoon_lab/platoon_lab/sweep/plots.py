"""A figure for each main metric of a sweep, and one of its differences within each seed."""

import statistics
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import SETTINGS
from platoon_lab import drawing
from platoon_lab.drawing import METRICS, Drawn, Quantity
from platoon_lab.intervals import over_seeds
from platoon_lab.sweep.grid import varied_settings
from platoon_lab.sweep.run import Results
from platoon_lab.sweep.table import STAGE_COLUMNS, tabulate

_MOST_LABELS = 24  # more cannot be read, and the data is beside the figure
_ENERGY, _BUDGET_SHARE = "mean_energy_joules", "highest_budget_share"
_LIST_WIDTH = 24  # characters in a line of a label
_CLASSES = ("policy", "placement")


@drawing.house_style()
def sweep_figures(results: Results) -> dict[str, Drawn]:
    return dict(_Plots(results).figures())


class _Plots:
    """Draws a sweep's figures.

    The numeric setting with the most values goes across; the others make a series each.

    A run that failed counts in no mean, and its series says so.
    """

    def __init__(self, results: Results) -> None:
        self._varied = varied_settings(list(results))
        placed = all(each.pieces for each in results) and "policy" not in self._varied
        # The setting whose values have a colour each, and are compared within each seed.
        self._rival = "placement" if placed or "placement" in self._varied else "policy"
        budgets = [each.by_vehicle("energy_budget") for each in results]
        self._budget = "mean budget" if any(len(set(each)) > 1 for each in budgets) else "budget"
        table = tabulate(results).assign(
            policy=[each.policy for each in results],
            placement=[each.placement for each in results],
            budget=list(map(statistics.mean, budgets)),
        )
        table["doubtful"] = [
            not each.error and Summary(**each.summary).doubtful for each in results.values()
        ]
        for name in _CLASSES:
            table[f"{name}_name"] = _names(table[name])
        numeric = [name for name in self._varied if table[name].dtype.kind in "if"]
        self._across = max(numeric, key=lambda name: table[name].nunique(), default=None)
        others = [name for name in self._varied if name != self._across]
        if self._across:  # a policy that lacks the parameter is a level line
            values = sorted(table[self._across].dropna().unique())
            table[self._across] = [values if pd.isna(v) else v for v in table[self._across]]
            table = table.explode(self._across).astype({self._across: float})
        table = table.assign(
            series=[_label(row, others or [self._rival]) for row in table.to_dict("records")]
        )
        self._table = table.astype(dict.fromkeys(others, object)).fillna(dict.fromkeys(others, ""))
        self._styles = _styles(table, self._rival)

    def figures(self) -> Iterator[tuple[str, Drawn]]:
        good = self._table[self._table["error"] == ""]
        for metric, quantity in METRICS.items():
            if metric not in self._table or self._table[metric].isna().all():
                continue
            yield metric, self._figure(good, metric, quantity, self._table)
            if (paired := self._differences(good, metric)) is not None:
                differences, baseline = paired
                label = Quantity(f"{quantity.label},\nminus that of {baseline}", quantity.factor)
                yield f"{metric}_difference", self._figure(differences, metric, label, None)
        if set(STAGE_COLUMNS.values()) <= set(good) and (drawn := self._stages(good)):
            yield "mean_stage_seconds", drawn

    def _stages(self, runs: pd.DataFrame) -> Drawn | None:
        """A figure of the stages' times, with a bar for each point; None if too many to read."""
        names = self._varied or [self._rival]
        runs = runs.assign(point=[_label(row, names) for row in runs.to_dict("records")])
        means = pd.concat(over_seeds(runs, ["point", *names], c) for c in STAGE_COLUMNS.values())
        if not 0 < means["point"].nunique() <= _MOST_LABELS:
            return None
        seconds = means.pivot_table("mean", "point", "metric", sort=False)
        seconds = seconds.rename(columns={column: s for s, column in STAGE_COLUMNS.items()})
        return drawing.stage_bars(seconds), means.drop(columns="point")

    def _differences(self, runs: pd.DataFrame, metric: str) -> tuple[pd.DataFrame, str] | None:
        """Each run's difference in a metric from a baseline, and the baseline's name; or None.

        The baseline is the first rival, at the same settings and seed; or else the first series.
        """
        rival = self._rival
        keys = [name for name in self._varied if not name.startswith(rival)]
        column = rival if runs[rival].nunique() > 1 else "series"
        if runs[column].nunique() < 2:
            return None
        if column == "series":
            keys = []
        keys = list(dict.fromkeys(["seed", *keys, *filter(None, [self._across])]))
        # Of a first policy that has variants, the first variant.
        baseline = runs[runs[column] == runs[column].iloc[0]].drop_duplicates(keys)
        others = runs[~runs["series"].isin(baseline["series"])]
        paired = others.merge(baseline[[*keys, metric]], on=keys, suffixes=("", "_baseline"))
        paired[metric] = paired[metric].astype(float) - paired[f"{metric}_baseline"].astype(float)
        own = [name for name in self._varied if name.startswith(rival) and name != self._across]
        first = baseline.iloc[0].replace("", np.nan).to_dict()
        name = _label(first, own) if column == rival else first["series"]
        return (paired, name) if paired[metric].notna().any() else None

    def _figure(
        self, runs: pd.DataFrame, metric: str, quantity: Quantity, all_runs: pd.DataFrame | None
    ) -> Drawn:
        """A figure of one metric's means over seeds, and its data.

        `all_runs` has the failed ones too, and is None for a figure of differences.
        """
        means = over_seeds(runs, ["series", *self._varied], metric)
        shown = list((runs if all_runs is None else all_runs)["series"].unique())
        rows = min(len(shown), _MOST_LABELS)
        height = 2.6 + 0.15 * rows if self._across else 0.8 + 0.35 * rows
        figure, (axes,) = drawing.panels(height=height)
        if self._across:
            self._draw_lines(axes, means, shown, quantity)
            if len(shown) <= _MOST_LABELS:
                drawing.add_legend(figure, columns=1)
        else:
            self._draw_bars(axes, means, shown, quantity)
        if all_runs is None:
            (axes.axhline if self._across else axes.axvline)(0, color="black", linewidth=0.6)
        elif metric == _ENERGY:
            self._draw_budget(axes)
        elif metric == _BUDGET_SHARE:
            (axes.axhline if self._across else axes.axvline)(100, color="black", linewidth=0.7)
        if all_runs is not None and self._across:
            axes.set_ylim(bottom=max(axes.get_ylim()[0], 0))  # a wide interval can reach below zero
        return figure, means.drop(columns="series")

    def _draw_lines(self, axes: Axes, means: pd.DataFrame, shown: list[str], y: Quantity) -> None:
        x, _ = self._axis(self._table)
        for series in shown:
            line, style = means[means["series"] == series], self._styles[series]
            line = line.assign(across=self._axis(line)[1])
            drawing.draw_band(axes, line, "across", x, y, label=self._named(series), **style)
            if len(failed := self._axis(self._failed(series))[1].unique()):
                along_the_top: Any = {"transform": axes.get_xaxis_transform(), "clip_on": False}
                axes.plot(
                    failed, np.ones(len(failed)), "x", color=style["color"], ms=7, **along_the_top
                )

    def _draw_bars(self, axes: Axes, means: pd.DataFrame, shown: list[str], x: Quantity) -> None:
        means = means.drop_duplicates("series").set_index("series").reindex(shown)
        rows, margin = (
            np.arange(len(shown)),
            (means["high"] - means["mean"]).astype(float).fillna(0),
        )
        lengths = means["mean"].astype(float).fillna(0) * x.factor
        colours = [self._styles[series]["color"] for series in shown]
        axes.barh(rows, lengths, xerr=margin * x.factor, color=colours)
        axes.set_yticks(rows, [self._named(series).replace(" (", "\n(") for series in shown])
        axes.invert_yaxis()
        axes.set_xlabel(x.label)

    def _draw_budget(self, axes: Axes) -> None:
        budgets = self._table["budget"]
        if not self._across:
            for budget in budgets.unique():
                axes.axvline(budget * METRICS[_ENERGY].factor, color="black", linewidth=0.7)
            axes.set_xlabel(f"{axes.get_xlabel()};\nthe line is the {self._budget}")
        elif self._across == "energy_budget":
            drawing.draw_budget(axes, np.unique(self._axis(self._table)[1]), np.unique(budgets))
        else:
            across = self._axis(self._table)[1]
            for budget in budgets.unique():
                drawing.draw_budget(axes, [across.min(), across.max()], [budget] * 2, self._budget)

    def _axis(self, rows: pd.DataFrame) -> tuple[Quantity, "pd.Series[float]"]:
        return drawing.setting_axis(str(self._across), rows[self._across].astype(float))

    def _failed(self, series: str) -> pd.DataFrame:
        return self._table[(self._table["series"] == series) & (self._table["error"] != "")]

    def _named(self, series: str) -> str:
        rows = self._table[self._table["series"] == series]
        runs = rows[~rows.index.duplicated()]  # a level line repeats its runs
        counts = {"runs failed, ×": (runs["error"] != "").sum(), "doubtful": runs["doubtful"].sum()}
        notes = [f"{count} of {len(runs)} {what}" for what, count in counts.items() if count]
        return f"{series} ({'; '.join(notes)})" if notes else series


def _names(policies: "pd.Series[str]") -> list[str]:
    """Each class's short name, which has no module unless another class has the same name."""
    short = {each: drawing.policy_name(each).rpartition(":")[2] for each in policies}
    uses = Counter(short.values())
    return [short[each] if uses[short[each]] == 1 else each for each in policies]


def _styles(table: pd.DataFrame, rival: str) -> dict[str, dict[str, Any]]:
    variants: Counter[str] = Counter()
    styles = {}
    for series, policy in table.groupby("series", sort=False)[rival].first().items():
        styles[str(series)] = drawing.policy_style(policy, variants[policy])
        variants[policy] += 1
    return styles


def _label(row: dict[Any, Any], names: list[str]) -> str:
    def describe(name: str) -> str:
        value, declared = row[name], SETTINGS.get(name)
        if name in _CLASSES:
            return str(row[f"{name}_name"])
        if name == "vehicles":
            return f"{value:g} vehicles"
        if declared and declared.kind == "path":
            return Path(value).name or f"no {name}"
        if declared and declared.kind in ("numbers", "one or each") and isinstance(value, str):
            each = [declared.show_briefly(float(item)) for item in value.split(",") if item]
            # No-break spaces keep each unit with its number.
            listed = ", ".join(item.replace(" ", "\N{NO-BREAK SPACE}") for item in each)
            value = textwrap.fill(f"[{listed}]", _LIST_WIDTH)
        elif not isinstance(value, bool | str):
            value = declared.show_briefly(value) if declared else f"{value:.6g}"
        gap = "\n" if "\n" in str(value) else " "
        return f"{drawing.setting_words(name)}{gap}{value}"

    return drawing.literal(", ".join(describe(name) for name in names if not pd.isna(row[name])))
