"""Three charts: the work that waits at each host, the tasks' latency, and the energy."""

import math

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from rqt_platoon import palette
from rqt_platoon.history import Floats, Queues, Series
from rqt_platoon.panel import FONT_PIXELS, Panel
from rqt_platoon.words import time_text

_NOTE_LINES = 3
_MOST_NAMED_BARS = 12


class _Chart(Panel):
    """A plot in a panel, which the mouse cannot move."""

    def __init__(self, title: str, bottom: str) -> None:
        # No pg.setConfigOption here: it would restyle the other plugins in rqt.
        view = pg.PlotWidget(background=palette.BACKGROUND)
        view.setMinimumSize(150, 105)
        ignored = QtWidgets.QSizePolicy.Policy.Ignored  # its own wish would squeeze the road
        view.setSizePolicy(ignored, ignored)
        super().__init__(title, view, _NOTE_LINES)
        self.plot = view.getPlotItem()
        font = self.font()
        font.setPixelSize(FONT_PIXELS - 1)
        for axis in map(self.plot.getAxis, ("left", "bottom")):
            axis.setPen(palette.NOTE)
            axis.setTextPen(palette.INK)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1, tickFont=font)
            axis.label.setFont(font)
        self.plot.layout.setContentsMargins(0, 6, 6, 0)  # room for the outermost numbers
        self.plot.getAxis("left").setWidth(46)
        self.plot.setLabel("bottom", bottom)
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.setMenuEnabled(False)
        self.plot.hideButtons()
        self._frame(0, 1, 1)

    def _frame(self, left: float, right: float, top: float) -> None:
        self.plot.setRange(xRange=(left, right), yRange=(0, 1.1 * top), padding=0)


class QueueChart(_Chart):
    """A bar for each host: its queue now, in front of its recent peak."""

    def __init__(self) -> None:
        super().__init__("Work waiting at each car (kbit)", "Car")
        self.peak, self.now = (pg.BarGraphItem(x=[0], height=[0], width=0.8) for _ in range(2))
        self._hosts = 0, 0
        for bars in (self.peak, self.now):
            bars.setOpts(pen=pg.mkPen(None))
            self.plot.addItem(bars)

    def display(self, queues: Queues, vehicles: int, by_owner: bool) -> None:
        """`by_owner` says that a task stays in its own vehicle's queue, as whole ones do."""
        hosts = vehicles if by_owner else len(queues.now)
        # The leader is on the right, as on the road, and the servers follow.
        x = np.r_[np.arange(vehicles)[::-1], vehicles:hosts]
        for bars, bits in ((self.peak, queues.peak), (self.now, queues.now)):
            style = {} if self._hosts == (hosts, vehicles) else self._style(bars, hosts, vehicles)
            bars.setOpts(x=x, height=bits[:hosts] / 1e3, **style)
            bars.show()
        if self._hosts != (hosts, vehicles):
            self._hosts = hosts, vehicles
            named = range(0, hosts, math.ceil(hosts / _MOST_NAMED_BARS))
            names = [(x[k], palette.short_name(k, vehicles)) for k in named]
            self.plot.getAxis("bottom").setTicks([names])
            self.plot.setLabel("bottom", "Car, or server (S)" if hosts > vehicles else "Car")
        self._frame(-0.6, hosts - 0.4, max(queues.peak.max() / 1e3, 1))
        what = "its unfinished tasks, wherever they are" if by_owner else "the tasks in its queue"
        self.note.setText(
            f"The data of {what}. Solid: now. Pale: the most in the last "
            f"{time_text(queues.seconds)}."
        )

    def erase(self) -> None:
        self.peak.hide()
        self.now.hide()

    def _style(self, bars: pg.BarGraphItem, hosts: int, vehicles: int) -> dict[str, object]:
        colours = [QtGui.QColor(palette.host_colour(k, vehicles)) for k in range(hosts)]
        for colour in colours:
            colour.setAlpha(80 if bars is self.peak else 255)
        return {"brushes": [pg.mkBrush(each) for each in colours]}


