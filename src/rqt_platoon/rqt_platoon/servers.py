"""Roadside servers in the picture of the road. The platoon alone sets its scale."""

import numpy as np
from pyqtgraph.Qt import QtCore, QtGui

from platoon_core.settings.names import server_name
from rqt_platoon import palette
from rqt_platoon.history import Floats

MARGIN = 175  # pixels at each end of the road, for the servers that are beyond the platoon
_ROW = 21
_MOST_AT_AN_END = 3


def beyond(along: Floats, length: float) -> Floats:
    """Metres ahead of the platoon's head, or if negative behind its tail; zero beside it."""
    return along - np.clip(along, 0, length)


def place_servers(
    x: Floats, distance: Floats, across: Floats, road: QtCore.QRectF
) -> dict[int, QtCore.QPointF]:
    """Where each server's sign goes in the picture.

    Those beside the platoon stand at `x` on their verge. The nearest others are at the ends.
    """
    above, below = road.top() - _ROW / 2, road.bottom() + _ROW / 2
    places = {
        int(server): QtCore.QPointF(x[server], above if across[server] >= 0 else below)
        for server in np.flatnonzero(distance == 0)
    }
    for sign, end in ((-1, road.left() - MARGIN / 2), (1, road.right() + MARGIN / 2)):
        nearest = [int(each) for each in np.argsort(abs(distance)) if sign * distance[each] > 0]
        for row, server in enumerate(nearest[:_MOST_AT_AN_END]):
            places[server] = QtCore.QPointF(end, above + row * _ROW)
    return places


def paint_server(
    painter: QtGui.QPainter, server: int, centre: QtCore.QPointF, distance: float
) -> None:
    """Paint a server as a square-cornered sign.

    The sign is hollow and gives the distance if it is not to scale.
    """
    text = server_name(server) + (f" {distance:+.0f} m" if distance else "")
    box = QtCore.QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 10, _ROW - 3)
    box.moveCenter(centre)
    ink, paper = QtGui.QColor(palette.SERVER), QtGui.QColor(palette.BACKGROUND)
    painter.setPen(ink)
    painter.setBrush(paper if distance else ink)
    painter.drawRect(box)
    painter.setPen(ink if distance else paper)
    painter.drawText(box, QtCore.Qt.AlignmentFlag.AlignCenter, text)
