"""A file is parsed once for a sweep's runs, and its reading never goes stale."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from platoon_core.inputs.task_lists.task_list import listed_tasks
from platoon_core.inputs.traces.trace import read_trace
from platoon_core.loading import load_scenario
from platoon_core.support.cache import cache_folder
from saved_forms import LONG, text, write

TASKS = "time,vehicle,size,priority\n0,0,{},1\n"
LARGE = TASKS + "# a comment\n" * 10_000
VEHICLE = """
from platoon_core.inputs.task_lists.task_list import tasks_of
from platoon_core.settings.scenario import Scenario
print(tasks_of(Scenario(tasks=PATH), 0)[0][0].bits)
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache/platoon"


def in_another_process(program, path):
    command = [sys.executable, "-c", program.replace("PATH", repr(str(path)))]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout.strip(), done.stderr


def edit_unseen(path, content):
    """With the same size and the same time of change."""
    before = path.stat()
    assert write(path, content).stat().st_size == before.st_size
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_the_runs_of_a_sweep_share_one_reading_and_its_warnings(caplog):
    trace = write(Path("drive"), "time,speed\n0,10\n60,10\n").absolute()
    tasks = write(Path("tasks"), TASKS.format(8) + "50,0,8,1\n")
    first = read_trace(trace, 2.0)
    runs = [load_scenario(trace=trace, tasks=tasks, seed=seed, slots=3000) for seed in range(3)]
    assert read_trace(trace, 2.0) is first
    assert listed_tasks(runs[0])[0] is listed_tasks(runs[2])[0]
    for said in ("ignoring 'priority'", "the run ends before"):
        assert caplog.text.count(said) == 1
        assert all(said in str(run.warnings) for run in runs)


def test_an_edited_file_is_read_again(caplog):
    path = write(Path("tasks"), TASKS.format(16))
    scenario = load_scenario(tasks=path)
    edit_unseen(path, TASKS.format(24))
    assert listed_tasks(scenario)[0][0][0].bits == 24
    assert caplog.text.count("ignoring 'priority'") == 2


def test_other_columns_are_another_reading():
    path = write(Path("drive"), text(LONG))
    readings = (read_trace(path, 2, columns) for columns in ("", "x=y,y=x"))
    plain, swapped = (reading.by_name["1"].positions[:, :2] for reading in readings)
    assert swapped.tolist() == plain[:, ::-1].tolist()


def test_a_vehicles_process_does_not_repeat_the_starters_warnings(tmp_path):
    path = write(tmp_path / "tasks", LARGE.format(16))
    assert in_another_process(VEHICLE, path) == ("16", "")


def test_the_next_command_warns_again(tmp_path):
    path = write(tmp_path / "tasks", LARGE.format(16))
    load_scenario(tasks=path)
    command = "from platoon_core.loading import load_scenario; load_scenario(tasks=PATH)"
    assert in_another_process(command, path)[1].count("ignoring 'priority'") == 1


def test_no_reading_is_kept_on_disk_where_another_could_be_planted(tmp_path, cache):
    trace = write(tmp_path / "drive", text(LONG) + "# a comment\n" * 10_000)
    load_scenario(trace=trace, tasks=write(tmp_path / "tasks", LARGE.format(16)))
    assert not cache.exists()


@pytest.mark.parametrize("mode", [0o777, 0o770, 0o755])
def test_a_cache_that_others_can_reach_is_not_used(tmp_path, cache, monkeypatch, caplog, mode):
    """It holds compiled code."""
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert cache_folder() == cache
    cache.chmod(mode)
    fallback = cache_folder()
    assert (fallback.parent, fallback.stat().st_mode & 0o777) == (tmp_path, 0o700)
    assert f"not using the cache {cache}" in caplog.text
    fallback.chmod(mode)
    assert cache_folder() is None
