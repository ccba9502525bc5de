"""Any table can be read without editing it, and a refusal says what to type."""

import re
from pathlib import Path

import pytest

from platoon_core.engine import simulate
from platoon_core.inputs.task_lists.task_list import listed_tasks, tasks_of
from platoon_core.loading import load_scenario
from platoon_core.support.errors import InputError
from reading import AT_ONE_SECOND, load, offered, positions, refusal
from saved_forms import LONG, TABLE_FORMS, WIDE, fcd, text, with_column, workbook, write

FOREIGN = [["Zeit", "Wagen", "Ost", "Nord"], *LONG[1:]]
NAMES = "time=Zeit,vehicle=Wagen,x=Ost,y=Nord"
NUMBERS = "time=1,vehicle=2,x=3,y=4"
FORMS = ["UTF-16", "tabs", "semicolons and decimal commas", "aligned with spaces", "workbook"]


@pytest.mark.parametrize("form", [*FORMS, "metadata", "ruled", "comments", "trailing separators"])
@pytest.mark.parametrize("columns", [NAMES, NUMBERS, "t = zeit; car = 2; x = OST (m); y = Nord"])
def test_by_heading_or_number(form, columns):
    found = positions(TABLE_FORMS[form](FOREIGN), trace_columns=columns)
    assert found == pytest.approx(AT_ONE_SECOND)


@pytest.mark.parametrize("form", FORMS)
def test_without_a_header_no_row_is_lost(form):
    content = TABLE_FORMS[form]([row for row in LONG[1:] if row[0] in (0, 1)])
    assert positions(content, trace_columns=NUMBERS) == pytest.approx(AT_ONE_SECOND)
    assert re.search(r'no header, and the first row is .*:="time=NUMBER,', refusal(content))


@pytest.mark.parametrize(
    ("title", "source", "per_second"),
    [
        ("Zeit", "Zeit (ms)", 1e3),
        ("Zeit [ms]", "Zeit [ms]", 1e3),
        ("Zeit [ms]", "Zeit", 1e3),
        ("Zeit [ms]", "1", 1e3),
        ("Zeit_ms", "Zeit_ms", 1e3),
        ("Zeit, ms", "Zeit, ms", 1e3),
        ("Zeit (wrong)", "Zeit (wrong) (ms)", 1e3),
        ("frame", "frame (25 Hz)", 25),
        ("frame", "frame (0.04 s)", 25),
    ],
)
def test_units(title, source, per_second):
    content = text(with_column(LONG, 0, title, lambda time: time * per_second), ";")
    assert positions(content, trace_columns=f"time={source}") == pytest.approx(AT_ONE_SECOND)


def test_a_typed_unit_wins_over_a_row_of_units():
    content = text([FOREIGN[0], ["s", "", "km", "m"], *FOREIGN[1:]])
    columns = NAMES.replace("Ost", "Ost (m)")
    assert positions(content, trace_columns=columns) == pytest.approx(AT_ONE_SECOND)


def test_a_wide_table_headed_by_numbers():
    content = text([["when", 7, 8, 9], *(row[:1] + row[1::2] for row in WIDE[1:])])
    found = positions(content, trace_columns="time=when,x1=2,x2=3,x3=4")
    assert found == pytest.approx(AT_ONE_SECOND * (1, 0))


def test_named_positions_win_over_recognised_ones():
    content = text([[*LONG[0], "s"], *([*row, 2 * row[2]] for row in LONG[1:])])
    assert positions(content, trace_columns="position=s") == pytest.approx(AT_ONE_SECOND * (2, 0))


def test_a_named_speed_makes_a_profile():
    content = "time,x1,x2,v1\n0,30,0,10\n2,50,20,10\n"
    assert positions(content, trace_columns="speed=v1")[0].tolist() == [10, 0]


def test_a_refusal_lists_the_headings_the_roles_and_an_argument_that_works():
    content = text([["stamp_posix", "agent_id", "x", "y"], *LONG[1:]])
    message = refusal(content)
    assert "no column for time or vehicle" in message
    assert "The headings are 'stamp_posix', 'agent_id', 'x', 'y'" in message
    assert positions(content, **offered(message, "trace_columns")) == pytest.approx(AT_ONE_SECOND)


