import json
import re
import shutil

import pandas as pd
import pytest

import platoon
from lab_support import run_verb
from platoon_core.support.errors import InputError
from platoon_lab.report import figures
from platoon_lab.report import run as reading


def make_run(folder, **settings):
    settings = {"vehicles": 4, "slots": 700, "output": folder} | settings
    return platoon.simulate(platoon.load_scenario(**settings))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    make_run(folder)
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "run")


def edit_summary(folder, **changes):
    path = folder / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_what_is_drawn_agrees_with_the_run_when_read_in_parts(folder, monkeypatch):
    monkeypatch.setattr(reading, "_CHUNK_BYTES", 20_000)
    run = reading.read_run(folder)
    end, slots = run.course.iloc[-1], pd.read_csv(folder / "slots.csv")
    assert len(run.course) < len(slots)
    assert end.running_queue == pytest.approx(run.summary.mean_max_queue_bits)
    assert end.running_energy == pytest.approx(run.summary.mean_energy_joules)
    assert run.course.peak_queue.max() == slots.filter(like="queue_bits").max(axis=None)
    assert run.latencies.sum() == run.summary.finished_tasks
    links = pd.read_csv(folder / "links.csv").query("delivered and sender == 1 and receiver == 2")
    assert run.delivered_bits[1, 2] == links.bits.sum() > 0


def test_unfinished_tasks_and_the_warm_up_count_as_in_the_summary(tmp_path):
    slow = {"vehicles": 2, "max_frequency": [1e9, 1e6], "arrival_rate": 20, "warm_up": 0.2}
    summary = make_run(tmp_path, policy="local", energy_budget="none", **slow)
    run, finished = reading.read_run(tmp_path), pd.read_csv(tmp_path / "tasks.csv").end_slot >= 200
    (curve,) = figures.latency({"run": run}).axes[0].lines
    assert summary.open_tasks > 5
    done = finished.sum() / (finished.sum() + summary.open_tasks)
    assert curve.get_ydata()[-1] == pytest.approx(100 * done)
    (energy,) = figures.energy({"run": run}).axes[0].lines  # and no line of a budget
    assert energy.get_ydata()[-1] == pytest.approx(summary.mean_energy_joules * 1e3)
    run_verb("report", tmp_path)
    assert f"≥ {summary.mean_latency_seconds * 1e3:.4g}" in (tmp_path / "report.html").read_text()


def test_an_absent_car_lowers_no_figure_of_energy(tmp_path):
    trace = tmp_path / "late.csv"
    trace.write_text("time,vehicle,x,y\n0,a,50,0\n1,a,60,0\n0.4,b,0,0\n1,b,6,0\n")
    summary = make_run(tmp_path / "run", trace=trace, vehicles=2, arrival_rate=30, max_gap=0.1)
    runs = {"run": reading.read_run(tmp_path / "run")}
    (total,) = figures.energy(runs).axes[0].lines
    assert total.get_ydata()[-1] == pytest.approx(summary.total_energy_joules)
    present = 700 - summary.absent_slots[1]
    spent = pd.read_csv(tmp_path / "run/slots.csv").energy_1.sum()
    assert present < 700
    assert figures.budgets(runs).axes[0].patches[1].get_height() == pytest.approx(
        100 * spent / present / 1e-4
    )


def test_one_page_compares_runs_offline_and_shows_names_as_text(folder, tmp_path):
    other = tmp_path / r"_<b>$\oops$"
    make_run(other, policy="local", vehicles=2)
    assert run_verb("report", folder, other) == 0
    page = (folder / "report.html").read_text()
    assert re.findall(r'(?:src|href)="(\w+):', page) == ["data"] * 4
    assert "<b>" not in page
    assert "Nothing was offloaded in _&lt;b&gt;" in page
    assert '<th scope="row">vehicles</th><td>4</td><td>2</td>' in page


def test_an_interrupted_run_with_a_gap_is_drawn_as_such(folder):
    lines = (folder / "slots.csv").read_text().splitlines(keepends=True)
    (folder / "slots.csv").write_text("".join([*lines[:101], *lines[201:501], lines[501][:30]]))
    edit_summary(folder, slots=490, complete=False, gaps=[[100, 199]])
    course = reading.read_run(folder).course
    assert course.time[course.peak_queue.isna()].agg(["min", "max"]).tolist() == pytest.approx(
        [0.105, 0.2]
    )
    run_verb("report", folder)
    page = (folder / "report.html").read_text()
    assert "only 490 of 700 slots" in page
    assert "leave out slots 100 to 199" in page


def test_a_run_in_which_nothing_happens(tmp_path):
    make_run(tmp_path, policy="local", arrival_rate=0, vehicles=1, slots=1)
    run_verb("report", tmp_path)
    assert "No task finished" in (tmp_path / "report.html").read_text()


def test_only_a_page_of_the_same_runs_is_replaced_unasked(folder, original):
    run_verb("report", folder)
    run_verb("report", folder)
    with pytest.raises(InputError, match="--overwrite"):
        run_verb("report", folder, original)
    assert run_verb("report", folder, original, "--overwrite") == 0
    with pytest.raises(InputError, match="is no report"):
        run_verb("report", folder, "--output", folder / "slots.csv", "--overwrite")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda folder: (folder / "summary.json").unlink(), "has no summary.json"),
        (lambda folder: (folder / "summary.json").write_text("{"), "not a run's summary"),
        (lambda folder: edit_summary(folder, format_version=3), "newer Platoon"),
        (lambda folder: edit_summary(folder, slots="many"), "not a run's summary"),
        (lambda folder: (folder / "links.csv").unlink(), "links.csv: cannot be read"),
        (lambda folder: (folder / "slots.csv").write_text("a,b\n1,2\n"), "slots.csv: not a table"),
    ],
)
def test_a_damaged_folder_is_named(folder, damage, message):
    damage(folder)
    with pytest.raises(InputError, match=message):
        run_verb("report", folder)
