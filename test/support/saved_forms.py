"""Small clean tables, and the ways in which people save them."""

import datetime
import io
from collections.abc import Callable

import openpyxl

Rows = list[list]  # the header, then the data

TIMES = [step / 4 for step in range(9)]


def place(car: int, time: float) -> list[float]:
    return [100 - 20 * car + (10 + car) * time, 3.5 * car]


PROFILE = [["time", "speed"], *([time, 10 + 2.5 * time] for time in TIMES)]
WIDE = [
    ["time", "x1", "y1", "x2", "y2", "x3", "y3"],
    *([time, *place(1, time), *place(2, time), *place(3, time)] for time in TIMES),
]
LONG = [
    ["time", "vehicle", "x", "y"],
    *([time, car, *place(car, time)] for time in TIMES for car in (1, 2, 3)),
]
TASKS = [["time", "vehicle", "size"], [0.0, 0, 80000], [0.013, 2, 160000], [0.25, 1, 4000]]
SLOT = {
    "name": "Köln",
    "parameters": {
        "slot_duration": 1e-3,
        "bandwidth": 2e7,
        "max_power": 3.0,
        "noise_density": 4e-21,
        "csi_error_variance": 1e-16,
        "outage_probability": 0.1,
        "max_frequency": 1e9,
        "cycles_per_bit": [40, 50],
        "energy_coefficient": [1e-27, 2e-27],
        "lyapunov_weight": 1e-8,
    },
    "queue": [50000, 0],
    "energy_queue": [0.0, 0.25],
    "gain": [[0.0, 1e-6], [2e-7, 0.0]],
}


def text(rows: Rows, delimiter: str = ",", cell: Callable[[object], str] = str) -> str:
    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


def workbook(**sheets: Rows) -> bytes:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def fcd(rows: Rows) -> str:
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', "<!-- Köln -->", "<fcd-export>"]
    for time in sorted({row[0] for row in rows[1:]}):
        cars = [f'<vehicle id="{n}" x="{x}" y="{y}"/>' for t, n, x, y in rows[1:] if t == time]
        lines += [f'<timestep time="{time}">', *cars, "</timestep>"]
    return "\n".join([*lines, "</fcd-export>\n"])


def with_column(rows: Rows, index: int, title: str, change: Callable) -> Rows:
    column = [title, *(change(row[index]) for row in rows[1:])]
    return [[*row[:index], new, *row[index + 1 :]] for row, new in zip(rows, column, strict=True)]


def write(path, content: str | bytes):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def _dated(rows: Rows, spell: Callable[[datetime.datetime], object]) -> Rows:
    start = datetime.datetime(2024, 12, 31, 23, 59, 59)
    return with_column(rows, 0, "time", lambda t: spell(start + datetime.timedelta(seconds=t)))


def _date_beside_time(rows: Rows) -> Rows:
    moments = _dated(rows, lambda moment: str(moment).split())[1:]
    return [["Date", *rows[0]], *([*moment, *rest] for moment, *rest in moments)]


def _decimal_comma(cell: object) -> str:
    return str(cell).replace(".", ",")


ENCODINGS: dict[str, Callable[[str], str | bytes]] = {
    "byte-order mark": lambda clean: clean.encode("utf-8-sig"),
    "UTF-16": lambda clean: clean.encode("utf-16"),
    "UTF-16 without a mark": lambda clean: clean.encode("utf-16-le"),
    "big-endian UTF-16": lambda clean: f"\ufeff{clean}".encode("utf-16-be"),
    "Windows code page": lambda clean: clean.encode("cp1252"),
    "CRLF": lambda clean: clean.replace("\n", "\r\n"),
    "CR": lambda clean: clean.replace("\n", "\r"),
    "empty lines": lambda clean: "\n" + clean.replace("\n", "\n \n"),
    "no last line end": lambda clean: clean.rstrip(),
}

