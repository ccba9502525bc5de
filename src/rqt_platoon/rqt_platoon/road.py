"""The platoon on its road, with an arrow for each of the busiest links."""

import math
from collections.abc import Sequence

import numpy as np
from platoon_msgs.msg import Telemetry
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from rqt_platoon import arrows, palette, servers
from rqt_platoon.arrows import LEVEL, Arrow
from rqt_platoon.history import Floats, Links
from rqt_platoon.projection import along_and_across
from rqt_platoon.words import rate_text

_MOST_ARROWS = 7
_FEW_CARS = 10
_LANE_WIDTH = 3.5  # [m]

# In pixels.
_MARGIN = 40
_LINE = 20
_ROAD_HALF_WIDTH = 22
_CAR_LENGTH = 40
_CAR_WIDTH = 20
_TRUCK_STRETCH = 1.6

_ALIGN = QtCore.Qt.AlignmentFlag


class Road(QtWidgets.QWidget):
    """A picture of the platoon. Arrows between cars are above it, and those of servers below."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(150)
        self.clear()

    def clear(self) -> None:
        self._along: Floats = np.empty(0)
        self._across: Floats = np.empty(0)
        self._server_along: Floats = np.empty(0)
        self._helpers: list[int] = []
        self._trucks: Sequence[int] = ()
        self.busiest: list[tuple[int, int, float]] = []  # sender, receiver, bit/s; largest first
        self.blocked: np.ndarray | None = None  # by sender and receiver
        self.update()

    def display(self, latest: Telemetry, links: Links, trucks: Sequence[int] = ()) -> None:
        self._trucks = trucks
        cars, self.blocked, self._helpers = links.vehicles, links.blocked, links.helpers
        x, y = np.array(latest.x), np.array(latest.y)
        along, across = along_and_across(x, y, len(x) - cars)
        self._along, self._server_along, self._across = along[:cars], along[cars:], across[:cars]
        located = np.isfinite(along)
        rates = np.where(np.outer(located, located), links.rates, 0)
        largest = np.argsort(-rates, axis=None, kind="stable")[:_MOST_ARROWS]
        self.busiest = [
            (*divmod(int(link), len(rates)), float(rates.flat[link]))
            for link in largest
            if rates.flat[link]
        ]
        self.update()

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:  # noqa: N802
        painter = QtGui.QPainter(self)
        road = QtCore.QRectF(0, self.middle - _ROAD_HALF_WIDTH, self.width(), 2 * _ROAD_HALF_WIDTH)
        painter.fillRect(road, QtGui.QColor(palette.ROAD))
        if len(self._along):
            painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
            routed = self.route_arrows()
            for paint in (arrows.paint_arrow, arrows.paint_label):
                for arrow, y in routed:
                    paint(painter, arrow, y)
            self._paint_cars(painter)
            for server, centre in self.place_servers().items():
                servers.paint_server(painter, server, centre, self.server_distances[server])
            self._paint_captions(painter)
        painter.end()

    @property
    def middle(self) -> float:
        """The height in the picture of the road's centre line."""
        if len(self._server_along):
            return float(max(0.36 * self._foot, _ROAD_HALF_WIDTH + LEVEL + 2))
        return float(self.height() - _ROAD_HALF_WIDTH - _LINE * (1 + np.isnan(self._along).any()))

    @property
    def server_distances(self) -> Floats:
        return servers.beyond(self._server_along, self._length)

    def place_servers(self) -> dict[int, QtCore.QPointF]:
        in_use = {host - len(self._along) for link in self.busiest for host in link[:2]}
        x = self._to_scale(self._server_along)
        places = servers.place_servers(x, self.server_distances, in_use, self.width())
        y = self.height() - _LINE - servers.HEIGHT / 2
        return {server: QtCore.QPointF(x, y) for server, x in places.items()}

    def route_arrows(self) -> list[tuple[Arrow, float]]:
        """As many of the busiest links as there is room for, each with the height of its level."""
        cars = self._place_cars()
        hosts = dict(enumerate(cars)) | {len(cars) + k: p for k, p in self.place_servers().items()}
        links = [link for link in self.busiest if link[0] in hosts and link[1] in hosts]
        routed = []
        for side, room in ((-1, self.middle), (1, self._foot - self.middle)):
            own = [self._arrow(hosts, *link) for link in links if self._side(*link[:2]) == side]
            edge = _ROAD_HALF_WIDTH - 8
            for arrow, level in arrows.fit(own, (room - edge) / LEVEL - 0.4):
                routed.append((arrow, self.middle + side * (edge + level * LEVEL)))
        return routed

    def _side(self, sender: int, receiver: int) -> int:
        return 1 if max(sender, receiver) >= len(self._along) else -1

    def _arrow(
        self, hosts: dict[int, QtCore.QPointF], sender: int, receiver: int, rate: float
    ) -> Arrow:
        cars = len(self._along)

        def port(host: int, end: int) -> QtCore.QPointF:
            """Arrows leave a host at its back, and arrive at its front."""
            if host >= cars:
                return hosts[host] + QtCore.QPointF(end * 14, -servers.HEIGHT / 2)
            edge = self._side(sender, receiver) * _CAR_WIDTH / 2
            return hosts[host] + QtCore.QPointF(end * self._car_length / 4, edge)

        pen = QtGui.QPen(QtGui.QColor(palette.host_colour(sender, cars)), 2)
        if self.blocked is not None and self.blocked[sender, receiver]:
            pen.setStyle(QtCore.Qt.PenStyle.DashLine)
        text = f"results, {rate_text(rate)}" if sender in self._helpers else rate_text(rate)
        if cars > _FEW_CARS:  # a label may then cover its whole arrow
            ends = (palette.short_name(host, cars) for host in (sender, receiver))
            text = f"{' to '.join(ends)}: {text}"
        width = self.fontMetrics().horizontalAdvance(text) + 8
        return Arrow(port(sender, -1), port(receiver, 1), pen, text, width)

    @property
    def _foot(self) -> float:
        """The height down to which arrows may run, above the servers' signs."""
        return float(self.height() - _LINE - servers.HEIGHT - 10)

    @property
    def _length(self) -> float:
        return float(np.nan_to_num(self._along).max(initial=0))

    @property
    def _span(self) -> float:
        """Pixels from the tail to the head."""
        for_labels = _MARGIN * (len(self._along) > _FEW_CARS)
        margin = _MARGIN + (servers.WIDTH if len(self._server_along) else for_labels)
        return float(max(self.width() - 2 * margin, _MARGIN))

    @property
    def _car_length(self) -> float:
        room = 0.85 * self._span / len(self._along)
        return float(min(_CAR_LENGTH, room / _TRUCK_STRETCH if self._trucks else room))

    def _to_scale(self, along: Floats) -> Floats:
        share = along / self._length if self._length else along + 0.5
        x: Floats = self.width() / 2 + self._span * (share - 0.5)
        return x

    def _place_cars(self) -> list[QtCore.QPointF]:
        """The cars' centres in the picture, to scale along the road.

        Cars without a position wait in a row under it.
        """
        x = self._to_scale(self._along)
        # Lanes are drawn wide enough to tell apart, and a bend is flattened to fit the road.
        widest = max(_LANE_WIDTH, np.abs(np.nan_to_num(self._across)).max())
        y = self.middle - self._across / widest * (_ROAD_HALF_WIDTH - _CAR_WIDTH / 2 - 2)
        unknown = np.isnan(x)
        x[unknown] = self._car_length / 2 + 1 + np.arange(unknown.sum()) * (self._car_length + 2)
        y[unknown] = self.middle + _ROAD_HALF_WIDTH + _CAR_WIDTH / 2 + 2
        return [QtCore.QPointF(*point) for point in zip(x, y, strict=True)]

    def _paint_cars(self, painter: QtGui.QPainter) -> None:
        font = self.font()
        font.setBold(True)
        font.setPixelSize(int(np.clip(0.7 * self._car_length, 6, 12)))
        painter.setFont(font)
        for vehicle, centre in enumerate(self._place_cars()):
            is_truck = vehicle in self._trucks
            kind, stretch, corner = ("truck", _TRUCK_STRETCH, 0) if is_truck else ("car", 1, 4)
            body = QtCore.QRectF(0, 0, stretch * self._car_length, _CAR_WIDTH)
            body.moveCenter(centre)
            colour = QtGui.QColor(palette.host_colour(vehicle, len(self._along)))
            paper = QtGui.QColor(palette.BACKGROUND)
            located = math.isfinite(self._along[vehicle])
            painter.setPen(colour)
            painter.setBrush(colour if located else paper)
            painter.drawRoundedRect(body, corner, corner)
            painter.setPen(paper if located else colour)
            roomy = len(self._along) <= _FEW_CARS and self._car_length == _CAR_LENGTH
            painter.drawText(
                body, _ALIGN.AlignCenter, f"{kind} {vehicle}" if roomy else str(vehicle)
            )
        painter.setFont(self.font())

    def _paint_captions(self, painter: QtGui.QPainter) -> None:
        painter.setPen(QtGui.QColor(palette.NOTE))
        length = f"{self._length:,.0f} m from tail to head, driving →"
        painter.drawText(self.rect(), _ALIGN.AlignBottom | _ALIGN.AlignRight, length)
        unknown = int(np.isnan(self._along).sum())
        hidden = len(self._server_along) - len(self.place_servers())
        notes = {f"Hollow cars have no position: {unknown}": unknown}
        notes[f"Servers further away: {hidden}"] = hidden
        painter.drawText(self.rect(), _ALIGN.AlignBottom, ". ".join(filter(notes.get, notes)))
