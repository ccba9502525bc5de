"""A grid of all links: how much each has carried, and which have a vehicle in the way."""

import math

import numpy as np
from pyqtgraph.Qt import QtCore, QtGui, QtWidgets

from rqt_platoon import palette
from rqt_platoon.history import Links
from rqt_platoon.words import rate_text

# In pixels.
_WIDTH = 250
_LINE = 17
_LEFT, _TOP = 56, 2 * _LINE

_ALIGN = QtCore.Qt.AlignmentFlag


class LinkMap(QtWidgets.QWidget):
    """A grid with a row for each sender and a column for each receiver."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(_WIDTH)
        self.display(None)

    def display(self, links: Links | None) -> None:
        self._links = links
        self.update()

    def cell(self, sender: int, receiver: int) -> QtCore.QRect:
        hosts = len(self._links.rates) if self._links else 1
        room = min(_WIDTH - _LEFT - 4, self.height() - _TOP - 2 * _LINE - 6)
        side = max(room // hosts, 1)
        return QtCore.QRect(_LEFT + receiver * side, _TOP + sender * side, side, side)

    def paintEvent(self, event: QtGui.QPaintEvent) -> None:  # noqa: N802
        if not (links := self._links):
            return
        painter = QtGui.QPainter(self)
        painter.setPen(QtGui.QColor(palette.INK))
        first, last = self.cell(0, 0), self.cell(len(links.rates) - 1, len(links.rates) - 1)
        grid = first.united(last)
        pixels = _pixels(links, first.width())
        image = QtGui.QImage(
            pixels.data, *pixels.shape[:2], pixels.strides[0], QtGui.QImage.Format.Format_RGB888
        )
        painter.drawImage(grid.topLeft(), image)
        painter.drawText(grid.adjusted(0, -_TOP, 0, 0), _ALIGN.AlignHCenter, "to")
        painter.drawText(grid.adjusted(-_LEFT, 0, 0, 0), _ALIGN.AlignVCenter, "from")
        self._paint_key(painter, links, grid.bottom() + 6)
        self._paint_names(painter, links)
        painter.end()

    def _paint_key(self, painter: QtGui.QPainter, links: Links, top: int) -> None:
        key = [(palette.BUSY, 0, rate_text(links.rates.max()))] if links.rates.any() else []
        if links.blocked is not None:
            key.append((palette.OBSTACLE, 3, "weakened by a vehicle"))
        for row, (colour, inset, text) in enumerate(key):
            box = QtCore.QRect(_LEFT, top + row * _LINE + 2, 11, 11)
            painter.fillRect(box.adjusted(inset, inset, -inset, -inset), QtGui.QColor(colour))
            painter.drawText(box.right() + 6, box.bottom(), text)

    def _paint_names(self, painter: QtGui.QPainter, links: Links) -> None:
        font = self.font()
        font.setPixelSize(10)
        painter.setFont(font)
        hosts = len(links.rates)
        for host in range(0, hosts, math.ceil((12 + 4 * (hosts > 10)) / self.cell(0, 0).width())):
            name = palette.short_name(host, links.vehicles)
            centre, box = self.cell(host, host).center(), QtCore.QRect(0, 0, 30, _LINE)
            for place in ((centre.x(), _TOP - 9), (_LEFT - 12, centre.y())):
                box.moveCenter(QtCore.QPoint(*place))
                painter.drawText(box, _ALIGN.AlignCenter, name)


def _pixels(links: Links, side: int) -> np.ndarray:
    """The grid as an image, which costs less than painting thousands of cells."""
    colours = palette.ROAD, palette.BUSY, palette.BACKGROUND, palette.OBSTACLE
    idle, busy, paper, obstacle = (np.array(QtGui.QColor(each).getRgb()[:3]) for each in colours)
    shade = np.where(links.rates, 0.1 + 0.9 * links.rates / (links.rates.max() or 1), 0)
    cells = idle + (busy - idle) * shade[..., None]
    cells[np.diag_indices(len(cells))] = paper
    pixels: np.ndarray = cells.astype(np.uint8).repeat(side, axis=0).repeat(side, axis=1)
    if side > 3:
        pixels[side - 1 :: side] = pixels[:, side - 1 :: side] = paper
    if links.blocked is not None:
        middle = abs(np.arange(side) - (side - 1) // 2) <= side // 9
        pixels[np.kron(links.blocked, np.outer(middle, middle))] = obstacle
    return pixels