class LatencyChart(_Chart):
    """The latency of the slowest task, in steps over simulated time."""

    def __init__(self) -> None:
        super().__init__("Time to finish a task (ms)", "Simulated time (s)")
        self.note.setText(
            "From its arrival until it is done, for the slowest of the latest tasks. "
            "Lower is better."
        )
        self.curve = pg.PlotCurveItem(pen=palette.BUSY, fillLevel=0, brush=palette.BUSY + "30")
        self.plot.addItem(self.curve)

    def display(self, series: Series) -> None:
        edges, milliseconds = np.r_[series.start, series.time], 1e3 * series.latency
        self.curve.setData(edges.repeat(2)[1:-1], milliseconds.repeat(2))
        self._frame(edges[0], edges[-1], max(milliseconds.max(), 1))

    def erase(self) -> None:
        self.curve.setData([], [])


class EnergyChart(_Chart):
    """Each vehicle's mean energy against its own budget, over simulated time.

    It has one curve for each colour, not for each vehicle, so a long platoon costs little more.
    """

    def __init__(self) -> None:
        super().__init__("Energy used so far (% of budget)", "Simulated time (s)")
        self.curves = [pg.PlotCurveItem(pen=colour) for colour in palette.VEHICLES]
        self.budget = pg.InfiniteLine(
            angle=0,
            pen=pg.mkPen(palette.INK, style=QtCore.Qt.PenStyle.DashLine),
            label="long-run budget",
            labelOpts={"color": palette.INK, "position": 0.75, "anchors": [(0.5, -0.6)] * 2},
        )
        self.budget.label.setFont(self.plot.getAxis("left").label.font())
        self.budget.label.fill = pg.mkBrush("#ffffffc0")
        for item in (*self.curves, self.budget):
            self.plot.addItem(item, ignoreBounds=True)
        self.erase()

    def display(self, series: Series, budgets: Floats) -> None:
        """`budgets` is by vehicle. Zero and infinity have no shares; if all are so, it draws µJ."""
        has_shares = (budgets > 0) & np.isfinite(budgets)
        unit, limit = ("% of budget", 100) if has_shares.any() else ("µJ a slot", 0)
        scale = np.where(has_shares, budgets / 100, np.nan) if limit else 1e-6
        energy = series.mean_energy[:, : len(budgets)] / scale
        self.title.setText(f"Energy used so far ({unit})")
        self.note.setText(_describe_energy(np.nan_to_num(energy[-1]), limit, budgets))
        time = np.r_[series.start, series.time]
        energy = np.vstack([energy[0], energy])  # so that a single sample is a line too
        for k, curve in enumerate(self.curves):
            cars = energy.T[k :: len(self.curves)]
            joined = np.isfinite(cars)
            joined[:, -1] = False
            curve.setData(np.tile(time, len(cars)), cars.ravel(), connect=joined.ravel())
        settled = energy[len(energy) // 8 :]  # a mean over the first few slots may be huge
        top = np.max(settled, initial=max(1.1 * limit, 1), where=np.isfinite(settled))
        self._frame(time[0], time[-1], top)
        self.budget.setValue(limit)
        self.budget.setVisible(bool(np.isfinite(budgets).any()))

    def erase(self) -> None:
        for curve in self.curves:
            curve.setData([], [])
        self.budget.hide()


def _describe_energy(latest: Floats, limit: float, budgets: Floats) -> str:
    if not limit and np.isinf(budgets).any():
        return "A line for each car. No budget holds them back."
    if not limit:
        return "A line for each car. Their budget is zero."
    highest = f"A line for each car; car {latest.argmax()} is highest, at {latest.max():.1f}%."
    if latest.max() <= limit:
        return f"{highest} All are within their budgets."
    return f"{highest} The budget is a long-run mean, so a car with extra work is above it for now."
