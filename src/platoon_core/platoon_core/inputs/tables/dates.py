"""Dates and times of day, as seconds."""

import contextlib
import datetime
import re

import numpy as np

from platoon_core.inputs.tables.table import Table
from platoon_core.support.arrays import Array
from platoon_core.support.errors import quoted

_DATE = r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})"
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s?([ap]m)?\s?(z|utc|[-+]\d\d:?\d\d)?"
_MOMENT = re.compile(rf"(?:{_DATE}(?:[-t\s,/_]+|$))?(?:{_CLOCK})?", re.IGNORECASE | re.ASCII)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH = rf"(?P<month>{_MONTHS.replace(' ', '|')})[a-z]{{0,6}}"
_WITH_MONTH_NAME = [
    re.compile(rf"{start}[-, ]{{1,2}}(?P<year>\d{{4}})", re.IGNORECASE | re.ASCII)
    for start in (rf"(?P<day>\d\d?)[- ]{_MONTH}", rf"{_MONTH} (?P<day>\d\d?)")
]


def has_date(cell: str) -> bool:
    return bool(re.match(_DATE, _in_digits(cell)))


def to_seconds(table: Table, cells: list[str], model: str) -> Array:
    """A column of dates or times of day in the form of `model`, as seconds; NaN for a faulty cell.

    Dates count from the earliest, and times of day from midnight.

    Whether the day or the month comes first is settled by the dates, or does not matter.
    """
    dated = has_date(model)
    tried = {way: np.array([_seconds(c, way, dated) for c in cells]) for way in table.day_first}
    fewest = min(np.isnan(each).sum() for each in tried.values())
    table.day_first = [way for way, each in tried.items() if np.isnan(each).sum() == fewest]
    readings = [tried[way] for way in table.day_first]
    readings = [np.round(each - dated * np.fmin.reduce(each), 6) for each in readings]
    differ = np.nan_to_num(readings[0]) != np.nan_to_num(readings[-1])
    if differ.any() and not any("." in cell[:3] for cell in cells):  # 1.2.2024 is day first
        row = int(differ.argmax())
        raise table.error(row, f"{quoted(cells[row])} may be day or month first; write 2024-12-31")
    for row in np.flatnonzero(np.isnan(readings[0])).tolist():
        table.reject(row, _cause(cells[row], model) if cells[row] else "no time")
    return readings[0]


def _cause(cell: str, model: str) -> str:
    if has_date(cell) != has_date(model):
        return f"{quoted(cell)} is not in the form of {quoted(model)}"
    if (clock := re.fullmatch(_CLOCK, cell, re.IGNORECASE)) and not clock[3]:
        return f"{quoted(cell)} may be hours or minutes first; write 0:01:30"
    return f"{quoted(cell)} is not a date or a time of day"


def _in_digits(cell: str) -> str:
    """A date with its month in digits: 14-Mar-2024 and March 14, 2024 become 2024-3-14."""
    for pattern in _WITH_MONTH_NAME:
        if match := pattern.match(cell):
            month = _MONTHS.split().index(match["month"].lower()) + 1
            return f"{match['year']}-{month}-{match['day']}{cell[match.end() :]}"
    return cell


def _seconds(cell: str, day_first: bool, dated: bool) -> float:
    if match := _MOMENT.fullmatch(_in_digits(cell)):
        first, second, third, hour, minute, seconds, half, zone = match.groups()
        if bool(first) == dated and (first or seconds):
            with contextlib.suppress(ValueError):
                days = _days(first, second, third, day_first) if first else 0
                return 86400.0 * days + _time_of_day(hour, minute, seconds, half) - _offset(zone)
    return np.nan


def _days(first: str, second: str, third: str, day_first: bool) -> int:
    if len(first) == 4:
        year, month, day = first, second, third
    else:
        year, month, day = (third, second, first) if day_first else (third, first, second)
    century = 2000 if len(year) <= 2 else 0
    date = datetime.date(century + int(year), int(month), int(day))
    return (date - datetime.date(2020, 1, 1)).days  # near today, so microseconds survive a float


def _time_of_day(hour: str | None, minute: str, seconds: str | None, half: str | None) -> float:
    if not hour:
        return 0.0
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    rest = float((seconds or "0").replace(",", "."))
    if hours > 24 or int(minute) > 59 or rest >= 61:
        raise ValueError("no such time of day")
    return 3600 * hours + 60 * int(minute) + rest


def _offset(zone: str | None) -> int:
    if not zone or zone[0] not in "+-":
        return 0
    return int(zone[0] + "1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:]))
