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
    """A table's times in seconds, and whether they were dates, which count from the earliest.

    A faulty row's time is NaN.
    """
    role = "time" if table.has("time") else "date"
    cells = table.cells((role, None))
    model = next((cell for cell in cells if re.search(r"\d", cell)), "")
    if ":" in model and table.has("date") and not dates.has_date(model):
        days = (day.removesuffix(" 00:00:00") for day in table.cells(("date", None)))
        cells = [day and clock and f"{day} {clock}" for day, clock in zip(days, cells, strict=True)]
        model = next(filter(None, cells), model)
    is_clock = ":" in model or dates.has_date(model)
    seconds = dates.to_seconds(table, cells, model) if is_clock else _numbers(table, role)
    if np.isnan(seconds).all():
        raise table.too_little("no time")
    return seconds, dates.has_date(model)


def _numbers(table: Table, role: str) -> Array:
    seconds = table.numbers(role)
    if table.detail("nanoseconds") and re.search(r"\bsecs?$", words(table.source((role, None)))):
        seconds += table.detail_numbers("nanoseconds") / 1e9 * (seconds % 1 == 0)  # a ROS stamp
    for row in np.flatnonzero(~(np.abs(seconds) <= _LATEST)).tolist():
        size, seconds[row] = abs(seconds[row]) / _LATEST, np.nan
        typed = table.with_unit((role, None), "ms" if size < 1e3 else "us" if size < 1e6 else "ns")
        cause = f"too large a time for seconds; give its unit, as in {typed}"
        table.reject(row, "no time" if np.isnan(size) else cause)
    if len(known := seconds[~np.isnan(seconds)]):
        _refuse_a_doubtful_unit(table, role, known)
    in_days = table.column(role).unit == "days"
    return seconds.round(3) if in_days else seconds  # a spreadsheet keeps milliseconds


def _refuse_a_doubtful_unit(table: Table, role: str, seconds: Array) -> None:
    key, column = (role, None), table.column(role)
    like_unix = _UNIX_SECONDS[0] < seconds[0] / table.factor(key) < _UNIX_SECONDS[1]
    # NGSIM's milliseconds have ten digits at Peachtree, but its frames are 0.1 s apart.
    if column.assumption and like_unix and (np.diff(np.unique(seconds)) < 0.05).any():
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
