"""A trace that is wrong, ambiguous or past a limit is refused with its file, line and cause."""

import gzip
import io
import re
import zipfile

import pytest

from platoon_core.inputs.tables.layout import MAX_COLUMNS, MAX_TITLE_ROWS
from platoon_core.inputs.text import MAX_FILE_BYTES, MAX_LINES
from platoon_core.loading import load_scenario
from platoon_core.support.errors import InputError
from saved_forms import LONG, PROFILE, fcd, text, workbook, write

WRONG = {
    "backwards": ("time,speed\n0,1\n\n2,1\n1,1\n", 5, "time runs backwards, after line 4"),
    "backwards for one car": ("time,car,x,y\n1,a,0,0\n0,b,0,0\n0,a,0,0\n", 4, "for vehicle 'a'"),
    "a time twice": ("time,x1,y1\n0,0,0\n0,1,0\n", 3, "the same time comes twice"),
    "no time": ("time,speed\n0,1\n,1\n", 3, "no time"),
    "no vehicle": ("time,car,x,y\n0,,1,1\n", 2, "no vehicle"),
    "no positions": ("Drive\ntime,vehicle,speed\n0,a,1\n", 2, "no positions"),
    "half a position": ("time,x1,y1,x2\n0,1,1,1\n", 1, "no positions for car 2"),
    "blank positions": ("time,car,x,y\n0,a,,\n1,a,,\n", 2, "all blank"),
    "a column twice": ("time,speed,Speed\n0,1,2\n1,1,2\n", 1, "two columns give speed"),
    "no header": ("0,1\n1,2\n", 1, "no header"),
    "empty": ("", 1, "the file is empty"),
    "no rows": ("time,speed\n", 1, "no rows"),
    "a word": ("time,speed\n0,1\n1,fast\n", 3, "'fast' is not a number"),
    "infinity": ("time,speed\n0,1\n1,1e999\n", 3, "too large"),
    "a negative speed": ("time,speed\n0,1\n1,-1\n", 3, "outside 0 to 200"),
    "a long blank": ("time,speed\n0,1\n1,\n2,\n3,1\n", 3, "longer than max_gap"),
    "an unknown unit": ("time,speed (knots)\n0,1\n1,1\n", 1, "unknown unit"),
    "bare milliseconds": ("time,speed\n1700000000000,1\n1700000000100,1\n", 2, "time (ms)"),
    "bare days": ("time,speed\n45365.41667,1\n45365.41668,1\n", 2, 'time=time (days)", or (s)'),
    "commas for both": ("time,speed\n0,1\n1,2,5\n", 3, "decimal commas need semicolons"),
    "thousands or decimals": ("time\tspeed\n0\t1\n1,500\t1\n", 3, "ambiguous"),
    "two decimal marks": ("time;speed\n0,5;1\n1;2.5\n", 3, "ambiguous"),
    "day or month": ("time,speed\n01/02/2024,1\n01/03/2024,1\n", 3, "day or month first"),
    "hours or minutes": ("time,speed\n01:30,1\n01:31,1\n", 2, "hours or minutes first"),
    "no such day": ("time,speed\n2023-02-28,1\n2023-02-29,1\n", 3, "not a date"),
    "a padded date": ("time,speed\n1:00:00" + " " * 100_000 + "x,1\n", 2, "not a date"),
    "a date left out": ("time,speed\n2024-05-01 10:00:00,1\n10:00:01,1\n", 3, "not in the form"),
    "two spellings": ("time,car,x,y\n0,Golf,0,0\n1,GOLF,0,0\n", 3, "may or may not be"),
    "metres as degrees": ("time,car,lat,lon\n0,a,47,16\n1,a,470,16\n", 3, "in degrees"),
    "cut short": ("time,car,x,y\n0,a,0,0\n1,a,1", 3, "cut short"),
    "an open quote": ('time,speed,note\n0,1,\n1,1,"wet\n2,1,\n', 3, "quote is left open"),
    "cut UTF-16": ("time,speed\n0,1\n1,1".encode("utf-16")[:-1], 3, "cut short"),
    "binary": (b"time,speed\n\x00\x01", 2, "binary"),
    "cut XML": (fcd(LONG)[:125], 6, "bad XML"),
    "other XML": ("<routes/>", 1, "--fcd-output"),
    "FCD without x": ('<a>\n<timestep time="0">\n<vehicle id="a"/>', 3, "without 'x', 'y'"),
    "an XML entity": ('<!DOCTYPE a [\n<!ENTITY b "c">]><a>&b;</a>', 2, "entities"),
    "too many titles": ("title\n" * MAX_TITLE_ROWS + text(PROFILE), 1, "first 100 rows"),
    "too many columns": ("time,speed\n0,1" + "," * MAX_COLUMNS, 2, "limit of 2000 columns"),
}


