"""A figure for each main metric of a sweep, and one of its differences within each seed."""

import math
import statistics
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from platoon_core.results.summary import Summary
from platoon_core.settings.declaration import NO_LIMIT, Setting
from platoon_core.settings.scenario import DECIDERS, SETTINGS, decider_of
from platoon_lab import drawing
from platoon_lab.drawing import METRICS, Drawn, Quantity
from platoon_lab.intervals import over_seeds
from platoon_lab.sweep.grid import varied_settings
from platoon_lab.sweep.run import Results
from platoon_lab.sweep.table import STAGE_COLUMNS, tabulate

_MOST_LABELS = 24  # more cannot be read, and the data is beside the figure
_ENERGY, _BUDGET_SHARE = "mean_energy_joules", "highest_budget_share"
_LATENCIES = ("mean_latency_seconds", "latency_p99_seconds")
_LIST_WIDTH = 24  # characters in a line of a label
_MOST_PANELS = 9


@drawing.house_style()
def sweep_figures(results: Results) -> dict[str, Drawn]:
    return dict(_Plots(results).figures())


class _Plots:
    """Draws a sweep's figures.

    The numeric setting with the most values goes across. One more setting has a panel for each of
    its values. The policies, the placements and any further settings make the lines.

    A run that failed, or has no value for a metric, counts in no mean. Its line's name says so.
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
        summaries = [None if r.error else Summary.from_dict(r.summary) for r in results.values()]
        table["run"] = table.index
        table["doubtful"] = [bool(each and each.doubtful) for each in summaries]
        table["over budget"] = [bool(each and each.overspent) for each in summaries]
        for name in DECIDERS:
            table[f"{name}_name"] = _names(table[name])
        numeric = [name for name in self._varied if table[name].dtype.kind in "if"]
        self._across = max(numeric, key=lambda name: table[name].nunique(), default=None)
        # A budget in watts differs with the slots' duration, and is no variant of its own.
        in_watts = (
            "slot_duration" in self._varied
            and table.groupby("slot_duration")["budget"].nunique().max() == 1
        )
        across = self._across, "energy_budget" if in_watts else None
        others = [name for name in self._varied if name not in across]
        by_panel = _panel_setting(table, others) if self._across else []
        by_line = [name for name in others if name not in by_panel]
        if self._across:  # a policy that lacks the parameter is a level line
            values = sorted(table[self._across].dropna().unique())
            table[self._across] = [values if pd.isna(v) else v for v in table[self._across]]
            table = table.explode(self._across, ignore_index=True).astype({self._across: float})
            self._x, places = drawing.setting_axis(self._across, pd.Series(values, index=values))
            self._places = places.to_dict()
        rows = table.to_dict("records")
        table = table.assign(
            series=[_label(row, others or [self._rival]) for row in rows],
            line=[_label(row, by_line or [self._rival]) for row in rows],
            panel=[_label(row, by_panel) for row in rows],
        )
        self._table = table.astype(dict.fromkeys(others, object)).fillna(dict.fromkeys(others, ""))
        self._styles = _styles(table, self._rival)

    def figures(self) -> Iterator[tuple[str, Drawn]]:
        good = self._table[self._table["error"] == ""]
        for metric, quantity in METRICS.items():
            if metric not in self._table or self._table[metric].isna().all():
                continue
            if metric in _LATENCIES and good["latency_is_lower_bound"].any():
                quantity = quantity._replace(label=f"{quantity.label}, a lower bound")
            yield metric, self._figure(self._table, metric, quantity)
            if (paired := self._differences(metric)) is not None:
                differences, baseline = paired
                label = quantity._replace(label=f"{quantity.label},\nminus that of {baseline}")
                yield f"{metric}_difference", self._figure(differences, metric, label, True)
        if set(STAGE_COLUMNS.values()) <= set(good) and (drawn := self._stages(self._table)):
            yield "mean_stage_seconds", drawn

    def _stages(self, runs: pd.DataFrame) -> Drawn | None:
        """A figure of the stages' times, with a bar for each point; None if too many to read."""
        names = self._varied or [self._rival]
        runs = runs.assign(point=[_label(row, names) for row in runs.to_dict("records")])
        good, columns = runs[runs["error"] == ""], list(STAGE_COLUMNS.values())
        means = pd.concat(over_seeds(good, ["point", *names], each) for each in columns)
        if means.empty or runs["point"].nunique() > _MOST_LABELS:
            return None
        seconds = means.pivot_table("mean", "point", "metric", sort=False)
        seconds = seconds.rename(columns={column: s for s, column in STAGE_COLUMNS.items()})
        points = runs.groupby("point", sort=False)
        labels = {
            point: _named(" ".join(str(point).split()), own, columns[0]) for point, own in points
        }
        seconds = seconds.reindex(list(labels), fill_value=0).rename(index=labels)
        return drawing.stage_bars(seconds), means.drop(columns="point")

    def _differences(self, metric: str) -> tuple[pd.DataFrame, str] | None:
        """Each run's difference in a metric from a baseline, and the baseline's name; or None.

        The baseline is the first rival, at the same settings and seed; or else the first series.
        """
        rival, runs = self._rival, self._table[self._table["error"] == ""]
        keys = [name for name in self._varied if not name.startswith(rival)]
        column = rival if runs[rival].nunique() > 1 else "series"
        if runs[column].nunique() < 2:
            return None
        if column == "series":
            keys = []
        keys = list(dict.fromkeys(["seed", *keys, *filter(None, [self._across])]))
        # Of a first policy that has variants, the first variant.
        baseline = runs[runs[column] == runs[column].iloc[0]].drop_duplicates(keys)
        others = self._table[~self._table["series"].isin(baseline["series"])]
        paired = others.merge(baseline[[*keys, metric]], "left", keys, suffixes=("", "_baseline"))
        paired[metric] = paired[metric].astype(float) - paired[f"{metric}_baseline"].astype(float)
        own = [name for name in self._varied if name.startswith(rival) and name != self._across]
        first = baseline.iloc[0].replace("", np.nan).to_dict()
        name = _label(first, own) if column == rival else first["series"]
        return (paired, name) if paired[metric].notna().any() else None

    def _figure(
        self, runs: pd.DataFrame, metric: str, quantity: Quantity, of_differences: bool = False
    ) -> Drawn:
        """A figure of one metric's means over seeds, and its data. `runs` has the failed ones."""
        means = over_seeds(runs[runs["error"] == ""], ["series", *self._varied], metric)
        names = {line: _named(str(line), own, metric) for line, own in runs.groupby("line")}
        shown = runs.assign(name=runs["line"].map(names)).drop_duplicates("series")
        if self._across:
            figure, panels = self._line_panels(means, shown, quantity)
        else:
            figure, panels = drawing.panels(height=0.8 + 0.35 * min(len(shown), _MOST_LABELS))
            self._draw_bars(panels[0], means, shown, quantity)
        for axes, (_, own) in zip(panels, runs.groupby("panel", sort=False), strict=True):
            mark = axes.axhline if self._across else axes.axvline
            if of_differences:
                mark(0, color="black", linewidth=0.6)
            elif metric == _ENERGY:
                self._draw_budget(axes, own[own["budget"] < math.inf])
            elif metric == _BUDGET_SHARE:
                mark(100, color="black", linewidth=0.7)
        axes, least = panels[0], -quantity.most if of_differences else 0
        low, high = axes.get_ylim() if self._across else axes.get_xlim()
        (axes.set_ylim if self._across else axes.set_xlim)(
            max(low, least), min(high, quantity.most)
        )
        return figure, means.drop(columns="series")

    def _line_panels(
        self, means: pd.DataFrame, shown: pd.DataFrame, y: Quantity
    ) -> tuple[Figure, list[Axes]]:
        """`shown` has a row for each series, with the names of its line and its panel."""
        groups, lines = shown.groupby("panel", sort=False), shown["line"].nunique()
        columns = 2 if len(groups) > 1 else 1
        height = 2.6 + 0.15 * min(lines, _MOST_LABELS) / columns
        figure, panels = drawing.panel_grid(len(groups), height)
        for axes, (title, own) in zip(panels, groups, strict=True):
            for row in own.to_dict("records"):
                self._draw_line(axes, means[means["series"] == row["series"]], row, y)
            if math.inf in self._places:
                labels = [f"{at:g}" if v < math.inf else NO_LIMIT for v, at in self._places.items()]
                axes.set_xticks(list(self._places.values()), labels)
            axes.set_title(str(title))
            if not axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
                axes.set_ylabel("")
        if lines <= _MOST_LABELS:
            drawing.add_legend(figure, columns, of_all=True)
        return figure, panels

    def _draw_line(self, axes: Axes, means: pd.DataFrame, row: dict[Any, Any], y: Quantity) -> None:
        style, means = self._styles[row["line"]], means.assign(across=self._placed(means))
        drawing.draw_band(axes, means, "across", self._x, y, label=row["name"], **style)
        if len(failed := self._placed(self._failed(row["series"])).unique()):
            along_the_top: Any = {"transform": axes.get_xaxis_transform(), "clip_on": False}
            axes.plot(
                failed, np.ones(len(failed)), "x", color=style["color"], ms=7, **along_the_top
            )

    def _draw_bars(self, axes: Axes, means: pd.DataFrame, shown: pd.DataFrame, x: Quantity) -> None:
        means = means.drop_duplicates("series").set_index("series").reindex(shown["series"])
        rows, margin = (
            np.arange(len(shown)),
            (means["high"] - means["mean"]).astype(float).fillna(0),
        )
        lengths = means["mean"].astype(float).fillna(0) * x.factor
        colours = [self._styles[series]["color"] for series in shown["series"]]
        axes.barh(rows, lengths, xerr=margin * x.factor, color=colours)
        axes.set_yticks(rows, [name.replace(" (", "\n(") for name in shown["name"]])
        axes.invert_yaxis()
        axes.set_xlabel(x.label)

    def _draw_budget(self, axes: Axes, runs: pd.DataFrame) -> None:
        """Draw the budgets of these runs, which all have one."""
        budgets = runs["budget"].unique()
        if not len(budgets):
            return
        if not self._across:
            for budget in budgets:
                axes.axvline(budget * METRICS[_ENERGY].factor, color="black", linewidth=0.7)
            axes.set_xlabel(f"{axes.get_xlabel()};\nthe line is the {self._budget}")
        elif (by_place := runs.groupby(self._placed(runs))["budget"]).nunique().max() == 1:
            line = by_place.first()
            drawing.draw_budget(axes, line.index, line, self._budget)
        else:
            for budget, own in runs.groupby("budget"):
                ends = self._placed(own).agg(["min", "max"])
                drawing.draw_budget(axes, ends, [budget] * 2, self._budget)

    def _placed(self, rows: pd.DataFrame) -> "pd.Series[float]":
        return rows[str(self._across)].map(self._places).astype(float)

    def _failed(self, series: str) -> pd.DataFrame:
        return self._table[(self._table["series"] == series) & (self._table["error"] != "")]