@pytest.mark.parametrize(
    "rows",
    [
        [["time", "agent_id", "x", "speed"], *LONG[1:]],
        [["time", "car", "x", "y_est"], *LONG[1:]],
        [[*row, row[2] if n else "X"] for n, row in enumerate(LONG)],
        with_column(LONG, 0, "time", lambda time: 1.7e15 + time * 1e6),
    ],
    ids=["several cars are no profile", "x is not alone", "two columns", "microseconds"],
)
def test_other_refusals_offer_an_argument_that_works(rows):
    found = positions(text(rows), **offered(refusal(text(rows)), "trace_columns"))
    assert found[:, 0] == pytest.approx(AT_ONE_SECOND[:, 0])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("time", "expected role=heading"),
        ("hour=Zeit", "'hour' is not a role; use time,"),
        ("size=Zeit", "'size' is not a role"),
        ("time=Zeit,t=Ost", "'t' is given twice"),
        ("time_ms=Zeit", "put the unit last"),
        ("time=Zeet", "no column 'Zeet' among 'Zeit', 'Wagen', 'Ost', 'Nord'; did you mean 'Zeit'"),
        ("time=0", "numbered 1 to 4"),
        ("time=5", "numbered 1 to 4"),
        ("time=Zeit,vehicle=Wagen", 'trace_columns:="time=Zeit,vehicle=Wagen,x=HEADING,y=HEADING"'),
        (NAMES + " (ells)", "unknown unit 'ells'"),
    ],
)
def test_a_wrong_naming(columns, cause):
    assert cause in refusal(text(FOREIGN), trace_columns=columns)


def test_advice_for_one_coordinate_keeps_the_other():
    content = text([["time", "car", "Ost", "north_pos"], *LONG[1:]])
    settings = offered(refusal(content, trace_columns="x=Ost"), "trace_columns")
    assert positions(content, **settings) == pytest.approx(AT_ONE_SECOND)


def test_frames_need_their_rate():
    content = text([["frame", *LONG[0][1:]], *LONG[1:]])
    assert "frames are not seconds" in refusal(content, trace_columns="time=frame")


def test_fcd_takes_only_positions():
    assert "for FCD, trace_columns names" in refusal(fcd(LONG), trace_columns="time=t")


def bits_by_vehicle(content, **settings):
    scenario = load_scenario(tasks=write(Path("tasks"), content), **{"vehicles": 2, **settings})
    schedules = listed_tasks(scenario)
    assert schedules == [tasks_of(scenario, vehicle) for vehicle in range(scenario.vehicles)]
    return [[task.bits for tasks in each.values() for task in tasks] for each in schedules]


def task_refusal(content, **settings):
    with pytest.raises(InputError) as raised:
        bits_by_vehicle(content, **settings)
    return str(raised.value)


@pytest.mark.parametrize("vehicle", ["1", "vehicle_1", "b"])
def test_tasks_without_a_vehicle_go_to_one(vehicle):
    content = "id,Start,Payload\n70,0,2\n71,0.5,0.1234567\n"
    columns = f"time=Start,size=Payload (kB),vehicle=always {vehicle}"
    assert bits_by_vehicle(content, task_columns=columns, vehicle_ids="a,b") == [[], [16000, 988]]


def test_tasks_without_a_vehicle_are_told_how():
    assert "vehicle=always 0 gives all tasks" in task_refusal("time,size\n0,8\n")


def test_tasks_by_number():
    content = workbook(Data=[[3, 1, 0], [5, 0, 0.5]])
    columns = "time=3,vehicle=2,size=1 (4 KiB)"
    assert bits_by_vehicle(content, task_columns=columns) == [[5 * 2**15], [3 * 2**15]]


@pytest.mark.parametrize("names", [("n8", "n16"), (1, 2)])
def test_tasks_of_vehicles_with_their_own_names(names):
    content = "time,vehicle,size\n0,{},8\n0,{},16\n".format(*names)
    settings = offered(task_refusal(content), "vehicle_ids", "task_columns")
    assert bits_by_vehicle(content, **settings) == [[8], [16]]


def test_what_a_task_table_says_in_vain_is_said(caplog):
    bits_by_vehicle("time,vehicle,size,Max delay (ms),cpu_cycles,note\n0,0,8,20,1e6,x\n")
    assert [message.partition(": ")[2] for message in caplog.messages] == [
        "ignoring 'Max delay (ms)'; task_columns can name a deadline",
        "ignoring cycles, without pieces:=1",
    ]


def test_small_sizes_without_a_unit_are_said(caplog):
    bits_by_vehicle("time,vehicle,Payload\n0,0,80\n0,0,270\n", task_columns="size=Payload")
    assert "no unit, so they are 80 to 270 bits" in caplog.text


def test_a_run_folder_replays_with_its_namings():
    header = ["Time since the start: s", "Wagen #", "Ost, along the road", "Nord"]
    scenario = load(
        text([header, *LONG[1:]], ";"),
        trace_columns="time={} (s),vehicle={},x={},y={}".format(*header),
        tasks=write(Path("tasks"), "0.01,70\n0.02,90\n"),
        task_columns="time=1,size=2 (kbit),vehicle=always 2",
        arrival_rate=0,
        slots=50,
        output="run",
    )
    first, again = simulate(scenario), simulate(load_scenario("run/scenario.yaml"))
    assert (again.digest, again.generated_bits) == (first.digest, 160_000)