def refusal(path, **settings):
    with pytest.raises(InputError) as raised:
        load_scenario(trace=path, **settings)
    return str(raised.value)


@pytest.mark.parametrize("case", WRONG)
def test_wrong_trace(tmp_path, case):
    content, line, cause = WRONG[case]
    path = write(tmp_path / "drive.csv", content)
    assert re.match(rf"{re.escape(str(path))}, line {line}: .*{re.escape(cause)}", refusal(path))


def test_a_workbook_names_its_row(tmp_path):
    book = workbook(Data=[["Drive"], ["time", "speed"], [0, 1], [], [1, "fast"]])
    assert "drive.xlsx, line 5: 'speed': 'fast'" in refusal(write(tmp_path / "drive.xlsx", book))


def test_wrong_containers(tmp_path):
    path = tmp_path / "drive"
    assert "cannot be read" in refusal(path)
    assert "cannot be read" in refusal(tmp_path)
    assert "keep one" in refusal(write(path, workbook(Monday=PROFILE, Tuesday=PROFILE)))
    assert "not a readable .xlsx" in refusal(write(path, workbook(Data=PROFILE)[:-50]))
    assert "save it as .xlsx" in refusal(write(path, b"\xd0\xcf\x11\xe0"))
    assert "damaged gzip" in refusal(write(path, gzip.compress(text(LONG).encode())[:-20]))


def changed_sheet(change):
    changed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Data=PROFILE))) as book,
        zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        for name in book.namelist():
            copy.writestr(name, change(book.read(name)) if "sheet1" in name else book.read(name))
    return changed.getvalue()


def test_an_entity_in_a_workbook(tmp_path):
    book = changed_sheet(lambda sheet: b'<!DOCTYPE a [<!ENTITY b "c">]>' + sheet)
    assert "Entities" in refusal(write(tmp_path / "drive.xlsx", book))


def test_the_size_limit_holds_before_and_after_unpacking(tmp_path):
    path = tmp_path / "drive"
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert "limit of 128 MiB" in refusal(path)
    assert "limit of 128 MiB" in refusal(write(path, gzip.compress(bytes(2**20)) * 129))
    assert "limit of 128 MiB" in refusal(write(path, changed_sheet(lambda _: bytes(2**27))))


def test_the_limit_of_lines(tmp_path):
    path = write(tmp_path / "drive", text(PROFILE) + "\n" * MAX_LINES)
    assert "limit of 4,000,000 lines" in refusal(path)


def test_the_limit_of_vehicles(tmp_path):
    rows = [LONG[0], *([time, car, car, 0] for time in (0, 1) for car in range(65))]
    path = write(tmp_path / "drive", text(rows))
    assert "65 vehicles, over the limit of 64" in refusal(path)
    assert load_scenario(trace=path, vehicles=64).vehicles == 64
    assert load_scenario(trace=path, vehicle_ids="64, 3").vehicles == 2


def test_settings_that_do_not_fit_the_trace(tmp_path):
    path = write(tmp_path / "drive", text(LONG))
    assert re.match(r"start_time: .* lasts only 2 s", refusal(path, start_time=2))
    assert re.match(r"slots: .* only 1500 from 0.5 s", refusal(path, start_time=0.5, slots=1501))
    assert re.match(r"vehicles: .* has only 3", refusal(path, vehicles=4))
    assert refusal(path, vehicle_ids="1, 22").endswith("no vehicle '22'; did you mean '2'?")
