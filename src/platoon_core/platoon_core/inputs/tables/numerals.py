"""Numbers in a table's cells, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from platoon_core.support.arrays import Array

BLANKS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}

_LARGEST = 1e19
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,\s'’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_GROUPED_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Numerals:
    """Reads the numbers in one table's cells.

    A table has one decimal mark: that of the first number that shows it, as 1,500 does not.
    """

    def __init__(self, delimiter: str) -> None:
        self._delimiter, self._shown = delimiter, ""
        self._mark = "." if delimiter in ("", ",", " ") else None

    def look_at(self, cells: Iterable[str]) -> None:
        marks = (mark for cell in cells if not cell.isdigit() and (mark := _mark_shown(cell)))
        self._shown = self._shown or next(marks, "")
        self._mark = self._shown or self._mark

    def values(self, cells: Sequence[str]) -> tuple[Array, dict[int, str]]:
        """The numbers, with NaN where there is none; and by its row, what is wrong with a cell."""
        plains = map(self._plain, cells)
        values = np.array([float(each) if _NUMBER.fullmatch(each) else np.nan for each in plains])
        values[np.abs(values) >= _LARGEST] = np.nan
        rows = np.flatnonzero(np.isnan(values)).tolist()
        return values, {row: _cause(cells[row]) for row in rows if cells[row].lower() not in BLANKS}

    def _plain(self, cell: str) -> str:
        plain = _ungrouped(cell)
        if self._mark == ",":
            return plain.replace(".", "?").replace(",", ".")
        if self._mark is None and _GROUPED_OR_DECIMAL.fullmatch(plain):
            # Semicolons come with decimal commas, but nothing says what else is meant.
            return plain.replace(",", ".") if self._delimiter == ";" and "," in plain else ""
        return plain


def _cause(cell: str) -> str:
    if re.fullmatch(r"[-+]?\d+([.,\s']\d+)+", cell):
        return "is ambiguous; use one decimal mark throughout, and no thousands separator"
    return "is not a number, or is too large"


def _mark_shown(cell: str) -> str | None:
    if _GROUPED_OR_DECIMAL.fullmatch(cell):
        return None
    if (grouped := _GROUPED.fullmatch(cell)) and grouped[1] in ".,":
        return "," if grouped[1] == "." else "."
    if _NUMBER.fullmatch(_ungrouped(cell).replace(",", ".")):
        return next((mark for mark in ",." if mark in cell), None)
    return None


def _ungrouped(cell: str) -> str:
    """A cell without the thousands separators that cannot be decimal marks.

    Examples are 1 500, 1,500.0 and 1.500.000.
    """
    cell = cell.replace("\N{MINUS SIGN}", "-")
    grouped = _GROUPED.fullmatch(cell)
    if grouped and not _GROUPED_OR_DECIMAL.fullmatch(cell):
        return cell.replace(grouped[1], "")
    return cell