def _named(name: str, rows: pd.DataFrame, metric: str) -> str:
    """A line's or a bar's name, with what is amiss in its runs."""
    runs = rows.drop_duplicates("run")  # a level line repeats its runs
    failed = runs["error"] != ""
    counts = {"runs failed, ×": failed.sum(), "without a value": runs[metric][~failed].isna().sum()}
    counts |= {trouble: runs[trouble].sum() for trouble in ("doubtful", "over budget")}
    notes = [f"{count} of {len(runs)} {what}" for what, count in counts.items() if count]
    return f"{name} ({'; '.join(notes)})" if notes else name


def _panel_setting(table: pd.DataFrame, names: list[str]) -> list[str]:
    """Of these settings, the one that gets a panel for each value; or none."""
    of_the_world = (name for name in names if name not in DECIDERS and not decider_of(name))
    return [name for name in of_the_world if table[name].nunique() <= _MOST_PANELS][:1]


def _names(policies: "pd.Series[str]") -> list[str]:
    """Each class's short name, which has no module unless another class has the same name."""
    short = {each: drawing.policy_name(each).rpartition(":")[2] for each in policies}
    uses = Counter(short.values())
    return [short[each] if uses[short[each]] == 1 else each for each in policies]


def _styles(table: pd.DataFrame, rival: str) -> dict[str, dict[str, Any]]:
    variants: Counter[str] = Counter()
    styles = {}
    for line, policy in table.groupby("line", sort=False)[rival].first().items():
        styles[str(line)] = drawing.policy_style(policy, variants[policy])
        variants[policy] += 1
    return styles


def _brief(declared: Setting, value: str | float) -> str:
    return NO_LIMIT if value in (NO_LIMIT, math.inf) else declared.show_briefly(float(value))


def _label(row: dict[Any, Any], names: list[str]) -> str:
    def describe(name: str) -> str:
        value, declared = row[name], SETTINGS.get(name)
        if name in DECIDERS:
            return str(row[f"{name}_name"])
        if name == "vehicles":
            return f"{value:g} vehicles"
        if declared and declared.kind == "path":
            return Path(value).name or f"no {name}"
        if declared and declared.kind in ("numbers", "one or each") and isinstance(value, str):
            each = [_brief(declared, item) for item in value.split(",") if item]
            # No-break spaces keep each unit with its number.
            listed = ", ".join(item.replace(" ", "\N{NO-BREAK SPACE}") for item in each)
            value = textwrap.fill(f"[{listed}]", _LIST_WIDTH)
        elif not isinstance(value, bool | str):
            value = _brief(declared, value) if declared else f"{value:.6g}"
        gap = "\n" if "\n" in str(value) else " "
        return f"{drawing.setting_words(name)}{gap}{value}"

    return drawing.literal(", ".join(describe(name) for name in names if not pd.isna(row[name])))
