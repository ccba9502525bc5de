"""The rows of a delimited text or of a workbook, from the header on."""

import contextlib
import csv
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from platoon_core.inputs.tables.layout import (
    MAX_COLUMNS,
    MAX_TITLE_ROWS,
    TOP_ROWS,
    Layout,
    layout_of_sheet,
    layout_of_text,
)
from platoon_core.inputs.tables.naming import Naming
from platoon_core.inputs.text import MAX_FILE_BYTES, file_error, head, text_blocks, too_large
from platoon_core.support.errors import InputError, quoted

Row = tuple[int, list[str]]  # line number, cells
Source = tuple[Iterator[Row], Layout]


def read_rows(path: Path, file: BinaryIO, naming: Naming) -> Source:
    """A table's layout, and its rows, which are read only as they are asked for."""
    if head(file).startswith(b"PK\x03\x04"):
        with _damage_explained(path):
            tables = _sheets_with_a_table(path, file, naming)
        if len(tables) > 1:
            raise file_error(path, None, f"the sheets {list(tables)} each hold a table; keep one")
        if tables:
            return next(iter(tables.values()))
    else:
        blocks = (block.removesuffix("\n").split("\n") for block in text_blocks(path, file))
        lines = itertools.chain.from_iterable(blocks)
        top = list(itertools.islice(lines, TOP_ROWS))
        if layout := layout_of_text(top, naming):
            body = itertools.chain(top[layout.start :], lines)
            return _text_rows(path, body, layout.start, layout.delimiter), layout
    cause = f"no header in the first {MAX_TITLE_ROWS} rows, and no rows of numbers in columns"
    raise file_error(path, 1, cause)


def _text_rows(path: Path, lines: Iterator[str], header: int, delimiter: str) -> Iterator[Row]:
    def body() -> Iterator[str]:
        for number, text in enumerate(lines, header + 1):
            spaced = " ".join(text.split()) if delimiter == " " else text.strip(" ")
            if spaced.count(delimiter) >= MAX_COLUMNS:
                raise file_error(path, number, f"over the limit of {MAX_COLUMNS} columns")
            yield spaced + "\n"
        if line <= header + reader.line_num:  # a row has begun, and wants more
            raise file_error(path, line, "a quote is left open")

    reader = csv.reader(body(), delimiter=delimiter, skipinitialspace=True)
    line = header + 1
    try:
        for cells in reader:
            yield line, cells
            line = header + reader.line_num + 1
    except csv.Error as error:
        raise file_error(path, line, f"{error}; is a quote left open?") from None


@contextlib.contextmanager
def _damage_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # damage shows in zipfile, zlib, expat or openpyxl
        cause = quoted(error.__cause__ or error)
        raise file_error(path, None, f"not a readable .xlsx workbook: {cause}") from error


def _sheets_with_a_table(path: Path, file: BinaryIO, naming: Naming) -> dict[str, Source]:
    """The rows and layout of each sheet that holds a table, by its title.

    They are the sheets with headings that we know or, if there is none, with a table's shape.
    """
    import openpyxl

    with zipfile.ZipFile(file) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise file_error(path, None, "a zip archive, and no .xlsx workbook; unpack it")
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise too_large(path, MAX_FILE_BYTES)
    warnings.filterwarnings("ignore", module=r"openpyxl\.")  # about styles, which we do not read
    found: dict[str, Source] = {}
    for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True):
        sheet.reset_dimensions()  # a sheet's stated size is often wrong, and may be huge
        rows = _sheet_rows(path, sheet.iter_rows(values_only=True))
        top = list(itertools.islice(rows, TOP_ROWS))
        if layout := layout_of_sheet([cells for _, cells in top], naming):
            found[sheet.title] = itertools.chain(top[layout.start :], rows), layout
    return {title: table for title, table in found.items() if table[1].recognised} or found


def _sheet_rows(path: Path, values: Iterator[tuple[object, ...]]) -> Iterator[Row]:
    with _damage_explained(path):
        for line, row in enumerate(itertools.islice(values, 2**20), 1):
            yield line, ["" if value is None else str(value) for value in row[:MAX_COLUMNS]]
