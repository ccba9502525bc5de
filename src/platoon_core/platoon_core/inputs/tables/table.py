"""A table as people save it, with its columns found by meaning and its numbers in SI units."""

import itertools
import math
import re
from collections.abc import Sequence
from pathlib import Path

from platoon_core.inputs.faults import Fault, first_of
from platoon_core.inputs.tables.columns import Column, find_columns, listed
from platoon_core.inputs.tables.headings import (
    HEIGHTS,
    PLACES,
    WAYS_TO_PLACE,
    Key,
    factor_to_si,
    known_units,
    unit_in,
    way_of,
)
from platoon_core.inputs.tables.naming import Naming
from platoon_core.inputs.tables.numerals import BLANKS, Numerals
from platoon_core.inputs.tables.rows import Source
from platoon_core.inputs.text import as_seen, file_error, warn
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError, quoted

ASSUMED = ", assumed"

# Columns that play no role, but tell which rows are vehicles, their order, or if units are right.
_DETAILS = {
    **{name: f"(vehicle_|person_)?{name}" for name in ("lane", "edge", "type")},
    "frame": "frame[_ ]?id",
    "nanoseconds": r"(.*\W)?(nsecs?|nanosec)",
    "speedometer": r"(vehicle|gps|v)?[_ ]?(speed|vel|velocity)1?( ?[(\[].*|[_ ]?k?m[_/p]?[sh])?",
}


