"""Dates and times of day, as seconds."""

import contextlib
import datetime
import re
from collections.abc import Sequence

import numpy as np

from platoon_core.support.arrays import Array
from platoon_core.support.errors import quoted

_DATE = r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})"
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s?([ap]m)?\s?(z|utc|[-+]\d\d:?\d\d)?"
_MOMENT = re.compile(rf"(?:{_DATE}(?:[t\s,]+|$))?(?:{_CLOCK})?", re.IGNORECASE | re.ASCII)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH = rf"(?P<month>{_MONTHS.replace(' ', '|')})[a-z]{{0,6}}"
_WITH_MONTH_NAME = [
    re.compile(rf"{start}[-, ]{{1,2}}(?P<year>\d{{4}})", re.IGNORECASE | re.ASCII)
    for start in (rf"(?P<day>\d\d?)[- ]{_MONTH}", rf"{_MONTH} (?P<day>\d\d?)")
]


class DateError(ValueError):
    """A cell that cannot be read as a date or a time of day, and its row."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(cause)
        self.row = row


def has_date(cell: str) -> bool:
    return bool(re.match(_DATE, _in_digits(cell)))


def to_seconds(cells: Sequence[str]) -> Array:
    """A column of dates or times of day, as seconds.

    Dates count from the earliest, and times of day from midnight.

    Whether the day or the month comes first is settled by the dates, or does not matter.
    """
    dated = has_date(cells[0])
    for row, cell in enumerate(cells):
        if has_date(cell) != dated:
            raise DateError(row, f"{quoted(cell)} is not in the form of {quoted(cells[0])}")
    readings: list[Array] = []
    errors = []
    for day_first in (True, False):
        try:
            seconds = np.array([_seconds(row, cell, day_first) for row, cell in enumerate(cells)])
        except DateError as error:
            errors.append(error)
        else:
            readings.append(np.round(seconds - dated * seconds.min(), 6))
    if not readings:
        raise max(errors, key=lambda error: error.row)
    differ = readings[0] != readings[-1]
    if differ.any() and not any("." in cell[:3] for cell in cells):  # 1.2.2024 is day first
        row = int(differ.argmax())
        raise DateError(row, f"{quoted(cells[row])} may be day or month first; write 2024-12-31")
    return readings[0]


def _in_digits(cell: str) -> str:
    """A date with its month in digits: 14-Mar-2024 and March 14, 2024 become 2024-3-14."""
    for pattern in _WITH_MONTH_NAME:
        if match := pattern.match(cell):
            month = _MONTHS.split().index(match["month"].lower()) + 1
            return f"{match['year']}-{month}-{match['day']}{cell[match.end() :]}"
    return cell


def _seconds(row: int, cell: str, day_first: bool) -> float:
    if match := _MOMENT.fullmatch(_in_digits(cell)):
        first, second, third, hour, minute, seconds, half, zone = match.groups()
        if hour and not first and not seconds:
            raise DateError(row, f"{quoted(cell)} may be hours or minutes first; write 0:01:30")
        with contextlib.suppress(ValueError):
            days = _days(first, second, third, day_first) if first else 0
            return 86400.0 * days + _time_of_day(hour, minute, seconds, half) - _offset(zone)
    raise DateError(row, f"{quoted(cell)} is not a date or a time of day")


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
