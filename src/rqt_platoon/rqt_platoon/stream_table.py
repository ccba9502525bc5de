"""A row for each stream: what became of its inputs, its latency, and the age of its output."""

import math

from platoon_msgs.msg import StreamFigures, Streams
from pyqtgraph.Qt import QtCore, QtWidgets

from platoon_core.settings.units import in_milliseconds
from rqt_platoon.panel import Panel

# Each column's heading, and what it means.
_COUNTS = {
    "answered": "output delivered",
    "skipped": "for a newer input",
    "silent": "gave no output",
    "overtaken": "by a newer output",
    "abandoned": "given up",
    "late": "after its stamp",
}
_TIMES = {
    "mean_latency": "latency\ninput to output",
    "mean_age": "mean age\nof newest output",
    "age": "age now\nof newest output",
}
_HEADINGS = ("stream", *map("\n".join, _COUNTS.items()), *_TIMES.values())
_MOST_ROWS_AT_ONCE = 4


class StreamTable(Panel):
    """The table of the streams' figures. It is hidden in a run without streams."""

    def __init__(self) -> None:
        self.table = table = QtWidgets.QTableWidget(0, len(_HEADINGS))
        title = "Offloaded nodes: what became of their inputs, such as camera frames"
        super().__init__(title, table, note_lines=0)
        table.setHorizontalHeaderLabels(_HEADINGS)
        table.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.ResizeMode.Stretch)
        table.horizontalHeader().setStyleSheet("font-size: 11px")
        table.verticalHeader().hide()
        table.setEditTriggers(QtWidgets.QAbstractItemView.EditTrigger.NoEditTriggers)
        table.setToolTip(
            "Latency is a mean. An output's age is the time since its input joined the run."
        )
        self.display(None)

    def display(self, message: Streams | None) -> None:
        table, rows = self.table, list(map(_cells, message.streams)) if message else []
        table.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                item = QtWidgets.QTableWidgetItem(text)
                item.setTextAlignment(QtCore.Qt.AlignmentFlag.AlignCenter)
                table.setItem(row, column, item)
        body = table.verticalHeader().defaultSectionSize() * min(len(rows), _MOST_ROWS_AT_ONCE)
        head = table.horizontalHeader().sizeHint().height()
        table.setFixedHeight(head + body + 2 * table.frameWidth())
        self.setVisible(bool(rows))


def _cells(stream: StreamFigures) -> list[str]:
    times = (getattr(stream, key) for key in _TIMES)
    return [
        stream.name,
        *(f"{getattr(stream, key):,}" for key in _COUNTS),
        *(in_milliseconds(seconds) if math.isfinite(seconds) else "none" for seconds in times),
    ]
