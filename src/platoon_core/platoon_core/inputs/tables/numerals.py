"""Numbers in a table's cells, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable

BLANKS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}

_LARGEST = 1e19
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,\s'’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_GROUPED_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


class Numerals:
    """Reads the numbers in one table's cells.

    A table has one decimal mark: that of the first number that shows it, as 1,500 does not.
    """

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        self._delimiter = delimiter
        shown = (mark for cell in cells if not cell.isdigit() and (mark := _mark_shown(cell)))
        self._mark = next(shown, "." if delimiter in ("", ",", " ") else None)

    def value(self, cell: str) -> float:
        """The number in a cell, or NaN for a blank.

        A `ValueError` completes a sentence about the cell.
        """
        plain = _ungrouped(cell)
        if self._mark == ",":
            plain = plain.replace(".", "?").replace(",", ".")
        elif self._mark is None and _GROUPED_OR_DECIMAL.fullmatch(plain):
            # Semicolons come with decimal commas, but nothing says what else is meant.
            plain = plain.replace(",", ".") if self._delimiter == ";" and "," in plain else ""
        if _NUMBER.fullmatch(plain) and abs(value := float(plain)) < _LARGEST:
            return value
        if cell.lower() in BLANKS:
            return math.nan
        if re.fullmatch(r"[-+]?\d+([.,\s']\d+)+", cell):
            raise ValueError(
                "is ambiguous; use one decimal mark throughout, and no thousands separator"
            )
        raise ValueError("is not a number, or is too large")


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
    return (
        cell.replace(grouped[1], "")
        if grouped and not _GROUPED_OR_DECIMAL.fullmatch(cell)
        else cell
    )
