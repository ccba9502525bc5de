"""A faulty row stops a run that would use it, and no other. Unused tasks take no memory."""

import gzip
import random
import tracemalloc
from pathlib import Path

import pytest

from platoon_core.engine import simulate
from platoon_core.inputs.task_lists.task_list import listed_tasks, tasks_of
from platoon_core.loading import load_scenario
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_core.vehicles.arrivals import Task
from reading import load, positions, refusal
from saved_forms import fcd, text, workbook, write

DRIVE = [[t, car, 20 * t - 30 * car, 0] for t in range(30) for car in (0, 1)]
LONG = "time,car,x,y\n" + text(DRIVE)
WIDE = "time,x0,y0,x1,y1\n" + text([[t, 20 * t, 0, 20 * t - 30, 0] for t in range(30)])
DATED = "time,car,x,y\n" + text([[f"2024-05-01 10:00:{t:02}", *rest] for t, *rest in DRIVE])
PROFILE = "time,speed\n" + text([[t, 20] for t in range(30)])
FCD = fcd([[], *DRIVE])

# Each is spoiled at 20 s.
SPOILED_TRACES = {
    "a word": (LONG, "20,1,370,0", "20,1,lost,0"),
    "no time": (LONG, "20,1,370,0", ",1,370,0"),
    "too large a time": (LONG, "20,1,370,0", "1e18,1,370,0"),
    "no vehicle": (LONG, "20,1,370,0", "20,,370,0"),
    "too few cells": (LONG, "20,1,370,0", "2"),
    "too many cells": (LONG, "20,1,370,0", "20,1,370,5,0"),
    "a time twice": (LONG, "20,1,370,0", "20,1,370,0\n20,1,371,0"),
    "a word, wide": (WIDE, "20,400,0,370", "20,400,0,lost"),
    "a clock that jumps back": (WIDE, "\n21,420", "\n19.5,420"),
    "no such date": (DATED, "05-01 10:00:20,1", "05-41 10:00:20,1"),
    "too fast": (PROFILE, "\n20,20", "\n20,999"),
    "a long blank": (PROFILE, "\n19,20\n20,20\n21,20", "\n19,\n20,\n21,"),
    "a profile's time twice": (PROFILE, "\n20,20", "\n20,20\n20,21"),
    "a word in FCD": (FCD, 'x="370"', 'x="lost"'),
    "FCD cut short": (FCD, FCD[FCD.index('x="370"') :], ""),
}


@pytest.mark.parametrize("case", SPOILED_TRACES)
def test_a_trace_with_a_fault_at_another_time(case, caplog):
    clean, good, bad = SPOILED_TRACES[case]
    assert clean.count(good) == 1
    spoiled, expected = (
        clean.replace(good, bad),
        positions(clean, start_time=5, slots=3000).tolist(),
    )
    assert positions(spoiled, start_time=5, slots=3000).tolist() == expected
    assert (
        f"{refusal(spoiled, start_time=19, slots=3000)}; this run does not use that row"
        in caplog.messages
    )


def test_a_row_that_the_run_would_interpolate_from_is_used():
    spoiled = LONG.replace("20,1,370,0", "20,1,lost,0")
    assert [load(spoiled, start_time=start, slots=3000).slots for start in (16, 21)] == [3000] * 2
    for start in (16.1, 20.9):
        assert "line 43: 'x': 'lost'" in refusal(spoiled, start_time=start, slots=3000)


@pytest.mark.parametrize("case", ["a word", "a time twice", "a word, wide", "a word in FCD"])
def test_a_trace_with_a_fault_of_another_vehicle(case):
    clean, good, bad = SPOILED_TRACES[case]
    spoiled = clean.replace(good, bad)
    for choice in ({"vehicles": 1}, {"vehicle_ids": "0"}):
        assert positions(spoiled, start_time=19, **choice).tolist() == [[400, 0]]
    assert ", line " in refusal(spoiled, start_time=19, vehicle_ids="1")


def test_a_scenario_that_was_not_loaded_is_refused_too():
    write(Path("drive"), LONG.replace("20,1,370,0", "20,1,lost,0"))
    with pytest.raises(InputError, match="line 43"):
        simulate(Scenario(trace="drive", vehicles=2, start_time=19, policy="local"))


def tasks(content, **settings):
    scenario = load_scenario(tasks=write(Path("tasks"), content), vehicles=2, **settings)
    schedules = listed_tasks(scenario)
    assert schedules == [tasks_of(scenario, vehicle) for vehicle in range(2)]
    return schedules


