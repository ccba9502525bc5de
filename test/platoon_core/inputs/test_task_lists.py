"""Tables of tasks."""

import pytest

from platoon_core.engine import simulate
from platoon_core.inputs.task_lists.task_list import listed_tasks
from platoon_core.loading import load_scenario
from platoon_core.settings.groups.workload import MAX_TASKS_PER_SLOT
from platoon_core.support.errors import InputError
from platoon_core.vehicles.arrivals import Task
from saved_forms import TABLE_FORMS, TASKS, text, with_column, write

EXPECTED = [{0: [Task(80000, 1)]}, {250: [Task(4000, 3)]}, {13: [Task(160000, 2)]}]


@pytest.fixture
def tasks(tmp_path):
    def of(content, **settings):
        path = write(tmp_path / "tasks.csv", content)
        return listed_tasks(load_scenario(tasks=path, vehicles=3, **settings))

    return of


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_saved_form(tasks, form):
    assert tasks(TABLE_FORMS[form](TASKS)) == EXPECTED


@pytest.mark.parametrize(
    ("title", "bits"),
    [("Size (kbit)", 1e3), ("bytes", 8), ("size [kB]", 8e3), ("size_MB", 8e6), ("task_bits", 1)],
)
def test_units_of_size(tasks, title, bits):
    assert tasks(text(with_column(TASKS, 2, title, lambda size: size / bits))) == EXPECTED


@pytest.mark.parametrize("name", ["vehicle_{}", "Car {}", "{}.0"])
def test_spellings_of_a_vehicle(tasks, name):
    assert tasks(text(with_column(TASKS, 1, "vehicle", name.format))) == EXPECTED


@pytest.mark.parametrize("size", ["1,500,000", "1.500.000,0", "1\xa0500\xa0000", "1'500'000.0"])
def test_thousands_separators_that_cannot_be_decimal_marks(tasks, size):
    assert tasks(f"time;vehicle;size\n0;0;{size}\n")[0] == {0: [Task(1_500_000, 1)]}


def test_a_task_waits_for_the_next_slot(tasks):
    assert list(tasks("time,vehicle,size\n0.007,0,8\n0.0071,0,8\n")[0]) == [7, 8]


def test_vehicles_by_id_beside_a_column_of_task_ids(tasks):
    rows = with_column(TASKS, 1, "vehicle", "abc".__getitem__)
    rows = [[number or "id", *row] for number, row in enumerate(rows)]
    assert tasks(text(rows), vehicle_ids="a, b, c") == EXPECTED


@pytest.mark.parametrize("time", ["1.5", "0:00:01.5"])
def test_times_within_the_run_count_from_zero(tasks, time):
    content = f"time,vehicle,size\n{time},0,8\n"
    assert list(tasks(content)[0]) == [1500]
    assert list(tasks(content, tasks_origin="first")[0]) == [0]


def test_moving_the_origin_is_said(tasks, caplog):
    content = "time,vehicle,size\n430,0,8\n"
    assert list(tasks(content, tasks_origin="zero", slots=430_001)[0]) == [430_000]
    assert not tasks(content, tasks_origin="zero", slots=3000)[0]
    assert caplog.messages[0].endswith("the run ends before 1 of its tasks; see slots")
    assert len(caplog.messages) == 1
    assert list(tasks(content)[0]) == [0]
    assert "at 430 s, is outside the run" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,vehicle,size\n0,3,8\n", "line 2: vehicle '3' is not one of 0 to 2"),
        ("time,vehicle,size\n0,0,8\n0,0,0\n", "line 3: the size must be"),
        ("time,vehicle,size\n0,0,1.5\n", "line 2: the size must be"),
        ("time,vehicle,size\n0,0,\n", "line 2: no size"),
        ("time,vehicle,size\n0,0,2e10\n", "line 2: the size must be"),
        ('time,vehicle,size\n0,0,"500,000"\n', "line 2: .* ambiguous"),
        ("time;vehicle;size\n0;0;500,000\n0;0;1,500,000\n", "line 2: .* ambiguous"),
        ("time,vehicle,size (kb)\n0,0,8\n", "line 1: .* unknown unit"),
        ("time,vehicle\n0,0\n", "line 1: no column for size"),
    ],
)
def test_wrong_list(tasks, content, message):
    with pytest.raises(InputError, match=f"tasks.csv, {message}"):
        tasks(content)


def test_an_id_that_reads_as_another_index(tasks):
    with pytest.raises(InputError, match="line 2: '1' is vehicle 0 in vehicle_ids"):
        tasks("time,vehicle,size\n0,1,8\n", vehicle_ids="1, 2, 3")


def test_the_limit_of_tasks_in_a_slot(tasks):
    full = "time,vehicle,size\n" + "0,0,8\n" * MAX_TASKS_PER_SLOT
    assert len(tasks(full)[0][0]) == MAX_TASKS_PER_SLOT
    with pytest.raises(InputError, match="line 102: over 100 tasks"):
        tasks(full + "0,0,8\n")


PER_BIT = "Job,Created,Size (kbit),{},Due,SrcName\na,0,150,400,0.03,0\nb,0.01,50,800,0.03,1\n"
WHOLE = {"pieces": 1, "placement": "local", "arrival_rate": 0, "energy_budget": 1, "slots": 100}


@pytest.mark.parametrize(
    ("title", "named"), [("CyclesPerBit", ""), ("cycles/bit", ""), ("Load", ",cycles_per_bit=Load")]
)
def test_cycles_for_each_bit(tmp_path, title, named):
    """At 1 GHz the two tasks take 60 and 40 ms."""
    path = write(tmp_path / "tasks.csv", PER_BIT.format(title))
    columns = f"time=Created,vehicle=SrcName,deadline=Due{named}"
    summary = simulate(load_scenario(tasks=path, task_columns=columns, **WHOLE))
    assert (summary.mean_latency_seconds, summary.deadline_miss_rate) == (pytest.approx(0.05), 1)


def test_cycles_for_each_bit_are_not_quietly_taken_for_a_tasks(tasks, caplog):
    tasks(PER_BIT.format("Workload"), task_columns="time=Created,vehicle=SrcName")
    assert "ignoring 'Workload'; task_columns can name a task's cycles, or its cycles_per_bit" in (
        caplog.text
    )
    tasks(PER_BIT.format("CyclesPerBit"), task_columns="time=2,vehicle=6,cycles=CyclesPerBit")
    assert "only 800 cycles at most; if they are for each bit, give the role" in caplog.text


def test_a_tasks_own_cycles_win_over_those_for_each_bit(tasks):
    content = "time,vehicle,size,cycles,cycles_per_bit\n0,0,80,7e6,5\n0,0,80,,5\n0,0,80,,\n"
    assert [task.cycles for task in tasks(content)[0][0]] == [7e6, 400, None]


def test_a_no_break_space_makes_no_other_vehicle(tasks):
    content = "time,vehicle,size\n0,red van,8\n0,red\xa0van,8\n"
    assert len(tasks(content, vehicle_ids="a,red van,c")[1][0]) == 2


def test_a_run_computes_the_listed_bits(tmp_path):
    path = write(tmp_path / "tasks.csv", text(TASKS))
    summary = simulate(load_scenario(tasks=path, arrival_rate=0, slots=400, policy="local"))
    assert summary.generated_bits == summary.computed_bits == 244_000
