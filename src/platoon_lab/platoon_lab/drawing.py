"""The look that all figures share: one journal column wide, and legible in grey."""

import base64
import contextlib
import io
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from platoon_core.results.storage import as_cell
from platoon_core.settings.declaration import NO_LIMIT
from platoon_core.settings.scenario import SETTINGS
from platoon_core.settings.units import from_si
from platoon_core.tasks.tracker import STAGES

COLUMN_INCHES = 3.5
# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#555555", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
POLICY_NAMES = {"noma": "NOMA", "oma": "OMA", "local": "Local", "adaptive": "Adaptive"}
_PLACEMENTS = ("admit", "thrifty", "local", "soonest", "server", "random")
_STAGE_COLOURS = ("#BBBBBB", "#E69F00", "#0072B2", "#009E73")
# The three counts share no factor, so 315 lines all look different.
_MARKERS = ("o", "s", "^", "D", "v", "P", "*", "<", ">")
_DASHES = ("-", "--", ":", "-.", (0, (4, 1, 1, 1, 1, 1)))
_OWN_STYLES = {name: k for ours in (POLICY_NAMES, _PLACEMENTS) for k, name in enumerate(ours)}
_SETTING_WORDS = {
    "lyapunov_weight": "weight V",
    "csi_error_variance": "estimation error variance",
    "max_frequency": "highest clock",
    "max_power": "highest power",
}
_LOGARITHMIC_SPAN = 50
_STYLE: Any = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "axes.titlesize": 9,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.wspace": 0.05,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


Drawn = tuple[Figure, pd.DataFrame]  # with the data that it shows


class Quantity(NamedTuple):
    """How a column in SI units appears on an axis."""

    label: str
    factor: float = 1.0
    logarithmic: bool = False
    most: float = math.inf  # on its axis; an interval over few seeds can reach far beyond


METRICS = {
    "mean_max_queue_bits": Quantity("Mean longest queue (kbit)", 1e-3),
    "mean_max_outstanding_bits": Quantity("Mean longest outstanding queue (kbit)", 1e-3),
    "mean_energy_joules": Quantity("Energy per vehicle and slot (mJ)", 1e3),
    "total_energy_joules": Quantity("Energy of all hosts in a run (J)"),
    "mean_latency_seconds": Quantity("Mean latency (ms)", 1e3),
    "latency_p99_seconds": Quantity("Latency, 99th percentile (ms)", 1e3),
    "deadline_miss_rate": Quantity("Deadlines missed (%)", 100, most=100),
    "highest_budget_share": Quantity("Highest energy, of a vehicle's budget (%)", 100),
}
# Every figure of a sweep, the paper or the study. Any other file beside them is the user's.
_FIGURES = [
    *METRICS,
    *(f"{metric}_difference" for metric in METRICS),
    *(f"queue_by_{name}" for name in ("speed", "vehicles", "estimation_error")),
    *("mean_stage_seconds", "queue_over_time", "tradeoff_by_weight", "tradeoff_by_energy_budget"),
    *("latency_distribution", "sca_convergence", "adaptive_against_noma"),
    *("lead_by_limit", "lead_map", "lead_by_imperfection"),
]
FIGURE_FILES = [f"{name}.{kind}" for name in _FIGURES for kind in ("pdf", "png", "csv")]


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    with mpl.rc_context(_STYLE):
        yield


def panels(count: int = 1, height: float = 2.6) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, which stand side by side and are a column wide each."""
    figure = Figure(figsize=(COLUMN_INCHES * count, height))
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def panel_grid(count: int, height: float, columns: int = 3) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, which have the same axes. `height` is that of one row."""
    rows = math.ceil(count / columns)
    columns = math.ceil(count / rows)
    figure = Figure(figsize=(COLUMN_INCHES * min(columns, 2), height + 2.4 * (rows - 1)))
    grid = list(figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True).flat)
    for spare in grid[count:]:
        spare.remove()
    for axes in grid[:count]:
        axes.tick_params(labelbottom=True)
    return figure, grid[:count]


def line_style(index: int) -> dict[str, Any]:
    looks: dict[str, Sequence[Any]] = {"color": COLOURS, "marker": _MARKERS, "linestyle": _DASHES}
    return {name: choices[index % len(choices)] for name, choices in looks.items()}


def policy_style(policy: str) -> dict[str, Any]:
    return line_style(_OWN_STYLES[policy])


def distinct_styles(deciders: Sequence[str]) -> list[dict[str, Any]]:
    """A style for each line, given its policy or placement. No colour repeats while one is left.

    The first line of each of ours looks the same in every figure.
    """
    own = [_OWN_STYLES.get(name.lower()) for name in deciders]
    spare = (index for index in itertools.count() if index not in own)
    return [
        line_style(next(spare) if index is None or index in own[:line] else index)
        for line, index in enumerate(own)
    ]


def policy_name(policy: str) -> str:
    return (POLICY_NAMES | {k: k.title() for k in _PLACEMENTS}).get(policy.lower(), policy)


def setting_words(name: str) -> str:
    return _SETTING_WORDS.get(name) or name.rpartition(".")[2].replace("_", " ")


def setting_axis(name: str, values: "pd.Series[float]") -> tuple[Quantity, "pd.Series[float]"]:
    """An axis for a setting, and its values' places, in the unit that people think in.

    An energy budget of `none` stands a step beyond the others.
    """
    label, unit = setting_words(name), SETTINGS[name].own_unit if name in SETTINGS else ""
    unit = "ms" if unit == "s" else unit  # as latencies are
    if unit:
        values = values.map(lambda value: from_si(value, SETTINGS[name].unit, unit)).round(9)
    finite = values[values < math.inf]
    low, high = finite.min(), finite.max()
    wide = "dB" not in unit and 0 < low * _LOGARITHMIC_SPAN <= high
    values = values.replace(math.inf, high * 10 if wide else high + ((high - low) / 3 or high or 1))
    label = literal(label[0].upper() + label[1:])
    return Quantity(f"{label} ({unit})" if unit else label, logarithmic=wide), values


