"""Roadside servers, in a row under the road. The platoon alone sets the picture's scale."""

from collections.abc import Collection

import numpy as np
from pyqtgraph.Qt import QtCore, QtGui

from platoon_core.settings.names import server_name
from rqt_platoon import palette
from rqt_platoon.history import Floats

WIDTH, HEIGHT = 112, 36  # of a sign, in pixels
_PITCH = WIDTH + 4


def beyond(along: Floats, length: float) -> Floats:
    """Metres ahead of the platoon's head, or if negative behind its tail; zero beside it."""
    return along - np.clip(along, 0, length)


def place_servers(
    x: Floats, distance: Floats, in_use: Collection[int], width: float
) -> dict[int, float]:
    """The centres of the signs, which never overlap, in a picture of this width.

    Servers in use have one, and while there is room so do those beside the platoon, at `x`, and
    the nearest behind and ahead, at the ends.
    """
    nearest = [int(k) for k in np.argsort(abs(distance)) if np.isfinite(distance[k])]
    wanted = [k for k in nearest if k in in_use] + [k for k in nearest if not distance[k]]
    for side in (1, -1):
        wanted += [k for k in nearest if side * distance[k] > 0][:1]
    shown = sorted(list(dict.fromkeys(wanted))[: int(width // _PITCH)], key=lambda k: x[k])
    places, least = {}, _PITCH / 2
    for rank, k in enumerate(shown):
        most = width - _PITCH * (len(shown) - rank - 0.5)
        ideal = np.sign(distance[k]) * width if distance[k] else x[k]
        places[k] = float(min(max(ideal, least), most))
        least = places[k] + _PITCH
    return places


def paint_server(
    painter: QtGui.QPainter, server: int, centre: QtCore.QPointF, distance: float
) -> None:
    side = "ahead" if distance > 0 else "behind"
    where = f"{abs(distance):,.0f} m {side}" if distance else "alongside"
    box = QtCore.QRectF(0, 0, WIDTH, HEIGHT)
    box.moveCenter(centre)
    painter.fillRect(box, QtGui.QColor(palette.SERVER))
    painter.setPen(QtGui.QColor(palette.BACKGROUND))
    text = f"{server_name(server)} (S{server})\n{where}"
    painter.drawText(box, QtCore.Qt.AlignmentFlag.AlignCenter, text)
