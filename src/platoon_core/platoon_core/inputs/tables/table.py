"""A table as people save it, with its columns found by meaning and its numbers in SI units."""

import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from platoon_core.inputs.tables.columns import Column, find_columns, listed, shared_units
from platoon_core.inputs.tables.headings import (
    PLACES,
    Key,
    factor_to_si,
    known_units,
    unit_in,
    way_of,
)
from platoon_core.inputs.tables.naming import Naming
from platoon_core.inputs.tables.numerals import BLANKS, Numerals
from platoon_core.inputs.tables.rows import Row, read_rows
from platoon_core.inputs.text import file_error, warn
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError, quoted

ASSUMED = ", assumed"

# Columns that play no role, but tell which rows are vehicles, and their order.
_DETAIL = re.compile(r"(?:vehicle_|person_)?(lane|edge|type)|(frame)[_ ]?id", re.IGNORECASE)


class Table:
    """A table from a user's file, whose columns are asked for by role and read in SI units."""

    def __init__(self, path: Path, data: bytes, naming: Naming) -> None:
        self.path, self.naming = path, naming
        rows, layout = read_rows(path, data, naming)
        self._delimiter, self._headed = layout.delimiter, layout.headed
        self.header_line, first = next(rows)
        self.first_row = [cell.strip() for cell in first]
        self.titles = layout.titles or (self.first_row if layout.headed else [""] * len(first))
        try:
            self._columns = find_columns(self.titles, naming)
        except ValueError as error:
            raise self.error(None, str(error)) from None
        self._places = {key: column.place for key, column in self._columns.items()}
        for place, title in enumerate(self.titles):
            if detail := _DETAIL.fullmatch(title):
                self._places.setdefault(((detail[1] or detail[2]).lower(), None), place)
        self.lines: list[int] = []
        self.comments = [layout.above]
        self.read: dict[Key, str] = {}  # the columns asked for so far, and their numbers' units
        self._sample: list[str] = []
        self._cells: dict[Key, list[str]] = {key: [] for key in self._places}
        self._collect(rows if layout.headed else itertools.chain([(self.header_line, first)], rows))
        self._share_units()
        numeric = (cells for (role, _), cells in self._cells.items() if known_units(role))
        self._numerals = Numerals((cell for cells in numeric for cell in cells), self._delimiter)
        assumed = (column.assumption for column in self._columns.values() if column.unit)
        if assumption := next(filter(None, assumed), ""):
            warn(f"{path}: {assumption}; {naming.setting} can give other units")

    @property
    def width(self) -> int:
        filled = (place + 1 for place, title in enumerate(self.titles) if title)
        return max(filled, default=len(self.titles))

    def has(self, role: str, car: int | None = None) -> bool:
        return (role, car) in self._cells

    def cars(self) -> list[int]:
        """The cars that have a position in a wide table."""
        return sorted({car for role, car in self._columns if car is not None and role in PLACES})

    def unused_titles(self) -> list[str]:
        used = {column.place for column in self._columns.values()}
        return [title for place, title in enumerate(self.titles) if title and place not in used]

    def unread_titles(self) -> list[str]:
        """The titles of the unread columns, even those whose role the layout has no use for."""
        read = {column.place for key, column in self._columns.items() if key in self.read}
        titles = (title or f"column {place + 1}" for place, title in enumerate(self.titles))
        return [
            title for place, title in enumerate(titles) if place not in read and place < self.width
        ]

    def spare_numbers(self) -> list[str]:
        """The columns that mean nothing to us and begin with a number, as sources."""
        places = (place for place in range(self.width) if place not in self._places.values())
        return [self._source_at(at) for at in places if re.match(r"[-+]?\.?\d", self._sample[at])]

    def source(self, key: Key) -> str:
        """A column as the user would name it."""
        return self._source_at(self._columns[key].place)

    def with_unit(self, key: Key, unit: str) -> str:
        """The argument that gives a column a unit, and with one coordinate the others."""
        keys = [each for each in self._columns if each[0] in way_of(key[0])]
        keys = keys if key[0] in PLACES else [key]
        return self.naming.argument({each: f"{self.source(each)} ({unit})" for each in keys})

    def error(self, row: int | None, cause: str) -> InputError:
        """An error at a row of data, or at the header."""
        return file_error(self.path, self.header_line if row is None else self.lines[row], cause)

    def keep(self, wanted: Sequence[bool]) -> None:
        """Keep the wanted rows, and forget the others."""
        if not any(wanted):
            raise self.error(0, "no row is a vehicle's")
        self.lines = list(itertools.compress(self.lines, wanted))
        self._cells = {k: list(itertools.compress(v, wanted)) for k, v in self._cells.items()}

    def cells(self, key: Key) -> list[str]:
        column = self._columns.get(key)
        if column and column.rival is not None:
            both = listed([self.titles[column.rival], self.titles[column.place]])
            choice = self.naming.argument({key: self._source_at(column.rival)})
            raise self.error(None, f"two columns give {key[0]}: {both}; choose, as in {choice}")
        if column:
            self.read.setdefault(key, "")
        return self._cells[key]

    def detail(self, name: str) -> list[str]:
        """The cells of `lane`, `edge`, `type` or `frame`; none if there is no such column."""
        return self._cells.get((name, None), [])

    def texts(self, role: str) -> list[str]:
        cells = self.cells((role, None))
        if "" in cells:
            raise self.error(cells.index(""), f"no {role}")
        return cells

    def column(self, role: str) -> Column:
        return self._columns[role, None]

    def factor(self, key: Key) -> float:
        if (factor := factor_to_si(key[0], self._columns[key].unit)) is None:
            units = list(known_units(key[0]))
            way_out = f"use {', '.join(units)} or a multiple, as in {self.with_unit(key, 'UNIT')}"
            unit = quoted(self._columns[key].unit)
            raise self.error(None, f"{self._title(key)}: unknown unit {unit}; {way_out}")
        return factor

    def numbers(self, role: str, car: int | None = None) -> Array:
        """A column in SI units, with NaN for a blank cell."""
        key = role, car
        cells, factor = self.cells(key), self.factor(key)
        values: Array = np.array([self._number(key, row, cell) for row, cell in enumerate(cells)])
        self.read[key] = self._columns[key].unit or f"{next(iter(known_units(role)))}{ASSUMED}"
        return values * factor

    def _share_units(self) -> None:
        units = {key: "" if each.assumption else each.unit for key, each in self._columns.items()}
        sources = {key: self.source(key) for key in units}
        for key, unit in shared_units(self.path, self.naming, sources, units).items():
            self._columns[key] = self._columns[key]._replace(unit=unit, assumption="")

    def _source_at(self, place: int) -> str:
        title = self.titles[place]
        usable = self.titles.count(title) == 1 and re.fullmatch(r'[^="$`\\\n]*[^\W\d_].*', title)
        return title if usable else str(place + 1)

    def _title(self, key: Key) -> str:
        place = self._columns[key].place
        return quoted(self.titles[place]) if self.titles[place] else f"column {place + 1}"

    def _collect(self, rows: Iterator[Row]) -> None:
        needed = max((column.place + 1 for column in self._columns.values()), default=0)
        width, header = max(self.width, needed), self.first_row if self._headed else None
        measure = "header's" if self._headed else "first row's"
        for line, raw in rows:
            cells = [cell.strip() for cell in raw]
            if _is_decoration(cells) or (header and cells[:width] == header[:width]):
                if cells and cells[0].startswith("#"):
                    self.comments.append(" ".join(cells))
                continue
            if any(cells[width:]):
                hint = "; decimal commas need semicolons" if self._delimiter == "," else ""
                raise file_error(self.path, line, f"more cells than the {measure} {width}{hint}")
            if len(cells) < needed and self._delimiter:
                cause = f"{len(cells)} cells of the {measure} {width}; is the file cut short?"
                if self._delimiter == " " and not self.lines:
                    cause += (
                        f" If headings hold spaces, number the columns in {self.naming.setting}"
                    )
                raise file_error(self.path, line, cause)
            cells += [""] * (width - len(cells))
            if self.lines or not self._take_units(cells):
                self.lines.append(line)
                self._sample = self._sample or cells
                for key, place in self._places.items():
                    self._cells[key].append(cells[place])
        if not self.lines:
            raise self.error(None, "a header, but no rows")
        if self.naming.only_vehicle:
            self._cells["vehicle", None] = [self.naming.only_vehicle] * len(self.lines)

    def _take_units(self, cells: list[str]) -> bool:
        """Use a row of units under the header, if this is one."""
        units = {key: unit_in(cells[column.place]) for key, column in self._columns.items()}
        named = any(unit in known_units(role) for (role, _), unit in units.items())
        if not named or any(unit[:1].isdigit() for unit in units.values()):
            return False
        for key, column in self._columns.items():
            if units[key] not in BLANKS and not column.typed_unit:
                self._columns[key] = column._replace(unit=units[key], assumption="")
        return True

    def _number(self, key: Key, row: int, cell: str) -> float:
        try:
            return self._numerals.value(cell)
        except ValueError as error:
            raise self.error(row, f"{self._title(key)}: {quoted(cell)} {error}") from None


def _is_decoration(cells: list[str]) -> bool:
    """Whether a row is empty, ruled or fenced, or a comment.

    `#N/A` or a vehicle `#3` is no comment, since it has data beside it.
    """
    if not "".join(cells).strip("-=`"):
        return True
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))
