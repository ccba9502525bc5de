"""One line for how tasks have fared: where their time went, and the deadlines missed."""

import math

from platoon_msgs.msg import Overview
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from platoon_core.tasks.tracker import STAGES
from rqt_platoon import palette

_BAR = 12  # pixels


class TaskTimes(QtWidgets.QWidget):
    """A bar of where tasks' time went, and the share of deadlines missed.

    It is hidden in a run that has neither whole tasks nor deadlines.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(_BAR + self.fontMetrics().height() + 14)
        self.display(None)

    def display(self, overview: Overview | None) -> None:
        seconds = {stage: getattr(overview, stage) for stage in STAGES} if overview else {}
        self.seconds = seconds if 0 < sum(seconds.values()) < math.inf else {}
        self.miss_rate = overview.deadline_miss_rate if overview else math.nan
        self.setVisible(bool(self.seconds) or math.isfinite(self.miss_rate))
        self.update()

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:  # noqa: N802
        painter = QtGui.QPainter(self)
        painter.fillRect(self.rect(), QtGui.QColor(palette.BACKGROUND))
        painter.setPen(QtGui.QColor(palette.INK))
        area, align = QtCore.QRectF(self.rect()).adjusted(8, 4, -8, -4), QtCore.Qt.AlignmentFlag
        if math.isfinite(self.miss_rate):
            painter.drawText(area, align.AlignRight, f"{self.miss_rate:.1%} of deadlines missed")
        bar, key = area.left(), area.left()
        for (stage, seconds), colour in zip(self.seconds.items(), palette.STAGES, strict=False):
            width = area.width() * seconds / sum(self.seconds.values())
            for box in ((bar, area.bottom() - _BAR, width), (key, area.top() + 2, _BAR)):
                painter.fillRect(QtCore.QRectF(*box, _BAR), QtGui.QColor(colour))
            text = f" {stage} {seconds * 1e3:.3g} ms"
            painter.drawText(area.adjusted(key + _BAR - area.left(), 0, 0, 0), text)
            bar += width
            key += 2 * _BAR + self.fontMetrics().horizontalAdvance(text)
        painter.end()
