"""Each vehicle's queue, and its energy against the budget, over simulated time."""

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt import QtCore

from rqt_platoon import palette
from rqt_platoon.history import Floats, Series

_ENERGY = "Mean slot energy", "J"


class Charts(pg.GraphicsLayoutWidget):
    """Two charts over simulated time: the queues, and the energy against its budget."""

    def __init__(self) -> None:
        # No pg.setConfigOption here: it would restyle the other plugins in rqt.
        super().__init__()
        self.setBackground(palette.BACKGROUND)
        self.setMinimumHeight(220)
        self.queues = _Chart(self.addPlot(), "Queue", "bit")
        self.energy = _Chart(self.addPlot(), *_ENERGY)
        self.budget = pg.InfiniteLine(
            angle=0,
            pen=pg.mkPen(palette.INK, style=QtCore.Qt.PenStyle.DashLine),
            label="budget",
            labelOpts={"color": palette.INK, "position": 0.8, "anchors": [(0.5, 0), (0.5, 0)]},
        )
        self.energy.plot.addItem(self.budget, ignoreBounds=True)
        self.budget.setZValue(1)
        self.budget.hide()

    def display(self, series: Series, budgets: Floats) -> None:
        """Draw the queues and the energy.

        `budgets` is by vehicle. Where they differ, each vehicle is drawn against its own.
        """
        vehicles = len(budgets)
        self.queues.display(series.time, series.queue_bits, vehicles, least_top=1e3)
        energy, budget = series.mean_energy[:, :vehicles], float(budgets[0])
        if (budgets != budget).any():
            energy, budget = 100 * energy / np.where(budgets > 0, budgets, np.nan), 100.0
            self.energy.name("Energy (% of budget)", "")
        else:
            self.energy.name(*_ENERGY)
        self.energy.display(series.time, energy, vehicles, least_top=budget or 1e-6)
        self.budget.setValue(budget)
        self.budget.show()

    def erase(self) -> None:
        for curve in (*self.queues.curves, *self.energy.curves):
            curve.setData([], [])
        self.budget.hide()


class _Chart:
    """A chart of one quantity over time, for all hosts.

    It has one curve for each colour, not for each vehicle, so a long platoon costs little more.
    """

    def __init__(self, plot: pg.PlotItem, quantity: str, unit: str) -> None:
        self.plot = plot
        for side, text, units in (("left", quantity, unit), ("bottom", "Simulated time", "s")):
            axis = plot.getAxis(side)
            axis.setPen(palette.INK)
            axis.setTextPen(palette.INK)
            axis.setLabel(text, units=units)
        plot.getAxis("left").setWidth(60)
        plot.setMouseEnabled(x=False, y=False)
        plot.setMenuEnabled(False)
        plot.hideButtons()
        plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)
        self.curves = [
            pg.PlotCurveItem(pen=colour) for colour in (*palette.VEHICLES, palette.SERVER)
        ]
        for curve in self.curves:
            plot.addItem(curve)

    def name(self, quantity: str, unit: str) -> None:
        if (axis := self.plot.getAxis("left")).labelText != quantity:
            axis.enableAutoSIPrefix(bool(unit))
            axis.setLabel(quantity, units=unit)

    def display(self, time: Floats, values: Floats, vehicles: int, least_top: float) -> None:
        """Draw `values`, by sample and host, on an axis that reaches `least_top` or more."""
        colours = len(palette.VEHICLES)
        groups = [*(values.T[k:vehicles:colours] for k in range(colours)), values.T[vehicles:]]
        for hosts, curve in zip(groups, self.curves, strict=True):
            joined = np.isfinite(hosts)
            joined[:, -1] = False
            curve.setData(np.tile(time, len(hosts)), hosts.ravel(), connect=joined.ravel())
        top = np.max(values, initial=least_top, where=np.isfinite(values))
        start = time[0] if time[0] < time[-1] else 0
        self.plot.setRange(xRange=(start, time[-1]), yRange=(0, 1.15 * top), padding=0)
