"""The rows of a delimited text or of a workbook, from the header on."""

import csv
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from platoon_core.inputs.tables.layout import (
    MAX_COLUMNS,
    MAX_TITLE_ROWS,
    TOP_ROWS,
    Layout,
    layout_of_sheet,
    layout_of_text,
)
from platoon_core.inputs.tables.naming import Naming
from platoon_core.inputs.text import MAX_FILE_BYTES, decode, file_error, too_large
from platoon_core.support.errors import InputError, quoted

Row = tuple[int, list[str]]  # line number, cells


def read_rows(path: Path, data: bytes, naming: Naming) -> tuple[Iterator[Row], Layout]:
    if data.startswith(b"PK\x03\x04"):
        rows, sheet_layout = _workbook_rows(path, data, naming)
        return iter(rows), sheet_layout
    lines = decode(path, data).split("\n")
    if not (layout := layout_of_text(lines, naming)):
        raise _no_table(path)
    return _text_rows(path, lines, layout.start, layout.delimiter), layout


def _no_table(path: Path) -> InputError:
    cause = f"no header in the first {MAX_TITLE_ROWS} rows, and no rows of numbers in columns"
    return file_error(path, 1, cause)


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


def _workbook_rows(path: Path, data: bytes, naming: Naming) -> tuple[list[Row], Layout]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "[Content_Types].xml" not in archive.namelist():
                raise file_error(path, None, "a zip archive, and no .xlsx workbook; unpack it")
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise too_large(path, MAX_FILE_BYTES)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            tables = _sheets_with_a_table(data, naming)
    except InputError:
        raise
    except Exception as error:  # damage shows in zipfile, zlib, expat or openpyxl
        cause = quoted(error.__cause__ or error)
        raise file_error(path, None, f"not a readable .xlsx workbook: {cause}") from error
    if len(tables) > 1:
        raise file_error(path, None, f"the sheets {list(tables)} each hold a table; keep one")
    if not tables:
        raise _no_table(path)
    return next(iter(tables.values()))


def _sheets_with_a_table(data: bytes, naming: Naming) -> dict[str, tuple[list[Row], Layout]]:
    """The rows and layout of each sheet that holds a table, by its title.

    They are the sheets with headings that we know or, if there is none, with a table's shape.
    """
    import openpyxl

    found = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True):
        sheet.reset_dimensions()  # a sheet's stated size is often wrong, and may be huge
        values = itertools.islice(sheet.iter_rows(values_only=True), 2**20)
        rows = (
            (line, ["" if value is None else str(value) for value in row[:MAX_COLUMNS]])
            for line, row in enumerate(values, 1)
        )
        top = list(itertools.islice(rows, TOP_ROWS))
        if layout := layout_of_sheet([cells for _, cells in top], naming):
            found[sheet.title] = itertools.chain(top[layout.start :], rows), layout
    recognised = {title: table for title, table in found.items() if table[1].recognised}
    return {title: (list(rows), layout) for title, (rows, layout) in (recognised or found).items()}