TABLE_FORMS: dict[str, Callable[[Rows], str | bytes]] = {
    **{
        name: lambda rows, save=save: save("Fahrt nach Köln\n" + text(rows))
        for name, save in ENCODINGS.items()
    },
    "tabs": lambda rows: text(rows, "\t"),
    "tabs and decimal commas": lambda rows: text(rows, "\t", _decimal_comma),
    "semicolons and decimal commas": lambda rows: text(rows, ";", _decimal_comma),
    "semicolons and points": lambda rows: text(rows, ";"),
    "quoted decimal commas": lambda rows: text(rows, ",", lambda c: f'"{_decimal_comma(c)}"'),
    "aligned with spaces": lambda rows: text(rows, " ", lambda cell: f"{cell:>9}"),
    "padded cells": lambda rows: text(rows, " , "),
    "upper case": lambda rows: text(rows).upper(),
    "columns reversed": lambda rows: text([row[::-1] for row in rows]),
    "a column of row numbers": lambda rows: text([[n or "", *row] for n, row in enumerate(rows)]),
    "a title like a header": lambda rows: "Speed over time\nby us\nin May\n" + text(rows),
    "metadata": lambda rows: "Date,Time,Car\n2024-05-01,10:00,Golf\n\n" + text(rows),
    "Excel's sep line": lambda rows: "sep=;\n" + text(rows, ";"),
    "comments": lambda rows: text(rows).replace("\n", "\n# wet, windy\n"),
    "ruled": lambda rows: text(rows).replace("\n", "\n---,---\n", 1),
    "fenced": lambda rows: f"```csv\n{text(rows)}```\n",
    "rows of separators": lambda rows: text(rows).replace("\n", "\n,,,\n"),
    "trailing separators": lambda rows: text(rows).replace("\n", ",,\n"),
    "two files joined": lambda rows: text(rows[:3]) + "\ufeff" + text([rows[0], *rows[3:]]),
    "time (ms)": lambda rows: text(with_column(rows, 0, "Time (ms)", lambda t: t * 1e3)),
    "time_ms": lambda rows: text(with_column(rows, 0, "time_ms", lambda t: t * 1e3)),
    "timeMs": lambda rows: text(with_column(rows, 0, "timeMs", lambda t: t * 1e3)),
    "time, ms": lambda rows: text(with_column(rows, 0, "time, ms", lambda t: t * 1e3), ";"),
    "a row of units": lambda rows: text(
        [rows[0], ["[ms]", *[""] * 6][: len(rows[0])], *([t * 1e3, *r] for t, *r in rows[1:])]
    ),
    "a late origin": lambda rows: text(with_column(rows, 0, "time", lambda t: t + 430.1)),
    "a negative origin": lambda rows: text(with_column(rows, 0, "time", lambda t: t - 1)),
    "Unix time": lambda rows: text(with_column(rows, 0, "timestamp", lambda t: t + 1.7e9 + 0.1)),
    "ISO dates": lambda rows: text(_dated(rows, lambda moment: moment.isoformat() + "+01:00")),
    "German dates": lambda rows: text(_dated(rows, "{:%d.%m.%Y %H:%M:%S,%f}".format), ";"),
    "American dates": lambda rows: text(_dated(rows, "{:%m/%d/%Y %I:%M:%S.%f %p}".format)),
    "month names": lambda rows: text(_dated(rows, "{:%d-%b-%Y %H:%M:%S.%f}".format)),
    "month names first": lambda rows: text(_dated(rows, "{:%B %d, %Y %H:%M:%S.%f}".format), ";"),
    "days": lambda rows: text(with_column(rows, 0, "time (days)", lambda t: 45365.4 + t / 86400)),
    "times of day": lambda rows: text(with_column(rows, 0, "time", "10:15:{:07.4f}".format)),
    "a column of dates": lambda rows: text(_date_beside_time(rows)),
    "workbook": lambda rows: workbook(Data=rows),
    "workbook with notes": lambda rows: workbook(Notes=[["Ours"]], Data=[["Drive"], [], *rows]),
}
