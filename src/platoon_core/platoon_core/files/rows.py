"""The rows of a delimited text or of a workbook, from the header on."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from platoon_core.errors import InputError, quoted
from platoon_core.files.headings import understand
from platoon_core.files.text import MAX_FILE_BYTES, decode, file_error, too_large

Row = tuple[int, list[str]]  # line number, cells

MAX_TITLE_ROWS = 100
MAX_COLUMNS = 2000
_DELIMITERS = ";\t|,"  # the comma last, as a heading may hold one: `Speed, km/h`
_VALUE = re.compile(r"[-+]?\d[-\d.,:/ ]*")


def read_rows(path: Path, data: bytes) -> tuple[Iterator[Row], str]:
    """The rows, header first, and the delimiter; a workbook has none."""
    if data.startswith(b"PK\x03\x04"):
        return iter(_workbook_rows(path, data)), ""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise file_error(path, None, "an old .xls workbook; save it as .xlsx or CSV")
    lines = decode(path, data).split("\n")
    # Spaces are tried last, since they also part the words of a title such as `Speed over time`.
    for delimiters in (_DELIMITERS, " "):
        top = [_split_as_header(line, delimiters) for line in lines[:MAX_TITLE_ROWS]]
        if (header := _find_header([cells for cells, _ in top])) is not None:
            return _text_rows(path, lines, header, top[header][1]), top[header][1]
    raise _no_header(path)


def _split_as_header(line: str, delimiters: str) -> tuple[list[str], str]:
    for delimiter in delimiters:
        cells = [cell.strip(' "') for cell in line.split(delimiter, MAX_COLUMNS)]
        if _is_header(cells):
            return cells, delimiter
    return [line.strip(_DELIMITERS + " ")], ""


def _find_header(rows: list[list[str]]) -> int | None:
    """The first that could be one, unless another follows at once, as after `Date, Time, Car`."""
    filled = [(index, cells) for index, cells in enumerate(rows) if any(cells)]
    for place, (index, cells) in enumerate(filled):
        following = (other for _, other in filled[place + 1 : place + 3] if other != cells)
        if _is_header(cells) and not any(map(_is_header, following)):
            return index
    return None


def _is_header(cells: list[str]) -> bool:
    """A time and something else that we know, and no values, which would make it a title."""
    if any(_VALUE.fullmatch(cell.strip()) for cell in cells):
        return False
    roles = {heading.role for cell in cells if (heading := understand(cell))}
    timing = roles & {"time", "date"}
    return bool(timing and roles - timing)


def _no_header(path: Path) -> InputError:
    return file_error(
        path,
        1,
        f"no header in the first {MAX_TITLE_ROWS} rows; it needs a time column and beside it "
        "speed, positions (x and y, or lat and lon) or, for tasks, vehicle and size",
    )


def _text_rows(path: Path, lines: list[str], header: int, delimiter: str) -> Iterator[Row]:
    def body() -> Iterator[str]:
        for number, text in enumerate(itertools.islice(lines, header, None), header + 1):
            spaced = " ".join(text.split()) if delimiter == " " else text.strip(" ")
            if spaced.count(delimiter) >= MAX_COLUMNS:
                raise file_error(path, number, f"over the limit of {MAX_COLUMNS} columns")
            yield spaced + "\n"
        yield "\n"  # only a quote that is never closed takes this into a cell

    reader = csv.reader(body(), delimiter=delimiter, skipinitialspace=True)
    line = header + 1
    try:
        for cells in reader:
            if cells and header + reader.line_num > len(lines):
                raise file_error(path, line, "a quote is left open")
            yield line, cells
            line = header + reader.line_num + 1
    except csv.Error as error:
        raise file_error(path, line, f"{error}; is a quote left open?") from None


def _workbook_rows(path: Path, data: bytes) -> list[Row]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise too_large(path, MAX_FILE_BYTES)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            tables = _sheets_with_a_header(data)
    except InputError:
        raise
    except Exception as error:  # damage shows in zipfile, zlib, expat or openpyxl
        cause = quoted(error.__cause__ or error)
        raise file_error(path, None, f"not a readable .xlsx workbook: {cause}") from error
    if len(tables) > 1:
        raise file_error(path, None, f"the sheets {list(tables)} each hold a table; keep one")
    if not tables:
        raise _no_header(path)
    return next(iter(tables.values()))


def _sheets_with_a_header(data: bytes) -> dict[str, list[Row]]:
    import openpyxl

    tables = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True):
        sheet.reset_dimensions()  # a sheet's stated size is often wrong, and may be huge
        values = itertools.islice(sheet.iter_rows(values_only=True), 2**20)
        rows = (
            (line, ["" if value is None else str(value) for value in row[:MAX_COLUMNS]])
            for line, row in enumerate(values, 1)
        )
        top = list(itertools.islice(rows, MAX_TITLE_ROWS))
        if (header := _find_header([cells for _, cells in top])) is not None:
            tables[sheet.title] = [*top[header:], *rows]
    return tables
