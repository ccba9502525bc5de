"""A table as people save it, with its columns found by meaning and its numbers in SI units."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from platoon_core.errors import InputError, quoted
from platoon_core.files import dates
from platoon_core.files.headings import known_units, understand, unit_in
from platoon_core.files.rows import Row, read_rows
from platoon_core.files.text import file_error
from platoon_core.slot import Array

Key = tuple[str, int | None]  # a column's role, and its car in a wide table

_BLANKS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_LARGEST = 1e19
_LATEST = 1e11  # seconds; Unix time passes this only when it is in a smaller unit
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")


class Table:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        rows, self._delimiter = read_rows(path, data)
        self.header_line, header = next(rows)
        self.lines: list[int] = []
        self._index: dict[Key, int] = {}
        self._units: dict[Key, str] = {}
        self._twice: set[Key] = set()
        self._titles = [cell.strip() for cell in header]
        self._find_columns()
        self._cells: dict[Key, list[str]] = {key: [] for key in self._index}
        self._collect(rows)
        self._decimal_mark = self._find_decimal_mark()

    def has(self, role: str, car: int | None = None) -> bool:
        return (role, car) in self._index

    def cars(self) -> list[int]:
        """The cars that have a position in a wide table."""
        places = ("x", "y", "position", "latitude", "longitude")
        return sorted({car for role, car in self._index if car is not None and role in places})

    def error(self, row: int | None, cause: str) -> InputError:
        """An error at a row of data, or at the header."""
        return file_error(self.path, self.header_line if row is None else self.lines[row], cause)

    def texts(self, role: str) -> list[str]:
        cells = self._column((role, None))
        if "" in cells:
            raise self.error(cells.index(""), f"no {role}")
        return cells

    def numbers(self, role: str, car: int | None = None) -> Array:
        """A column in SI units, with NaN for a blank cell."""
        key = role, car
        cells, unit, units = self._column(key), self._units[key], known_units(role)
        if unit and unit not in units:
            raise self.error(None, f"{self._title(key)}: unknown unit; use {', '.join(units)}")
        values: Array = np.array([self._number(key, row, cell) for row, cell in enumerate(cells)])
        return values * units.get(unit, 1.0)

    def times(self) -> tuple[Array, bool]:
        """Seconds, and whether they were dates, which count from the earliest."""
        role = "time" if self.has("time") else "date"
        cells = self.texts(role)
        if ":" in cells[0] or dates.has_date(cells[0]):
            if role == "time" and self.has("date") and not dates.has_date(cells[0]):
                days = (day.removesuffix(" 00:00:00") for day in self.texts("date"))
                cells = [f"{day} {clock}" for day, clock in zip(days, cells, strict=True)]
            try:
                return dates.to_seconds(cells), dates.has_date(cells[0])
            except dates.DateError as error:
                raise self.error(error.row, str(error)) from None
        seconds = self.numbers(role)
        if np.isnan(seconds).any():
            raise self.error(int(np.isnan(seconds).argmax()), "no time")
        if (late := np.abs(seconds) > _LATEST).any():
            cause = "too large a time for seconds; give its unit in the header, as in time (ms)"
            raise self.error(int(late.argmax()), cause)
        return seconds, False

    def _find_columns(self) -> None:
        headings = {
            i: found for i, title in enumerate(self._titles) if (found := understand(title))
        }
        plain = {(heading.role, heading.car) for heading in headings.values() if not heading.vague}
        for index, heading in headings.items():
            key = heading.role, heading.car
            if heading.vague and key in plain:
                continue
            if key in self._index:
                self._twice.add(key)
            self._index[key], self._units[key] = index, heading.unit
        if not self._index:
            raise self.error(None, "no column that we know; is a quote out of place?")

    def _title(self, key: Key) -> str:
        return quoted(self._titles[self._index[key]])

    def _column(self, key: Key) -> list[str]:
        if key not in self._index:
            raise self.error(None, f"no column for {key[0]}{'' if key[1] is None else key[1]}")
        if key in self._twice:
            raise self.error(None, f"two columns give {key[0]}; one is {self._title(key)}")
        return self._cells[key]

    def _collect(self, rows: Iterator[Row]) -> None:
        width = max(index for index, title in enumerate(self._titles) if title) + 1
        needed = max(self._index.values()) + 1
        for line, raw in rows:
            cells = [cell.strip() for cell in raw]
            if not any(cells) or _is_comment(cells) or cells[:width] == self._titles[:width]:
                continue
            if any(cells[width:]):
                hint = "; decimal commas need semicolons" if self._delimiter == "," else ""
                raise file_error(self.path, line, f"more cells than the header's {width}{hint}")
            if len(cells) < needed and self._delimiter:
                cause = f"{len(cells)} cells of the header's {width}; is the file cut short?"
                raise file_error(self.path, line, cause)
            cells += [""] * (needed - len(cells))
            if self.lines or not self._take_units(cells):
                self.lines.append(line)
                for key, index in self._index.items():
                    self._cells[key].append(cells[index])
        if not self.lines:
            raise self.error(None, "a header, but no rows")

    def _take_units(self, cells: list[str]) -> bool:
        """Use a row of units under the header, if this is one."""
        units = {key: unit_in(cells[index]) for key, index in self._index.items()}
        if units.get(("time", None)) not in known_units("time"):
            return False
        self._units |= {key: unit for key, unit in units.items() if unit not in _BLANKS}
        return True

    def _find_decimal_mark(self) -> str | None:
        """The mark of the first number that shows it, or None where only the likes of 1,500 do."""
        numeric = (cells for (role, _), cells in self._cells.items() if known_units(role))
        for cell in (cell for cells in numeric for cell in cells):
            marked = "," in cell or "." in cell
            if (
                marked
                and _NUMBER.fullmatch(cell.replace(",", "."))
                and not _GROUPED.fullmatch(cell)
            ):
                return "," if "," in cell else "."
        return "." if self._delimiter in ("", ",", " ") else None

    def _number(self, key: Key, row: int, cell: str) -> float:
        plain = cell.replace("\N{MINUS SIGN}", "-")
        if self._decimal_mark == ",":
            plain = plain.replace(".", "?").replace(",", ".")
        elif self._decimal_mark is None and _GROUPED.fullmatch(plain):
            # Semicolons come with decimal commas, but nothing says what else is meant.
            plain = plain.replace(",", ".") if self._delimiter == ";" and "," in plain else ""
        if _NUMBER.fullmatch(plain) and abs(value := float(plain)) < _LARGEST:
            return value
        if cell.lower() in _BLANKS:
            return math.nan
        cause = "is not a number, or is too large"
        if re.fullmatch(r"[-+]?\d+([.,\s']\d+)+", cell):
            cause = "is ambiguous; use one decimal mark throughout, and no thousands separator"
        raise self.error(row, f"{self._title(key)}: {quoted(cell)} {cause}")


def _is_comment(cells: list[str]) -> bool:
    """Not `#N/A` or a vehicle `#3`, which have data beside them."""
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))
