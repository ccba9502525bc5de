"""Where a table begins, what parts its cells, and whether it has a header."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from platoon_core.inputs.tables.dialects import dialects_of, implied_header
from platoon_core.inputs.tables.headings import HEIGHTS, is_unit, understand
from platoon_core.inputs.tables.naming import Naming, locate

MAX_COLUMNS = 2000
MAX_TITLE_ROWS = 100
TOP_ROWS = 2 * MAX_TITLE_ROWS  # enough to show some data under the last possible header

Cells = list[str]

_DELIMITERS = ";\t|, "  # the comma late, as a heading may hold one: `Speed, km/h`
_VALUE = re.compile(r"[-+]?\d[-\d.,:/ ]*")
_DATUM = re.compile(r"[-+]?\.?\d[-+\d.,:/ eETZ]*")
_END_OF_UNIT = re.compile(r"(,\s*\S+|[)\]])\s+")


class Layout(NamedTuple):
    """Where a table begins, what parts its cells, and whether it has a header."""

    start: int  # index of the header, or of the first row where there is none
    delimiter: str  # empty in a workbook
    headed: bool = True
    titles: Cells | None = None  # where they are not the header's cells
    recognised: bool = True  # by its headings, and not by its shape alone
    above: str = ""  # the titles and comments before it


def layout_of_text(top: list[str], naming: Naming) -> Layout | None:
    found = _find({each: [_split(line, each) for line in top] for each in _DELIMITERS}, naming)
    return found and found._replace(above="\n".join(top[: found.start]))


def layout_of_sheet(rows: list[Cells], naming: Naming) -> Layout | None:
    found = _find({"": [[cell.strip() for cell in row] for row in rows]}, naming)
    return found and found._replace(above="\n".join(map(" ".join, rows[: found.start])))


def _split(line: str, delimiter: str) -> Cells:
    spaced = " ".join(line.split()) if delimiter == " " else line
    if '"' in spaced and len(spaced) < csv.field_size_limit():
        cells = next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = spaced.split(delimiter, MAX_COLUMNS)
    return [cell.strip().strip('"') for cell in cells]


def _find(splits: Mapping[str, list[Cells]], naming: Naming) -> Layout | None:
    def has_named(cells: Cells) -> bool:
        return len(cells) > 1 and all(locate(each, cells)[0] for each in naming.columns.values())

    def is_header(cells: Cells) -> bool:
        """Whether a row could be the header. One with values is a title instead."""
        if any(map(_VALUE.fullmatch, cells)) or not has_named(cells):
            return False
        return bool(naming.headings) or _has_known_headings(cells)

    # Spaces are tried last, since they also part the words of a title such as `Speed over time`.
    spaced = {key: rows for key, rows in splits.items() if key == " "}
    parted = {key: rows for key, rows in splits.items() if key != " "}
    if found := _by_headings(parted, is_header):
        return found
    shaped = next(filter(None, (_by_shape(rows, key) for key, rows in splits.items())), None)
    if shaped and is_header(shaped.titles or splits[shaped.delimiter][shaped.start]):
        return shaped._replace(recognised=True)
    found = _by_headings(spaced, is_header)
    if naming.headings and not found:  # cars' numbers may be headings: `time,1,2,3`
        found = _by_headings(splits, has_named)
    return found or shaped


def _has_known_headings(cells: Cells) -> bool:
    """Whether a row's headings name a time and something else that we know."""
    roles = {heading.role for cell in cells if (heading := understand(cell))}
    roles |= {role for dialect in dialects_of(cells) for role in dialect.columns}
    timing = roles & {"time", "date"}
    return bool(timing and roles - timing - set(HEIGHTS))


def _by_headings(
    splits: Mapping[str, list[Cells]], is_header: Callable[[Cells], bool]
) -> Layout | None:
    """The layout whose header is the first row that could be one, if there is such a row.

    A row is passed over if another such follows at once, as after `Date, Time, Car`.
    """
    filled: list[tuple[int, str | None, Cells]] = []
    for index, readings in enumerate(zip(*splits.values(), strict=True)):
        if index < MAX_TITLE_ROWS and all(map(any, readings)):
            fitting = (
                (index, delimiter, cells)
                for delimiter, cells in zip(splits, readings, strict=True)
                if is_header(cells) and _parts_rows(splits[delimiter][index + 1 :])
            )
            filled.append(next(fitting, (index, None, [])))
    for place, (index, delimiter, cells) in enumerate(filled):
        rivals = (other for _, _, other in filled[place + 1 : place + 3] if other != cells)
        if delimiter is not None and not any(rivals):
            return Layout(index, delimiter)
    return None


def _parts_rows(below: list[Cells]) -> bool:
    """Whether a header's delimiter is that of the rows too, if there are any."""
    widths = [len(cells) for cells in below if any(cells)]
    return max(widths, default=2) > 1


def _by_shape(rows: list[Cells], delimiter: str) -> Layout | None:
    """The layout that a table's shape suggests, if any.

    That shape is rows of one width that hold numbers, and above them perhaps as many headings.
    """
    numeric = {i: cells for i, cells in enumerate(rows) if any(map(_DATUM.fullmatch, cells))}
    widths = Counter(len(cells) for cells in numeric.values())
    width = widths.most_common(1)[0][0] if widths else 0
    if width < 2:
        return None
    first = next(index for index, cells in numeric.items() if len(cells) == width)
    while first - 1 in numeric and _DATUM.fullmatch(rows[first - 1][0]):
        first -= 1  # a ragged row is no title
    if first >= MAX_TITLE_ROWS:
        return None
    above = [index for index in range(first) if "".join(rows[index]).strip("-=`")]
    if len(above) > 1 and all(is_unit(cell) for cell in rows[above[-1]] if cell):
        above.pop()
    if above and (titles := _titles(rows[above[-1]], delimiter, len(_trimmed(rows[first])), width)):
        return Layout(above[-1], delimiter, True, titles, recognised=False)
    return Layout(first, delimiter, False, implied_header(rows[first]), recognised=False)


def _titles(cells: Cells, delimiter: str, fewest: int, most: int) -> Cells | None:
    """A row split into `fewest` to `most` headings, or None if it cannot be.

    Over tabs or spaces, only their units may part headings: `Time, secs Speed, mph`.
    """
    readings = [_trimmed(cells)]
    if delimiter in ("\t", " "):
        line = " ".join(cells).lstrip("#% ").rstrip()
        readings += [_END_OF_UNIT.sub("\\1\t", line).split("\t"), line.split()]
    return next((titles for titles in readings if max(fewest, 2) <= len(titles) <= most), None)


def _trimmed(cells: Cells) -> Cells:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]
