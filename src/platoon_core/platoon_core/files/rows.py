"""The rows of a delimited text or of a workbook, from the header on."""

import csv
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from platoon_core.errors import InputError
from platoon_core.files.headings import understand
from platoon_core.files.text import MAX_FILE_BYTES, decode, file_error, too_large

Row = tuple[int, list[str]]  # line number, cells

MAX_TITLE_ROWS = 100
MAX_COLUMNS = 2000
_DELIMITERS = ",;\t| "


def read_rows(path: Path, data: bytes) -> tuple[Iterator[Row], str]:
    """The rows, header first, and the delimiter; a workbook has none."""
    if data.startswith(b"PK\x03\x04"):
        return iter(_workbook_rows(path, data)), ""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise file_error(path, None, "an old .xls workbook; save it as .xlsx or CSV")
    lines = decode(path, data).split("\n")
    for index, line in enumerate(lines[:MAX_TITLE_ROWS]):
        for delimiter in _DELIMITERS:
            if _is_header(cell.strip(' "') for cell in line.split(delimiter, MAX_COLUMNS)):
                return _text_rows(path, lines, index, delimiter), delimiter
    raise _no_header(path)


def _is_header(cells: Iterable[str]) -> bool:
    """A time and something else that we know, and no numbers, which would make it a title."""
    filled = [cell for cell in cells if cell.strip()]
    known = [heading for cell in filled if (heading := understand(cell))]
    roles = {heading.role for heading in known}
    has_time = "time" in roles or ("date" in roles and len(roles) > 1)
    return has_time and len(roles) > 1 and not any(cell.strip().isdigit() for cell in filled)


def _no_header(path: Path) -> InputError:
    return file_error(
        path,
        1,
        f"no header in the first {MAX_TITLE_ROWS} rows; it needs a time column and beside it "
        "speed, positions (x and y, or lat and lon) or, for tasks, vehicle and size",
    )


def _text_rows(path: Path, lines: list[str], header: int, delimiter: str) -> Iterator[Row]:
    body = (line.strip(" ") + "\n" for line in itertools.islice(lines, header, None))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    line = header + 1
    try:
        for cells in reader:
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
    except Exception as error:  # a damaged workbook fails in zipfile, zlib, expat or openpyxl
        raise file_error(path, None, f"not a readable .xlsx workbook: {error!r}") from None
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
        for row in itertools.islice(rows, MAX_TITLE_ROWS):
            if _is_header(row[1]):
                tables[sheet.title] = [row, *rows]
                break
    return tables
