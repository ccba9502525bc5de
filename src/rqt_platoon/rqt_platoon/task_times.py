"""One line for how tasks have fared: where their time went, and the deadlines missed."""

import math

from platoon_msgs.msg import Overview
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from platoon_core.settings.units import in_milliseconds
from platoon_core.tasks.tracker import STAGES
from rqt_platoon import palette
from rqt_platoon.panel import Panel

_BAR = 12  # pixels
_WORDS = {"sending": "being sent", "computing": "being computed", "returning": "result returning"}


class TaskTimes(Panel):
    """A bar of where tasks' time went, and the share of deadlines missed.

    It is hidden in a run that has neither whole tasks nor deadlines.
    """

    def __init__(self) -> None:
        self._bar = _Bar()
        super().__init__("", self._bar, note_lines=0)
        self.display(None)

    def display(self, overview: Overview | None) -> None:
        seconds = {stage: getattr(overview, stage) for stage in STAGES} if overview else {}
        total = sum(seconds.values())
        self.seconds = self._bar.seconds = seconds if 0 < total < math.inf else {}
        facts = [f"the average task took {in_milliseconds(total)}"] if self.seconds else []
        if overview and math.isfinite(overview.deadline_miss_rate):
            facts.append(f"{overview.deadline_miss_rate:.1%} of deadlines were missed")
        self.title.setText(f"Since the start, {', and '.join(facts)}")
        self._bar.setVisible(bool(self.seconds))
        self.setVisible(bool(facts))
        self.update()


class _Bar(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.seconds: dict[str, float] = {}
        self.setFixedHeight(_BAR + 22)

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:  # noqa: N802
        painter = QtGui.QPainter(self)
        painter.setPen(QtGui.QColor(palette.INK))
        area = QtCore.QRectF(self.rect())
        bar, key = area.left(), area.left()
        for (stage, seconds), colour in zip(self.seconds.items(), palette.STAGES, strict=False):
            width = area.width() * seconds / sum(self.seconds.values())
            for box in ((bar, area.bottom() - _BAR, width), (key, area.top() + 2, _BAR)):
                painter.fillRect(QtCore.QRectF(*box, _BAR), QtGui.QColor(colour))
            text = f" {_WORDS.get(stage, stage)} {in_milliseconds(seconds)}"
            painter.drawText(area.adjusted(key + _BAR - area.left(), 0, 0, 0), text)
            bar += width
            key += 2 * _BAR + self.fontMetrics().horizontalAdvance(text)
        painter.end()
