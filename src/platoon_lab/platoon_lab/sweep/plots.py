"""A sweep's figures: its main metrics, their differences within each seed, and its latencies."""

import functools
import math
import statistics
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator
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
            deadline=[each.deadline for each in results],
            latencies=[None if r.error else r.latencies or None for r in results.values()],
        )
        summaries = [None if r.error else Summary.from_dict(r.summary) for r in results.values()]
        table["run"] = table.index
        table["doubtful"] = [bool(each and each.doubtful) for each in summaries]
        table["over budget"] = [bool(each and each.overspent) for each in summaries]
        for name in DECIDERS:
            table[f"{name}_name"] = _names(table[name])
        values_of = table[self._varied].select_dtypes("number").nunique()
        self._across = str(values_of.idxmax()) if values_of.max() > 1 else None
        # A budget in watts differs with the slots' duration, and is no variant of its own.
        in_watts = (
            "slot_duration" in self._varied
            and table.groupby("slot_duration")["budget"].nunique().max() == 1
        )
        across = self._across, "energy_budget" if in_watts else None
        others = [name for name in self._varied if name not in across]
        self._runs, self._apart = table.copy(), [n for n in self._varied if n not in across[1:]]
        few = [name for name in _of_the_world(others) if table[name].nunique() <= _MOST_PANELS]
        by_panel = few[:1] if self._across else []
        by_line = [name for name in others if name not in by_panel]
        if self._across:  # a policy that lacks the parameter is a level line
            values = sorted(table[self._across].dropna().unique())
            table[self._across] = [values if pd.isna(v) else v for v in table[self._across]]
            table = table.explode(self._across, ignore_index=True).astype({self._across: float})
            self._x, places = drawing.setting_axis(self._across, pd.Series(values, index=values))
            self._places = places.to_dict()
        rival = [self._rival]
        table = _labelled(table, series=others or rival, line=by_line or rival, panel=by_panel)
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
        if any(counts.keys() - {"inf"} for counts in good["latencies"].dropna()):
            yield "latency_distribution", self._distribution()

    def _distribution(self) -> Drawn:
        """A figure of latency's tail at each point. Deciders make the lines, or else a setting."""
        world = _of_the_world(self._apart)
        by_line = [name for name in self._apart if name not in world]
        by_line = by_line or [self._across or [self._rival, *world][-1]]
        runs = _labelled(self._runs, line=by_line, panel=[n for n in world if n not in by_line])
        styles, names = _styles(runs, self._rival), _line_names(runs, "latencies")

        def draw(axes: Axes, own: pd.DataFrame) -> None:
            for line, seeds in own.groupby("line", sort=False):
                style = styles[str(line)] | {"label": names[line], "markevery": 0.15}
                drawing.draw_shares(axes, _pooled_tail(seeds), 1, **style)
            drawing.frame_latency(axes, own["deadline"])

        curves = [
            own[self._varied].head(1).merge(_pooled_tail(own).reset_index(), how="cross")
            for _, own in runs.groupby(["panel", "line"], sort=False)
        ]
        runs["panel"] = runs["panel"].str.replace(r", (?![^[]*\])", ",\n", regex=True)  # not lists
        return _panelled(runs, draw), pd.concat(curves)

    def _stages(self, runs: pd.DataFrame) -> Drawn | None:
        """A figure of the stages' times, with a bar for each point; None if too many to read."""
        names = self._varied or [self._rival]
        runs = _labelled(runs, point=names)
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
        shown = runs.assign(name=runs["line"].map(_line_names(runs, metric))).drop_duplicates(
            "series"
        )
        if self._across:
            figure = _panelled(shown, functools.partial(self._draw_lines, means, quantity))
        else:
            figure, (axes,) = drawing.panels(height=0.8 + 0.35 * min(len(shown), _MOST_LABELS))
            self._draw_bars(axes, means, shown, quantity)
        for axes, (_, own) in zip(figure.axes, runs.groupby("panel", sort=False), strict=True):
            mark = axes.axhline if self._across else axes.axvline
            if of_differences:
                mark(0, color="black", linewidth=0.6)
            elif metric == _ENERGY:
                self._draw_budget(axes, own[own["budget"] < math.inf])
            elif metric == _BUDGET_SHARE:
                mark(100, color="black", linewidth=0.7)
        axes, least = figure.axes[0], -quantity.most if of_differences else 0
        low, high = axes.get_ylim() if self._across else axes.get_xlim()
        (axes.set_ylim if self._across else axes.set_xlim)(
            max(low, least), min(high, quantity.most)
        )
        return figure, means.drop(columns="series")

    def _draw_lines(self, means: pd.DataFrame, y: Quantity, axes: Axes, own: pd.DataFrame) -> None:
        """`own` has a row for each series of this panel, with its line's name."""
        failures = self._table[self._table["error"] != ""]
        for series, line, name in own[["series", "line", "name"]].itertuples(index=False):
            style, points = self._styles[line], means[means["series"] == series]
            points = points.assign(across=self._placed(points))
            drawing.draw_band(axes, points, "across", self._x, y, label=name, **style)
            if len(failed := self._placed(failures[failures["series"] == series]).unique()):
                top: Any = {"transform": axes.get_xaxis_transform(), "clip_on": False}
                axes.plot(failed, np.ones(len(failed)), "x", color=style["color"], ms=7, **top)
        if math.inf in self._places:
            labels = [f"{at:g}" if v < math.inf else NO_LIMIT for v, at in self._places.items()]
            axes.set_xticks(list(self._places.values()), labels)

    def _draw_bars(self, axes: Axes, means: pd.DataFrame, shown: pd.DataFrame, x: Quantity) -> None:
        means = means.drop_duplicates("series").set_index("series").reindex(shown["series"])
        rows = np.arange(len(shown))
        margin = (means["high"] - means["mean"]).astype(float).fillna(0)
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


