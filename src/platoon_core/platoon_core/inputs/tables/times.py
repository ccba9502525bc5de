"""A table's times: numbers in some unit, times of day, or dates."""

import re

import numpy as np

from platoon_core.inputs.tables import dates
from platoon_core.inputs.tables.headings import words
from platoon_core.inputs.tables.table import Table
from platoon_core.support.arrays import Array

_LATEST = 1e11  # seconds; Unix time passes this only when it is in a smaller unit
_UNIX_SECONDS = 1e9, 2e9  # the years 2001 to 2033
_SERIAL_DAYS = 36526, 73051  # a spreadsheet's numbers for the years 2000 to 2099


def read_times(table: Table) -> tuple[Array, bool]:
    """A table's times in seconds, and whether they were dates, which count from the earliest."""
    role = "time" if table.has("time") else "date"
    cells = table.texts(role)
    if ":" in cells[0] or dates.has_date(cells[0]):
        if role == "time" and table.has("date") and not dates.has_date(cells[0]):
            days = (day.removesuffix(" 00:00:00") for day in table.texts("date"))
            cells = [f"{day} {clock}" for day, clock in zip(days, cells, strict=True)]
        try:
            return dates.to_seconds(cells), dates.has_date(cells[0])
        except dates.DateError as error:
            raise table.error(error.row, str(error)) from None
    seconds = table.numbers(role)
    if np.isnan(seconds).any():
        raise table.error(int(np.isnan(seconds).argmax()), "no time")
    _refuse_a_doubtful_unit(table, role, seconds)
    in_days = table.column(role).unit == "days"
    return seconds.round(3) if in_days else seconds, False  # a spreadsheet keeps milliseconds


def _refuse_a_doubtful_unit(table: Table, role: str, seconds: Array) -> None:
    key, column = (role, None), table.column(role)
    if (late := np.abs(seconds) > _LATEST).any():
        size = abs(seconds[late.argmax()]) / _LATEST
        typed = table.with_unit(key, "ms" if size < 1e3 else "us" if size < 1e6 else "ns")
        cause = f"too large a time for seconds; give its unit, as in {typed}"
        raise table.error(int(late.argmax()), cause)
    if column.assumption and _UNIX_SECONDS[0] < seconds[0] / table.factor(key) < _UNIX_SECONDS[1]:
        typed = table.with_unit(key, "s")
        raise table.error(0, f"these may be seconds, not {column.unit}; give {typed}")
    if column.unit:
        return
    if re.search(r"\bframe", words(table.source(key))):
        typed = table.with_unit(key, "25 Hz")
        raise table.error(None, f"frames are not seconds; give their rate, as in {typed}")
    if _SERIAL_DAYS[0] < seconds[0] < _SERIAL_DAYS[1] and 0 < np.ptp(seconds) < 1:
        typed = table.with_unit(key, "days")
        raise table.error(0, f"these may be a spreadsheet's dates; give {typed}, or (s)")
