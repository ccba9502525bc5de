"""A row for each stream: what became of its inputs, its latency, and the age of its output."""

import math

from platoon_msgs.msg import StreamFigures, Streams
from pyqtgraph.Qt import QtCore, QtWidgets

from platoon_core.settings.units import in_milliseconds

_COUNTS = ("answered", "skipped", "silent", "overtaken", "abandoned", "late")
_TIMES = {"mean_latency": "latency", "mean_age": "mean age", "age": "age now"}
_HEADINGS = ("stream", *_COUNTS, *_TIMES.values())
_MOST_ROWS_AT_ONCE = 4


class StreamTable(QtWidgets.QTableWidget):
    """The table of the streams' figures. It is hidden in a run without streams."""

    def __init__(self) -> None:
        super().__init__(0, len(_HEADINGS))
        self.setHorizontalHeaderLabels(_HEADINGS)
        self.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.setEditTriggers(QtWidgets.QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setToolTip(
            "Latency is a mean. An output's age is the time since its input joined the run."
        )
        self.display(None)

    def display(self, message: Streams | None) -> None:
        rows = [_cells(stream) for stream in message.streams] if message else []
        self.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                item = QtWidgets.QTableWidgetItem(text)
                item.setTextAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
                self.setItem(row, column, item)
        body = self.verticalHeader().defaultSectionSize() * min(len(rows), _MOST_ROWS_AT_ONCE)
        head = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(head + body + 2 * self.frameWidth())
        self.setVisible(bool(rows))


def _cells(stream: StreamFigures) -> list[str]:
    times = (getattr(stream, key) for key in _TIMES)
    return [
        stream.name,
        *(f"{getattr(stream, key):,}" for key in _COUNTS),
        *(in_milliseconds(seconds) if math.isfinite(seconds) else "none" for seconds in times),
    ]
