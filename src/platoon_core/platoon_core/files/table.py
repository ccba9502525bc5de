"""A table as people save it, with its columns found by meaning and its numbers in SI units."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from platoon_core.errors import InputError, quoted
from platoon_core.files import dates
from platoon_core.files.headings import known_units, understand, unit_in
from platoon_core.files.numerals import BLANKS, Numerals
from platoon_core.files.rows import Row, read_rows
from platoon_core.files.text import file_error
from platoon_core.slot import Array

Key = tuple[str, int | None]  # a column's role, and its car in a wide table

_LATEST = 1e11  # seconds; Unix time passes this only when it is in a smaller unit
_SERIAL_DAYS = 36526, 73051  # a spreadsheet's numbers for the years 2000 to 2099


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
        numeric = (cells for (role, _), cells in self._cells.items() if known_units(role))
        self._numerals = Numerals((cell for cells in numeric for cell in cells), self._delimiter)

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
        return self._seconds(role), False

    def _seconds(self, role: str) -> Array:
        seconds, unit = self.numbers(role), self._units[role, None]
        if np.isnan(seconds).any():
            raise self.error(int(np.isnan(seconds).argmax()), "no time")
        if (late := np.abs(seconds) > _LATEST).any():
            cause = "too large a time for seconds; give its unit in the header, as in time (ms)"
            raise self.error(int(late.argmax()), cause)
        if not unit and _SERIAL_DAYS[0] < seconds[0] < _SERIAL_DAYS[1] and 0 < np.ptp(seconds) < 1:
            cause = (
                "these may be a spreadsheet's dates; write time (days) or time (s) in the header"
            )
            raise self.error(0, cause)
        return seconds.round(3) if unit == "days" else seconds  # a spreadsheet keeps milliseconds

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
            if _is_decoration(cells) or cells[:width] == self._titles[:width]:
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
        named = any(unit in known_units(role) for (role, _), unit in units.items())
        if not named or any(unit[:1].isdigit() for unit in units.values()):
            return False
        self._units |= {key: unit for key, unit in units.items() if unit not in BLANKS}
        return True

    def _number(self, key: Key, row: int, cell: str) -> float:
        try:
            return self._numerals.value(cell)
        except ValueError as error:
            raise self.error(row, f"{self._title(key)}: {quoted(cell)} {error}") from None


def _is_decoration(cells: list[str]) -> bool:
    """Empty, ruled with dashes, or a comment; but `#N/A` or a vehicle `#3` has data beside it."""
    if not "".join(cells).strip("-="):
        return True
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))
