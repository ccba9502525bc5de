"""The platoon on its road, with an arrow for each link that has carried bits of late."""

import math

import numpy as np
from numpy.typing import NDArray
from platoon_msgs.msg import Telemetry
from pyqtgraph import siFormat
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from rqt_platoon import palette, servers
from rqt_platoon.blockage import paint_blockage
from rqt_platoon.history import Floats
from rqt_platoon.projection import along_and_across

_MOST_ARROWS = 24
_MOST_LABELS = 6
_LANE_WIDTH = 3.5  # [m]

# In pixels.
_MARGIN = 45
_LINE = 20
_ROAD_HALF_WIDTH = 30
_CAR_LENGTH = 38
_CAR_WIDTH = 18
_LOWEST_ARC = 30

_ALIGN = QtCore.Qt.AlignmentFlag


class Road(QtWidgets.QWidget):
    """A picture of the platoon on its road, with an arrow for each link that has carried bits."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(210)
        self.clear()

    def clear(self) -> None:
        self._along: Floats = np.empty(0)
        self._across: Floats = np.empty(0)
        self._server_along: Floats = np.empty(0)
        self._server_across: Floats = np.empty(0)
        self.arrows: list[tuple[int, int, float]] = []  # sender, receiver, bit/s; largest first
        self.blocked: NDArray[np.bool_] | None = None  # by sender and receiver
        self._total_rate = 0.0
        self.update()

    def display(
        self, latest: Telemetry, rates: Floats, blocked: NDArray[np.bool_] | None, server_count: int
    ) -> None:
        self.blocked = blocked
        along, across = along_and_across(np.array(latest.x), np.array(latest.y), server_count)
        self._along, self._server_along = np.split(along, [len(along) - server_count])
        self._across, self._server_across = np.split(across, [len(along) - server_count])
        self._total_rate = float(rates.sum())
        located = np.isfinite(along)
        located[len(self._along) :] = np.isin(range(server_count), list(self.place_servers()))
        rates = np.where(np.outer(located, located), rates, 0)
        largest = np.argsort(-rates, axis=None)[:_MOST_ARROWS]
        self.arrows = [
            (*divmod(int(link), len(rates)), float(rates.flat[link]))
            for link in largest
            if 0 < rates.flat[link] < math.inf
        ]
        self.update()

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:  # noqa: N802
        painter = QtGui.QPainter(self)
        painter.fillRect(self.rect(), QtGui.QColor(palette.BACKGROUND))
        painter.fillRect(self._road, QtGui.QColor(palette.ROAD))
        if len(self._along):
            painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
            cars, signs = self._place_cars(), self.place_servers()
            hosts = dict(enumerate(cars)) | {len(cars) + k: at for k, at in signs.items()}
            self._paint_arrows(painter, hosts)
            self._paint_cars(painter, cars)
            for server, centre in signs.items():
                servers.paint_server(painter, server, centre, self.server_distances[server])
            self._paint_captions(painter)
            if self.blocked is not None:
                corner = QtCore.QPointF(self.width() - 8, self.height() - 4)
                paint_blockage(painter, self.blocked, len(cars), corner)
        painter.end()

    @property
    def _middle(self) -> float:
        return float(self.height() / 2)

    @property
    def _length(self) -> float:
        return float(np.nan_to_num(self._along).max())

    @property
    def _road(self) -> QtCore.QRectF:
        end, top = servers.MARGIN * bool(len(self._server_along)), self._middle - _ROAD_HALF_WIDTH
        return QtCore.QRectF(
            end, top, max(self.width() - 2 * end, 3 * _MARGIN), 2 * _ROAD_HALF_WIDTH
        )

    @property
    def server_distances(self) -> Floats:
        return servers.beyond(self._server_along, self._length)

    def place_servers(self) -> dict[int, QtCore.QPointF]:
        x = self._to_scale(self._server_along)
        return servers.place_servers(x, self.server_distances, self._server_across, self._road)

    def _to_scale(self, along: Floats) -> Floats:
        share = along / self._length if self._length else along + 0.5
        x: Floats = self._road.left() + _MARGIN + (self._road.width() - 2 * _MARGIN) * share
        return x

    def _place_cars(self) -> list[QtCore.QPointF]:
        """The cars' centres in the picture, to scale along the road.

        Cars without a position wait in a row at the bottom.
        """
        x = self._to_scale(self._along)
        # Lanes are drawn wide enough to tell apart, and a bend is flattened to fit the road.
        widest = max(_LANE_WIDTH, np.abs(np.nan_to_num(self._across)).max())
        y = self._middle - self._across / widest * (_ROAD_HALF_WIDTH - _CAR_WIDTH / 2)
        unknown = np.isnan(x)
        x[unknown] = _MARGIN + np.arange(unknown.sum()) * (self._car_length + 2)
        y[unknown] = self.height() - _CAR_WIDTH
        return [QtCore.QPointF(*point) for point in zip(x, y, strict=True)]

    @property
    def _car_length(self) -> float:
        return float(min(_CAR_LENGTH, 0.85 * (self._road.width() - 2 * _MARGIN) / len(self._along)))

    def _paint_cars(self, painter: QtGui.QPainter, cars: list[QtCore.QPointF]) -> None:
        body = QtCore.QRectF(0, 0, self._car_length, _CAR_WIDTH)
        font = self.font()
        font.setBold(True)
        font.setPixelSize(int(np.clip(0.7 * body.width(), 6, 12)))
        painter.setFont(font)
        for vehicle, centre in enumerate(cars):
            body.moveCenter(centre)
            colour = QtGui.QColor(palette.host_colour(vehicle, len(cars)))
            paper = QtGui.QColor(palette.BACKGROUND)
            located = math.isfinite(self._along[vehicle])
            painter.setPen(colour)
            painter.setBrush(colour if located else paper)
            painter.drawRoundedRect(body, 4, 4)
            painter.setPen(paper if located else colour)
            painter.drawText(body, _ALIGN.AlignCenter, str(vehicle))
        painter.setFont(self.font())

    def _paint_arrows(self, painter: QtGui.QPainter, hosts: dict[int, QtCore.QPointF]) -> None:
        room = self._middle - _LINE - _CAR_WIDTH - _LOWEST_ARC
        room -= _LINE * bool(len(self._server_along))  # their signs stand above the road
        spans = [abs(hosts[one].x() - hosts[other].x()) for one, other, _ in self.arrows]
        longest = max([*spans, self.width() / 2])
        labels = []
        for (sender, receiver, rate), span in zip(self.arrows[::-1], spans[::-1], strict=True):
            colour = QtGui.QColor(palette.host_colour(sender, len(self._along)))
            pen = QtGui.QPen(colour, 1 + 3 * rate / self.arrows[0][2])
            if self.blocked is not None and self.blocked[sender, receiver]:
                pen.setStyle(QtCore.Qt.PenStyle.DashLine)
            height = _LOWEST_ARC + room * span / longest
            apex = self._paint_arrow(painter, hosts[sender], hosts[receiver], pen, height)
            labels.append((apex, siFormat(rate, precision=3, suffix="bit/s"), colour))

        taken: list[QtCore.QRectF] = []
        for apex, text, colour in labels[::-1][:_MOST_LABELS]:
            box = QtCore.QRectF(self.fontMetrics().boundingRect(text)).adjusted(-4, -1, 4, 1)
            box.moveCenter(apex)
            if not any(box.intersects(other) for other in taken):
                taken.append(box)
                painter.setPen(colour)
                painter.setBrush(QtGui.QColor(palette.BACKGROUND))
                painter.drawRoundedRect(box, 3, 3)
                painter.setPen(QtGui.QColor(palette.INK))
                painter.drawText(box, _ALIGN.AlignCenter, text)

    def _paint_arrow(
        self,
        painter: QtGui.QPainter,
        sender: QtCore.QPointF,
        receiver: QtCore.QPointF,
        pen: QtGui.QPen,
        height: float,
    ) -> QtCore.QPointF:
        """Paint an arrow as an arc, and return its apex.

        It is above the road when it points forward, and below when back.
        """
        span = receiver.x() - sender.x()
        outward = QtCore.QPointF(0, -1 if span > 0 else 1)
        lift = outward * (4 / 3 * height)  # a cubic reaches 3/4 of the way to its controls
        inset = QtCore.QPointF(math.copysign(self._car_length / 4, span), 0)
        start = sender + inset + outward * (_CAR_WIDTH / 2)
        tip = receiver - inset + outward * (_CAR_WIDTH / 2)
        neck = tip + outward * (5 + pen.widthF())

        path = QtGui.QPainterPath(start)
        path.cubicTo(start + lift, tip + lift, neck)
        pen.setCapStyle(QtCore.Qt.PenCapStyle.FlatCap)
        painter.strokePath(path, pen)
        barb = QtCore.QPointF(3 + 0.7 * pen.widthF(), 0)
        painter.setPen(QtCore.Qt.PenStyle.NoPen)
        painter.setBrush(pen.color())
        painter.drawPolygon(QtGui.QPolygonF([tip, neck + barb, neck - barb]))
        return path.pointAtPercent(0.5)

    def _paint_captions(self, painter: QtGui.QPainter) -> None:
        area = QtCore.QRectF(self.rect()).adjusted(8, 4, -8, -4)
        painter.setPen(QtGui.QColor(palette.INK))
        total = siFormat(self._total_rate, precision=3, suffix="bit/s")
        offloading = f"Offloading {total} in all" if self._total_rate else "No offloading"
        painter.drawText(area, _ALIGN.AlignLeft, offloading)
        painter.drawText(area, _ALIGN.AlignRight, f"{self._length:.0f} m from tail to head →")
        if unknown := int(np.isnan(self._along).sum()):
            above_row = area.adjusted(0, 0, 0, -_LINE - 6)
            painter.drawText(above_row, _ALIGN.AlignBottom, f"{unknown} without a position")
