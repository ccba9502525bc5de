"""A small map of the links that have a vehicle in the way."""

import numpy as np
from numpy.typing import NDArray
from pyqtgraph.Qt import QtCore, QtGui

from rqt_platoon import palette

_SIDE = 64  # pixels


def paint_blockage(
    painter: QtGui.QPainter, blocked: NDArray[np.bool_], vehicles: int, corner: QtCore.QPointF
) -> None:
    """Paint a grid of the blocked links, with its bottom right at `corner`.

    It has a row and a column for each host, with the host's colour where they meet.
    """
    hosts = len(blocked)
    area, cell = (
        QtCore.QRectF(corner.x() - _SIDE, corner.y() - _SIDE, _SIDE, _SIDE),
        _SIDE / hosts,
    )
    for (row, column), is_blocked in np.ndenumerate(blocked):
        colour = palette.INK if is_blocked else palette.ROAD
        place = QtCore.QRectF(
            area.x() + column * cell, area.y() + row * cell, 0.9 * cell, 0.9 * cell
        )
        painter.fillRect(
            place, QtGui.QColor(palette.host_colour(row, vehicles) if row == column else colour)
        )
    links = hosts * (hosts - 1) // 2
    caption = f"{blocked.sum() // 2} of {links} links blocked: dark here, and dashed"
    align = QtCore.Qt.AlignmentFlag
    painter.setPen(QtGui.QColor(palette.INK))
    beside = QtCore.QRectF(0, area.y(), area.x() - 6, _SIDE)
    painter.drawText(beside, align.AlignRight | align.AlignBottom, caption)
