"""Arrows between hosts. Each runs along the road on a level of its own, with its label."""

from collections.abc import Sequence
from typing import NamedTuple

from pyqtgraph.Qt import QtCore, QtGui

from rqt_platoon import palette

LEVEL = 20  # pixels


class Arrow(NamedTuple):
    """An arrow that leaves and arrives upright, and runs level in between."""

    start: QtCore.QPointF
    tip: QtCore.QPointF
    pen: QtGui.QPen
    text: str
    text_width: float

    @property
    def middle(self) -> float:
        """Where the label's centre is, along the road."""
        return float(self.start.x() + self.tip.x()) / 2

    @property
    def extent(self) -> tuple[float, float]:
        """What it takes of its level. Two arrows may meet there, at a host that they share."""
        half = max(abs(self.start.x() - self.tip.x()) - 1, self.text_width + 4) / 2
        return self.middle - half, self.middle + half


def fit(arrows: Sequence[Arrow], room: float) -> list[tuple[Arrow, int]]:
    """The first arrows with their levels, as many as `room` levels hold."""
    for count in range(len(arrows), 0, -1):
        levels = _levels([arrow.extent for arrow in arrows[:count]])
        if max(levels) <= room:
            return list(zip(arrows, levels, strict=False))
    return []


def _levels(extents: Sequence[tuple[float, float]]) -> list[int]:
    """A level from 1 for each extent. Of two that overlap, the longer is further out."""
    found = [0] * len(extents)
    for k in sorted(range(len(extents)), key=lambda k: extents[k][1] - extents[k][0]):
        left, right = extents[k]
        under = (n for n, (a, b) in zip(found, extents, strict=True) if a < right and left < b)
        found[k] = 1 + max(under, default=0)
    return found


def paint_arrow(painter: QtGui.QPainter, arrow: Arrow, y: float) -> None:
    start, tip, point = arrow.start, arrow.tip, QtCore.QPointF
    leaving, arriving = (point(0, 1 if end.y() > y else -1) for end in (start, tip))
    radius = min(8, abs(tip.x() - start.x()) / 2)
    along = point(radius if tip.x() > start.x() else -radius, 0)
    first, second = point(start.x(), y), point(tip.x(), y)
    neck, barb = tip - arriving * 9, point(5.5, 0)

    path = QtGui.QPainterPath(start)
    path.lineTo(first + leaving * radius)
    path.quadTo(first, first + along)
    path.lineTo(second - along)
    path.quadTo(second, second + arriving * radius)
    path.lineTo(neck)
    painter.strokePath(path, arrow.pen)
    painter.setPen(QtCore.Qt.PenStyle.NoPen)
    painter.setBrush(arrow.pen.color())
    painter.drawPolygon(QtGui.QPolygonF([tip, neck + barb, neck - barb]))


def paint_label(painter: QtGui.QPainter, arrow: Arrow, y: float) -> None:
    box = QtCore.QRectF(0, 0, arrow.text_width, LEVEL - 4)
    box.moveCenter(QtCore.QPointF(arrow.middle, y))
    painter.setPen(arrow.pen.color())
    painter.setBrush(QtGui.QColor(palette.BACKGROUND))
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(QtGui.QColor(palette.INK))
    painter.drawText(box, QtCore.Qt.AlignmentFlag.AlignCenter, arrow.text)