SPOILED_TASKS = {
    "a burst": "50,0,8,1\n" * 101,
    "no size": "50,0,,1\n",
    "a word": "50,0,big,1\n",
    "no vehicle": "50,,8,1\n",
    "another vehicle": "50,7,8,1\n",
    "a negative deadline": "50,0,8,-1\n",
    "no time": "soon,0,8,1\n",
    "cut short": "0",
}


@pytest.mark.parametrize("filler", [1, 10_000], ids=["short", "long"])
@pytest.mark.parametrize("case", SPOILED_TASKS)
def test_a_task_list_with_a_fault_after_the_run(case, filler):
    later = "".join(f"{10 + n / 1000},1,8,1\n" for n in range(filler))
    content = f"time,vehicle,size,deadline\n0.01,0,80,0.5\n{later}{SPOILED_TASKS[case]}"
    assert tasks(content, slots=200, deadline=1) == [{10: [Task(80, 1, 0.5)]}, {}]
    with pytest.raises(InputError, match=r"tasks, line \d+"):
        tasks(content, slots=60_000, deadline=1)


def test_a_task_without_a_time_beside_the_runs_tasks_may_be_one_of_them():
    later = "".join(f"{10 + n},1,8\n" for n in range(10_000))
    with pytest.raises(InputError, match="line 10002: 'time': 'soon'"):
        tasks(f"time,vehicle,size\n{later}soon,0,8\n0,0,8\n{later}")


def test_a_late_vehicle_that_shows_a_count_from_one_is_warned_of(caplog):
    later = "".join(f"{10 + n},{2 if n == 5000 else 1},8\n" for n in range(10_000))
    tasks(f"time,vehicle,size\n0,1,8\n{later}", slots=3000)
    assert "line 5003: vehicle '2' is not one of 0 to 1" in caplog.text
    assert 'vehicle_ids:="1,2"' in caplog.text


def test_tasks_before_the_run_are_warned_of(caplog):
    assert tasks("time,vehicle,size\n-1,0,8\n0,0,16\n", tasks_origin="zero")[0] == {
        0: [Task(16, 2)]
    }
    assert caplog.messages[0].endswith("starts after 1 of its tasks; see tasks_origin")


ORDERS = {
    "sorted": lambda numbers: numbers,
    "reversed": lambda numbers: numbers[::-1],
    "shuffled": lambda numbers: random.Random(0).sample(numbers, len(numbers)),
}
CLOCKS = {
    "seconds": lambda n: n,
    "Unix time": lambda n: 1_700_000_000 + n,
    "like a spreadsheet's dates": lambda n: 45_000 + n,
    "dates that only a late row settles": lambda n: (
        f"{1 + n // 1000:02}/03/2024 10:{n % 1000 // 60:02}:{n % 1000 % 60:02}"
    ),
}


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("order", ORDERS)
def test_a_long_list_in_any_order_gives_the_runs_tasks_their_ids(order, clock, caplog):
    numbers = ORDERS[order](list(range(26_000)))
    content = text([["time", "vehicle", "size"], *([CLOCKS[clock](n), 0, 8 + n] for n in numbers)])
    expected = {1000 * n: [Task(8 + n, numbers.index(n) + 1)] for n in range(3)}
    assert tasks(content, slots=3000) == [expected, {}]
    assert "the run ends before 25997 of its tasks" in caplog.text


def test_a_late_row_may_show_the_decimal_mark():
    rows = [[f"{1 + n / 10:.3f}", 0, 8] for n in range(10_000)]
    assert list(tasks(text([["time", "vehicle", "size"], *rows], "\t"), slots=1101)[0]) == [
        1000,
        1100,
    ]


def test_a_long_workbook():
    rows = [["time", "vehicle", "size"], *([n, 1, 8] for n in range(9000))]
    assert list(tasks(workbook(Data=rows), slots=3000)[1]) == [0, 1000, 2000]


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["text", "gzip"])
def test_memory_does_not_grow_with_the_tasks_after_the_run(pack):
    def peak(count):
        rows = "".join(f"{n / 50},{n % 2},{12_000 + n}\n" for n in range(count))
        path = write(Path("tasks"), pack(f"time,vehicle,size\n{rows}".encode()))
        tracemalloc.start()
        try:
            load_scenario(tasks=path, slots=200)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(60_000) < 1.2 * peak(15_000)
