"""Each vehicle's queue, and its energy against the budget, over simulated time."""

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt import QtCore

from rqt_platoon import palette
from rqt_platoon.history import Floats, Series


class Charts(pg.GraphicsLayoutWidget):
    def __init__(self) -> None:
        # No pg.setConfigOption here: it would restyle the other plugins in rqt.
        super().__init__()
        self.setBackground(palette.BACKGROUND)
        self.setMinimumHeight(220)
        self.queues = _Chart(self.addPlot(), "Queue", "bit")
        self.energy = _Chart(self.addPlot(), "Mean slot energy", "J")
        self.budget = pg.InfiniteLine(
            angle=0,
            pen=pg.mkPen(palette.INK, style=QtCore.Qt.PenStyle.DashLine),
            label="budget",
            labelOpts={"color": palette.INK, "position": 0.8, "anchors": [(0.5, 0), (0.5, 0)]},
        )
        self.energy.plot.addItem(self.budget, ignoreBounds=True)
        self.budget.setZValue(1)
        self.budget.hide()

    def display(self, series: Series, energy_budget: float) -> None:
        self.queues.display(series.time, series.queue_bits, least_top=1e3)
        self.energy.display(series.time, series.mean_energy, least_top=energy_budget or 1e-6)
        self.budget.setValue(energy_budget)
        self.budget.show()

    def erase(self) -> None:
        for curve in (*self.queues.curves, *self.energy.curves):
            curve.setData([], [])
        self.budget.hide()


class _Chart:
    """One curve for each colour, not for each vehicle, so a long platoon costs little more."""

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
        self.curves = [pg.PlotCurveItem(pen=colour) for colour in palette.VEHICLES]
        for curve in self.curves:
            plot.addItem(curve)

    def display(self, time: Floats, values: Floats, least_top: float) -> None:
        """Draw `values`, by sample and vehicle, on an axis that reaches `least_top` or more."""
        for colour, curve in enumerate(self.curves):
            vehicles = values.T[colour :: len(self.curves)]
            joined = np.ones(vehicles.shape, dtype=bool)
            joined[:, -1] = False
            curve.setData(np.tile(time, len(vehicles)), vehicles.ravel(), connect=joined.ravel())
        top = np.max(values, initial=least_top, where=np.isfinite(values))
        start = time[0] if time[0] < time[-1] else 0
        self.plot.setRange(xRange=(start, time[-1]), yRange=(0, 1.15 * top), padding=0)