class Table:
    """A table from a user's file, whose columns are asked for by role and read in SI units.

    It starts with `rows` rows at most. What is wrong with a single row goes into `faults`.
    """

    def __init__(self, path: Path, source: Source, naming: Naming, rows: float = math.inf) -> None:
        self.path, self.naming = path, naming
        self._rows, layout = source
        self._delimiter, self._headed = layout.delimiter, layout.headed
        self.header_line, first = next(self._rows)
        self.first_row = [cell.strip() for cell in first]
        self.titles = layout.titles or (self.first_row if layout.headed else [""] * len(first))
        try:
            self._columns = find_columns(self.titles, naming)
        except ValueError as error:
            raise self.error(None, str(error)) from None
        self._places = {key: column.place for key, column in self._columns.items()}
        for (place, title), name in itertools.product(enumerate(self.titles), _DETAILS):
            if re.fullmatch(_DETAILS[name], title, re.IGNORECASE):
                self._places.setdefault((name, None), place)
        self.count = 0  # of the rows so far, kept or not
        self.lines: list[int] = []
        self.ordinals: list[int] = []  # the kept rows' places among all, from 1
        self.faults: list[Fault] = []
        self.day_first = [True, False]  # the orders that the dates so far allow
        self.comments = [layout.above]
        self.read: dict[Key, str] = {}  # the columns asked for so far, and their numbers' units
        self._sample: list[str] = []
        self._cells: dict[Key, list[str]] = {key: [] for key in self._places}
        self._numerals = Numerals(self._delimiter)
        if not layout.headed:
            self._rows = itertools.chain([(self.header_line, first)], self._rows)
        self.read_on(rows)
        if not self.lines:
            raise self.too_little("a header, but no rows")
        for way in WAYS_TO_PLACE:
            self._share_units(way)
        for (role, car), z in self._columns.items():
            x = self._columns.get(("x", car))
            if role == "z" and x and not z.unit and x.unit != "km":
                self._columns[role, car] = z._replace(unit=x.unit)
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

    def doubled(self, roles: Sequence[str]) -> list[Key]:
        """Those of these roles' keys that several columns claim."""
        return [k for k, each in self._columns.items() if k[0] in roles and each.rival is not None]

    def unused_titles(self) -> list[str]:
        used = {column.place for column in self._columns.values()}
        return [title for place, title in enumerate(self.titles) if title and place not in used]

    def unread_titles(self) -> list[str]:
        """The titles of the unread columns, even those whose role the layout has no use for."""
        read = {column.place for key, column in self._columns.items() if key in self.read}
        unread = (place for place in range(self.width) if place not in read)
        return [self.titles[place] or f"column {place + 1}" for place in unread]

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

    def too_little(self, cause: str) -> InputError:
        """The error for a table with too little in it, which its faults may explain."""
        line = self.lines[0] if self.lines else self.header_line
        return first_of(self.path, self.faults or [Fault(line, cause)])

    def reject(self, row: int, cause: str, car: int | None = None) -> None:
        self.faults.append(Fault(self.lines[row], cause, "" if car is None else str(car)))

    def read_on(self, rows: float) -> bool:
        """Add up to so many rows, and tell whether there were any."""
        ends = {column.place + 1: role for (role, _), column in self._columns.items()}
        needed = max((end for end, role in ends.items() if role not in HEIGHTS), default=0)
        width, header = max([self.width, *ends]), self.first_row if self._headed else None
        before = len(self.lines)
        for line, raw in self._rows:
            cells = list(map(str.strip, raw))
            if _is_decoration(cells) or (header and cells[:width] == header[:width]):
                if cells and cells[0].startswith("#"):
                    self.comments.append(" ".join(cells))
            elif any(cells[width:]) or (len(cells) < needed and self._delimiter):
                self.count += 1
                self.faults.append(Fault(line, self._raggedness(len(cells), width)))
            else:
                self._add(line, cells + [""] * (width - len(cells)))
            if len(self.lines) >= before + rows:
                break
        if self.naming.only_vehicle:
            self._cells["vehicle", None] = [self.naming.only_vehicle] * len(self.lines)
        numeric = (cells[before:] for (role, _), cells in self._cells.items() if known_units(role))
        self._numerals.look_at(itertools.chain.from_iterable(numeric))
        return len(self.lines) > before

    def keep(self, wanted: Sequence[bool]) -> None:
        """Keep the wanted rows, and forget the others."""
        self.lines = list(itertools.compress(self.lines, wanted))
        self.ordinals = list(itertools.compress(self.ordinals, wanted))
        self._cells = {k: list(itertools.compress(v, wanted)) for k, v in self._cells.items()}

    def cells(self, key: Key) -> list[str]:
        column = self._columns.get(key)
        if column and column.rival is not None:
            both = listed([self.titles[column.place], self.titles[column.rival]])
            choice = self.naming.argument({k: self.source(k) for k in self.doubled(way_of(key[0]))})
            raise self.error(None, f"two columns give {key[0]}: {both}; choose, as in {choice}")
        if column:
            self.read.setdefault(key, "")
        return self._cells[key]

    def detail(self, name: str) -> list[str]:
        """The cells of one of `_DETAILS`; none if there is no such column."""
        return self._cells.get((name, None), [])

    def vehicles(self) -> list[str]:
        """Each row's vehicle, which is empty in a faulty row."""
        cells = self.cells(("vehicle", None))
        seen = {cell: as_seen(cell) for cell in set(cells)}
        return [seen[cell] for cell in cells]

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
        """A column in SI units, with NaN for a blank or faulty cell."""
        key = role, car
        cells, factor = self.cells(key), self.factor(key)
        self.read[key] = self._columns[key].unit or f"{next(iter(known_units(role)))}{ASSUMED}"
        values, causes = self._numerals.values(cells)
        for row, cause in causes.items():
            self.reject(row, f"{self._title(key)}: {quoted(cells[row])} {cause}", car)
        return values * factor

    def detail_numbers(self, name: str) -> Array:
        return self._numerals.values(self.detail(name))[0]

    def _share_units(self, way: tuple[str, ...]) -> None:
        """Give each coordinate that states no unit the one that the others state."""
        own = {key: each for key, each in self._columns.items() if key[0] in way}
        units = {key: "" if each.assumption else each.unit for key, each in own.items()}
        bare = [key for key, unit in units.items() if not unit]
        stated = {factor_to_si(way[0], unit): unit for unit in units.values() if unit}
        if not bare or len(stated) != 1 or None in stated:
            return
        (unit,) = stated.values()
        # Kilometres along a road commonly come with metres across it.
        taken, other = ("m", unit) if unit == "km" else (unit, "deg" if "latitude" in way else "m")
        self._columns |= {key: own[key]._replace(unit=taken, assumption="") for key in bare}
        if 1 not in stated:
            others = {key: f"{self.source(key)} ({units[key] or other})" for key in own}
            cause = f"no unit for {listed(list(map(self.source, bare)))} beside positions in {unit}"
            way_out = f"if that is wrong, give {self.naming.argument(others)}"
            warn(f"{self.path}: {cause}, so read in {taken}; {way_out}")

    def _source_at(self, place: int) -> str:
        title = self.titles[place]
        usable = self.titles.count(title) == 1 and re.fullmatch(r'[^="$`\\\n]*[^\W\d_].*', title)
        return title if usable else str(place + 1)

    def _title(self, key: Key) -> str:
        place = self._columns[key].place
        return quoted(self.titles[place]) if self.titles[place] else f"column {place + 1}"

    def _add(self, line: int, cells: list[str]) -> None:
        if self._sample or not self._take_units(cells):
            self.count += 1
            self.lines.append(line)
            self.ordinals.append(self.count)
            self._sample = self._sample or cells
            for key, place in self._places.items():
                self._cells[key].append(cells[place])

    def _raggedness(self, cells: int, width: int) -> str:
        measure = f"the header's {width}" if self._headed else f"the first row's {width}"
        if cells > width:
            hint = "; decimal commas need semicolons" if self._delimiter == "," else ""
            return f"more cells than {measure}{hint}"
        cause = f"{cells} cells of {measure}; is the file cut short?"
        if self._delimiter == " " and not self.lines:
            cause += f" If headings hold spaces, number the columns in {self.naming.setting}"
        return cause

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


def _is_decoration(cells: list[str]) -> bool:
    """Whether a row is empty, ruled or fenced, or a comment.

    `#N/A` or a vehicle `#3` is no comment, since it has data beside it.
    """
    if not "".join(cells).strip("-=`"):
        return True
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))
