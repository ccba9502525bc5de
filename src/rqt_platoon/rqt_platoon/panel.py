"""A part of the view under a title, and a note that says how to read it."""

from pyqtgraph.Qt import QtCore, QtWidgets

from rqt_platoon import palette

FONT_PIXELS = 13
_LINE = 16


class Panel(QtWidgets.QFrame):
    """A white card with a title, a note of so many lines, and a picture."""

    def __init__(self, title: str, picture: QtWidgets.QWidget, note_lines: int = 1) -> None:
        super().__init__()
        # The pictures are laid out in pixels, on white, whatever the desktop's theme is.
        self.setStyleSheet(
            f"Panel {{ background: {palette.BACKGROUND} }} * {{ font-size: {FONT_PIXELS}px }}"
        )
        self.title, self.note = plain_label(), plain_label()
        self.title.setText(title)
        self.title.setStyleSheet(f"color: {palette.INK}; font-weight: bold")
        self.note.setStyleSheet(f"color: {palette.NOTE}")
        self.note.setAlignment(QtCore.Qt.AlignmentFlag.AlignTop)
        self.note.setMinimumHeight(note_lines * _LINE)
        self.note.setVisible(note_lines > 0)
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(8, 6, 8, 4)
        column.setSpacing(2)
        column.addWidget(self.title)
        column.addWidget(self.note)
        column.addWidget(picture, stretch=1)


def plain_label() -> QtWidgets.QLabel:
    """A label that never takes a user's text for HTML, and that a long text does not widen."""
    label = QtWidgets.QLabel()
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label