def _pooled_tail(runs: pd.DataFrame) -> "pd.Series[float]":
    counts = pd.DataFrame(list(runs["latencies"].dropna())).sum().rename(float).sort_index()
    longer = drawing.share_longer(counts.drop(math.inf, errors="ignore"), counts.get(math.inf, 0))
    return longer.rename("share_longer").rename_axis("latency_seconds")


def _panelled(rows: pd.DataFrame, draw: Callable[[Axes, pd.DataFrame], None]) -> Figure:
    """A figure with one legend, in which `draw` fills each panel from its own rows."""
    groups, lines = list(rows.groupby("panel", sort=False)), rows["line"].nunique()
    shown, columns = groups[:: math.ceil(len(groups) / _MOST_LABELS)], min(len(groups), 2)
    figure, panels = drawing.panel_grid(len(shown), 2.6 + 0.15 * min(lines, _MOST_LABELS) / columns)
    for axes, (title, own) in zip(panels, shown, strict=True):
        draw(axes, own)
        axes.set_title(str(title))
        if not axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            axes.set_ylabel("")
    if len(shown) < len(groups):
        figure.supxlabel(f"{len(shown)} of {len(groups)} panels; the CSV file has all", size=8)
    if lines <= _MOST_LABELS:
        drawing.add_legend(figure, columns, of_all=True)
    return figure


def _line_names(runs: pd.DataFrame, metric: str) -> dict[Any, str]:
    return {line: _named(str(line), own, metric) for line, own in runs.groupby("line")}


def _named(name: str, rows: pd.DataFrame, metric: str) -> str:
    """A line's or a bar's name, with what is amiss in its runs."""
    runs = rows.drop_duplicates("run")  # a level line repeats its runs
    failed = runs["error"] != ""
    counts = {"runs failed, ×": failed.sum(), "without a value": runs[metric][~failed].isna().sum()}
    counts |= {trouble: runs[trouble].sum() for trouble in ("doubtful", "over budget")}
    notes = [f"{count} of {len(runs)} {what}" for what, count in counts.items() if count]
    return f"{name} ({'; '.join(notes)})" if notes else name


def _of_the_world(names: list[str]) -> list[str]:
    return [name for name in names if name not in DECIDERS and not decider_of(name)]


def _names(policies: "pd.Series[str]") -> list[str]:
    """Each class's short name, which has no module unless another class has the same name."""
    short = {each: drawing.policy_name(each).rpartition(":")[2] for each in policies}
    uses = Counter(short.values())
    return [short[each] if uses[short[each]] == 1 else each for each in policies]


def _styles(table: pd.DataFrame, rival: str) -> dict[str, dict[str, Any]]:
    deciders = table.groupby("line", sort=False)[rival].first()
    return dict(zip(deciders.index, drawing.distinct_styles(list(deciders)), strict=True))


def _brief(declared: Setting, value: str | float) -> str:
    if value in (NO_LIMIT, math.inf):
        return NO_LIMIT
    is_time = declared.unit == "s"  # and so in milliseconds, as on an axis
    return f"{float(value) * 1e3:.10g} ms" if is_time else declared.show_briefly(float(value))


def _labelled(table: pd.DataFrame, **columns: list[str]) -> pd.DataFrame:
    """The table with further columns, each of which puts some of a row's settings into words."""
    rows = table.to_dict("records")
    return table.assign(**{k: [_label(row, names) for row in rows] for k, names in columns.items()})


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
