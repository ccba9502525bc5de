"""A table that can be read in two ways is read rightly, or says how it was read."""

import logging
from pathlib import Path

import pytest

from platoon_core.inputs.task_lists.task_list import listed_tasks, tasks_of
from platoon_core.loading import load_scenario
from platoon_core.support.errors import InputError
from reading import AT_ONE_SECOND, load, offered, positions, refusal
from saved_forms import LONG, fcd, text, write

BY_ID = "vehicle=vehicle (id)"


def table(x, y, metres=1):
    rows = ([time, car, a / metres, b / metres] for time, car, a, b in LONG[1:])
    return [["time", "vehicle", x, y], *rows]


def said(caplog, part):
    (message,) = (message for message in caplog.messages if part in message)
    return message


def owners(names, **settings):
    rows = "".join(f"0,{name},8\n" for name in names)
    tasks = write(Path("tasks"), f"time,vehicle,size\n{rows}")
    scenario = load(text(LONG), tasks=tasks, **settings)
    schedules = listed_tasks(scenario)
    assert schedules == [tasks_of(scenario, vehicle) for vehicle in range(3)]
    return [vehicle for vehicle, schedule in enumerate(schedules) if schedule]


def test_indices_that_are_also_the_traces_names(caplog):
    assert owners("12") == [1, 2]
    assert owners("12", **offered(said(caplog, "read as index 1"), "task_columns")) == [0, 1]


@pytest.mark.parametrize(("names", "columns"), [("01", ""), ("12", "vehicle=vehicle (index)")])
def test_plain_indices_get_no_warning(caplog, names, columns):
    assert owners(names, task_columns=columns) == list(map(int, names))
    assert "read as index" not in caplog.text


def test_a_refusal_of_tasks_keeps_the_whole_platoon():
    with pytest.raises(InputError, match="The platoon is '1', '2', '3'") as raised:
        owners("13")
    assert owners("13", **offered(str(raised.value), "task_columns")) == [0, 2]
    with pytest.raises(InputError, match=r"'7' is not the name of a vehicle\. The platoon is"):
        owners("7", task_columns=BY_ID)


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (text(table("x", "y", 0.3048)), "x=x (ft)"),
        (text(table("East", "North", 0.3048)), "y=North (ft)"),
        (text(table("x (ft)", "y", 0.3048)), ""),
        (fcd(table("x", "y", 0.3048)), "x=x (ft),y=y"),
    ],
    ids=["x", "north", "heading", "fcd"],
)
def test_a_unit_on_one_axis_holds_for_both(caplog, content, columns):
    assert positions(content, trace_columns=columns) == pytest.approx(AT_ONE_SECOND, abs=1e-4)
    assert "so read in ft" in caplog.text


def test_metres_beside_kilometres_stay(caplog):
    rows = [["time", "car", "x (km)", "y"], *([t, car, x / 1e3, y] for t, car, x, y in LONG[1:])]
    assert positions(text(rows)) == pytest.approx(AT_ONE_SECOND)
    assert "y=y (km)" in said(caplog, "so read in m")


@pytest.mark.parametrize("other", ["z", "longitudinal"])
def test_x_alone_beside_another_coordinate(caplog, other):
    content = text(table("x", other))
    assert positions(content) == pytest.approx(AT_ONE_SECOND * (1, 0))
    settings = offered(said(caplog, "alone is the distance"), "trace_columns")
    caplog.clear()
    assert positions(content, **settings) == pytest.approx(AT_ONE_SECOND)
    positions(content, trace_columns="position=x")
    assert "alone" not in caplog.text


@pytest.mark.parametrize(("lane", "warned"), [("e0_1", False), ("e1_0", True)])
def test_a_position_on_several_edges(caplog, lane, warned):
    load(f"time,car,pos,lane\n0,a,30,{lane}\n0,b,0,e0_0\n1,a,50,{lane}\n1,b,20,e0_0\n")
    assert ("several edges" in caplog.text) == warned


def test_the_reading_is_said_unless_the_table_leaves_nothing_open(caplog):
    caplog.set_level(logging.INFO, "platoon_core")
    load("time (s),speed (m/s)\n0,20\n1,20\n")
    assert not caplog.messages
    load("time (s),speed,lead_pos\n0,20,0\n1,20,20\n")
    assert [record.levelno for record in caplog.records] == [logging.INFO]
    assert "time from 'time (s)' (s), speed from 'speed' (m/s, assumed)" in caplog.text
    assert "not read: 'lead_pos'" in caplog.text


def test_a_unit_column_is_warned_of(caplog):
    load("time,speed,unit\n0,30,km/h\n1,30,km/h\n")
    load_scenario(tasks=write(Path("tasks"), "time,vehicle,size,unit\n0,1,50,kB\n"))
    assert caplog.text.count("ignoring 'unit'") == 2


@pytest.mark.parametrize("top", ["# speed in km/h\ntime,speed", "time,speed\n# speed [km/h]"])
def test_a_unit_in_a_comment_is_offered(caplog, top):
    content = f"{top}\n0,36\n1,36\n"
    load(content)
    assert positions(content, **offered(said(caplog, "comment"), "trace_columns"))[0, 0] == 10


def test_pixels_need_their_size():
    content = text(table("x_px", "y_px", 0.1))
    assert "unknown unit 'px'" in refusal(content, trace_columns="x=x_px,y=y_px")
    settings = offered(refusal(content).replace("METRES_PER_PIXEL", "0.1"), "trace_columns")
    assert positions(content, **settings) == pytest.approx(AT_ONE_SECOND)


@pytest.mark.parametrize("titles", ["lat_e7,lon_e7", "latitudeE7,longitudeE7", "lat,lon"])
def test_scaled_degrees_are_offered(titles):
    rows = (f"{t},{car},{450009000 - 2700 * car},75000000\n" for t in (0, 1) for car in (0, 1))
    content = f"time,car,{titles}\n{''.join(rows)}"
    message = refusal(content)
    assert "(1e-7 deg)" in message
    found = positions(content, **offered(message[message.rindex("trace_col") :], "trace_columns"))
    assert found[0, 1] - found[1, 1] == pytest.approx(30, abs=0.1)


def test_columns_written_as_a_mapping_are_given_their_form():
    write(Path("drive"), text(table("Ost", "Nord")))
    file = write(Path("s.yaml"), "trace: drive\ntrace_columns:\n  x: Ost (m)\n  y: Nord\n")
    with pytest.raises(InputError, match="not nested") as raised:
        load_scenario(file)
    write(file, "trace: drive\n" + str(raised.value).partition("; write ")[2])
    assert load_scenario(file).trace_columns == "x=Ost (m),y=Nord"
