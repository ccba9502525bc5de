"""A trace gives the same platoon however it was saved."""

import contextlib
import datetime
import gzip

import numpy as np
import pytest

from platoon_core.engine import simulate
from platoon_core.inputs.traces.trace import read_trace
from platoon_core.loading import load_scenario
from platoon_core.mobility.sources import open_source
from saved_forms import (
    ENCODINGS,
    LONG,
    PROFILE,
    TABLE_FORMS,
    WIDE,
    fcd,
    place,
    text,
    with_column,
    workbook,
    write,
)

MOMENTS = (0.0, 0.6, 1.999)
EXPECTED = np.array([[place(car, time) for car in (1, 2, 3)] for time in MOMENTS])


@pytest.fixture
def positions(tmp_path):
    def of(content):
        scenario = load_scenario(trace=write(tmp_path / "trace", content))
        with contextlib.closing(open_source(scenario)) as source:
            return np.array([source.at(time).position[:, :2] for time in MOMENTS])

    return of


def assert_is_the_profile(path):
    profile = read_trace(path, max_gap=2)
    assert np.column_stack([profile.times, profile.speeds]).tolist() == PROFILE[1:]


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_profile(tmp_path, form):
    assert_is_the_profile(write(tmp_path / "trace", TABLE_FORMS[form](PROFILE)))


@pytest.mark.parametrize("form", TABLE_FORMS)
@pytest.mark.parametrize("rows", [WIDE, LONG], ids=["wide", "long"])
def test_positions(positions, rows, form):
    assert positions(TABLE_FORMS[form](rows)) == pytest.approx(EXPECTED, abs=1e-9)


@pytest.mark.parametrize("form", ENCODINGS)
def test_fcd(positions, form):
    assert positions(ENCODINGS[form](fcd(LONG))) == pytest.approx(EXPECTED, abs=1e-9)


def test_gzipped_fcd(positions):
    assert positions(gzip.compress(fcd(LONG).encode())) == pytest.approx(EXPECTED)


def test_fcd_with_human_readable_times(positions):
    rows = with_column(LONG, 0, "time", "01:00:{:05.2f}".format)
    assert positions(fcd(rows)) == pytest.approx(EXPECTED)


def test_dates_in_a_workbook(positions):
    start = datetime.datetime(2024, 5, 1, 10)
    rows = with_column(LONG, 0, "Time", lambda time: start + datetime.timedelta(seconds=time))
    assert positions(workbook(Data=rows)) == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("title", "factor"),
    [("Speed (km/h)", 3.6), ("speed_kmh", 3.6), ("v in km/h", 3.6), ("MPH", 1 / 0.44704)],
)
def test_units_of_speed(tmp_path, title, factor):
    rows = with_column(PROFILE, 1, title, lambda speed: speed * factor)
    assert_is_the_profile(write(tmp_path / "trace", text(rows)))


@pytest.mark.parametrize(
    "header",
    [
        "Time,E1,N1,E2,N2,E3,N3",
        "t,car1_x,car1_y,car2_x,car2_y,car3_x,car3_y",
        "time [s],x_0 [m],y_0 [m],x_9 [m],y_9 [m],x_10 [m],y_10 [m]",
    ],
)
def test_names_of_wide_columns(positions, header):
    assert positions(text([header.split(","), *WIDE[1:]])) == pytest.approx(EXPECTED)


def test_a_row_of_units_with_none_for_time(tmp_path):
    header, *rows = with_column(PROFILE, 1, "speed", lambda speed: speed * 3.6)
    assert_is_the_profile(write(tmp_path / "trace", text([header, ["", "km/h"], *rows])))


def test_one_name_in_utf8_and_in_a_code_page(tmp_path, caplog):
    content = "time,car,x,y\n0,Zoë,0,0\n".encode() + "1,Zoë,9,0\n".encode("cp1252")
    assert list(read_trace(write(tmp_path / "trace", content), 2).by_name) == ["Zoë"]
    assert "line 3: not UTF-8, so read as Windows-1252" in caplog.text


def test_a_vague_heading_gives_way(positions):
    rows = [[*row, n or "id", n or "n"] for n, row in enumerate(LONG)]
    assert positions(text(rows)) == pytest.approx(EXPECTED)


def test_rows_grouped_by_vehicle_go_in_the_order_of_their_numbers(positions):
    rows = [LONG[0], *sorted(LONG[1:], key=lambda row: -row[1])]
    names = {1: "car9", 2: "car10", 3: "car11"}
    assert positions(text(with_column(rows, 1, "car", names.get))) == pytest.approx(EXPECTED)


def test_distance_along_the_road(positions):
    rows = with_column([row[:3] for row in LONG], 2, "position (km)", lambda x: x / 1e3)
    assert positions(text(rows)) == pytest.approx(EXPECTED * (1, 0))


@pytest.mark.parametrize("west", [16.84, 179.999], ids=["Hungary", "across the date line"])
def test_latitude_and_longitude(positions, west):
    # At 45° north on WGS 84, a degree is 78,847 m eastwards and 111,132 m northwards.
    rows = with_column(LONG, 2, "Lon", lambda x: (west + x / 78847 + 180) % 360 - 180)
    rows = with_column(rows, 3, "Lat (°)", lambda y: 45 + y / 111132)
    assert positions(text(rows)) == pytest.approx(EXPECTED - EXPECTED[0, 0], abs=1e-3)


def test_every_layout_gives_one_digest_and_another_drive_does_not(tmp_path):
    def digest(content):
        trace = write(tmp_path / "trace", content)
        return simulate(load_scenario(trace=trace, slots=60, arrival_rate=30)).digest

    same = [text(WIDE), fcd(LONG), workbook(Data=LONG), TABLE_FORMS["German dates"](LONG)]
    assert {digest(content) for content in same} == {digest(text(LONG))}
    assert digest(text(with_column(LONG, 2, "x", lambda x: 3 * x))) != digest(text(LONG))