def literal(text: object) -> str:
    """A user's text, escaped so that Matplotlib neither takes it for a formula nor hides it.

    It would leave a label that begins with `_` out of a legend.
    """
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def draw_band(
    axes: Axes, means: pd.DataFrame, column: str, x: Quantity, y: Quantity, **style: Any
) -> None:
    """Draw a line through the means from `over_seeds`, in a band as wide as their intervals."""
    means = means.sort_values(column)
    across = means[column] * x.factor
    (line,) = axes.plot(across, means["mean"] * y.factor, **style)
    low, high = means["low"] * y.factor, means["high"] * y.factor
    axes.fill_between(across, low, high, color=line.get_color(), alpha=0.15, linewidth=0)
    axes.set(xlabel=x.label, ylabel=y.label)
    if x.logarithmic:
        axes.set_xscale("log")
    elif (across % 1 == 0).all():
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    if y.logarithmic:
        axes.set_yscale("log")
        plain_logarithmic_ticks(axes.yaxis)


def draw_budget(axes: Axes, across: Any, joules: Any, name: str = "budget") -> None:
    """Draw the energy budget as a line on an axis of energy, with its name at its end."""
    across, budget = list(across), [each * METRICS["mean_energy_joules"].factor for each in joules]
    axes.plot(across, budget, color="black", linewidth=0.7)
    place: Any = {"xytext": (0, -2), "textcoords": "offset points", "ha": "right", "va": "top"}
    name = name if budget[0] != budget[-1] else f"{name}, {budget[0]:.4g} mJ"
    axes.annotate(name, (across[-1], budget[-1]), size=8, **place)


def share_longer(counts: "pd.Series[int]", unfinished: int) -> "pd.Series[float]":
    """From the finished tasks by rising latency, the share of all that take longer than each."""
    return 1 - counts.cumsum() / (counts.sum() + unfinished)


def draw_shares(axes: Axes, shares: "pd.Series[float]", first: float, **style: Any) -> None:
    """Draw shares of tasks by latency as steps. `first` is the share before any has finished."""
    steps = 100 * pd.concat([shares.head(1) * 0 + first, shares])
    axes.step(steps.index * 1e3, steps, where="post", **style)


def frame_latency(axes: Axes, deadlines: Iterable[float], of_tail: bool = True) -> None:
    """Label a panel of `draw_shares` once it is drawn, and mark the deadlines."""
    for deadline in set(deadlines) - {0}:
        axes.axvline(deadline * 1e3, color="black", linewidth=0.7, label="deadline")
    axes.set(xlabel="Latency (ms)", ylabel="Tasks done within it (%)")
    if of_tail:
        axes.set(ylabel="Tasks that take longer (%)", xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            plain_logarithmic_ticks(axis)


def stage_bars(seconds: pd.DataFrame) -> Figure:
    """A figure of where a task's time went.

    It has a bar for each row of `seconds`, which has a column for each of `STAGES`.
    """
    figure = Figure(figsize=(COLUMN_INCHES * 2, 0.9 + 0.25 * len(seconds)))
    axes, rows = figure.subplots(), range(len(seconds))
    lengths = seconds[list(STAGES)] * 1e3
    starts = lengths.cumsum(axis=1) - lengths
    for stage, colour in zip(STAGES, _STAGE_COLOURS, strict=True):
        axes.barh(rows, lengths[stage], left=starts[stage], color=colour, label=stage)
    axes.set_yticks(rows, list(seconds.index))
    axes.set(xlabel="Mean time of a finished task (ms)", ylim=(len(rows) - 0.5, -0.5))
    axes.grid(visible=False, axis="y")
    add_legend(figure)
    return figure


def plain_logarithmic_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers.

    20, 50, 100 read better than powers of ten, over the few decades that we show.
    """
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def add_legend(figure: Figure, columns: int = 4, of_all: bool = False) -> None:
    """Put a legend above the panels, where it hides no data. The first panel names the lines,
    or with `of_all` every panel does."""
    named: dict[str, Any] = {}
    for axes in figure.axes if of_all else figure.axes[:1]:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            named.setdefault(label, handle)
    if not named:
        return
    handles, labels = list(named.values()), list(named)
    legend = figure.legend(handles, labels, loc="upper center", ncols=columns, columnspacing=1.2)
    # What loc="outside ..." does from Matplotlib 3.7 on. Ubuntu 24.04 has 3.6.
    below_legend = legend.get_window_extent().y0 / figure.bbox.height
    figure.set_layout_engine("constrained", rect=(0, 0, 1, below_legend))


def cell(value: object) -> object:
    """A value as a CSV cell. The only infinite one is the energy budget `none`."""
    return NO_LIMIT if value == math.inf else as_cell(value)


@house_style()
def save(figures: Mapping[str, Drawn], folder: Path) -> None:
    """Write each figure as PDF and PNG, with its data beside them."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, (figure, data) in figures.items():
        figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})
        figure.savefig(folder / f"{name}.png")
        data.map(cell).to_csv(folder / f"{name}.csv", index=False, float_format="%.6g")


def data_address(figure: Figure) -> str:
    """The figure as the source of an image in a page."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
