import dataclasses
import json
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from graph import PLATOON, wait_until
from own_policies import FAILING, contents, write_module
from platoon import load_scenario, simulate
from platoon_core.engine import Engine
from platoon_core.support.errors import InputError


def test_the_tables_agree_with_the_summary_and_the_folder_runs_again_elsewhere(tmp_path):
    Path("drive.csv").write_text("time,speed\n0,10\n1,20\n")
    summary = simulate(load_scenario(trace="drive.csv", output="run", vehicles=3, arrival_rate=20))
    slots, tasks, links = (pd.read_csv(f"run/{name}.csv") for name in ("slots", "tasks", "links"))
    assert json.loads(Path("run/summary.json").read_text())["digest"] == summary.digest
    assert slots.slot.tolist() == list(range(1000))
    assert slots.filter(regex=r"^energy_\d").mean(axis=None) == pytest.approx(
        summary.mean_energy_joules
    )
    ranked = [*sorted(tasks.latency), *[None] * summary.open_tasks]
    assert ranked[(len(ranked) - 1) // 2] == summary.latency_p50_seconds
    assert 1 - links.delivered.mean() == pytest.approx(summary.outage_rate)

    shutil.move("run", "moved")
    Path("drive.csv").unlink()
    assert simulate(load_scenario("moved/scenario.yaml")).digest == summary.digest


def test_an_earlier_run_is_replaced_only_when_asked_and_other_files_never():
    settings = {"output": "run", "policy": "local"}
    simulate(load_scenario(slots=20, **settings))
    Path("run/notes.txt").write_text("mine")
    with pytest.raises(InputError, match=r"output: .* is not empty"):
        simulate(load_scenario(slots=10, **settings))
    assert len(pd.read_csv("run/slots.csv")) == 20
    simulate(load_scenario(slots=10, overwrite=True, **settings))
    assert len(pd.read_csv("run/slots.csv")) == 10
    assert Path("run/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("ending", ["first slot", "hundredth slot", "interrupted"])
def test_an_earlier_run_is_replaced_only_by_a_result(ending, monkeypatch):
    write_module(monkeypatch)
    settings = {"output": "run", "overwrite": True, "arrival_rate": 500, "arrivals": "periodic"}
    simulate(load_scenario(slots=20, policy="local", **settings))
    earlier = contents("run")
    if ending == "interrupted":
        with Engine(load_scenario(policy="local", **settings)) as engine:
            engine.step()
    else:
        at = {"policy.at": 0 if ending == "first slot" else 100}
        assert "out of ideas" in simulate(load_scenario(policy=FAILING, **at, **settings)).error
    assert contents("run").items() >= earlier.items()

    with Engine(load_scenario(slots=0, policy="local", **settings)) as endless:
        endless.step()
    assert contents("run").keys() == earlier.keys()
    assert len(pd.read_csv("run/slots.csv")) == 1


@pytest.mark.parametrize(
    "name", ["scenario.yaml", "slots.csv", "tasks.csv", "input_trace.csv", "bag/field_test.mcap"]
)
def test_a_file_of_the_users_with_one_of_our_names_is_never_replaced(name):
    own = Path("mine", name)
    own.parent.mkdir(parents=True)
    own.write_text("mine")
    with pytest.raises(InputError, match="would be lost, and is not an earlier run's"):
        simulate(load_scenario(output="mine", overwrite=True, policy="local"))
    assert [path.read_text() for path in Path("mine").rglob("*.*")] == ["mine"]


def test_a_runs_inputs_outlive_the_run_that_it_replaces():
    tasks = "time,vehicle,size\n0,0,1000\n"
    Path("tasks.csv").write_text(tasks)
    first = simulate(load_scenario(tasks="tasks.csv", output="run", slots=10, policy="local"))
    again = simulate(load_scenario("run/scenario.yaml", output="run", overwrite=True))
    assert again.digest == first.digest
    Path("run/tasks.csv").write_text(tasks)
    with pytest.raises(InputError, match="would be lost, and is an input of this run"):
        simulate(load_scenario(tasks="run/tasks.csv", output="run", overwrite=True, policy="local"))
    assert Path("run/tasks.csv").read_text() == tasks


def test_a_folder_in_use_is_refused_and_one_without_a_slot_is_free():
    scenario = load_scenario(output="run", slots=10, policy="local")
    with Engine(scenario), pytest.raises(InputError, match="another run is writing"):
        simulate(dataclasses.replace(scenario, overwrite=True))
    simulate(scenario)
    assert len(pd.read_csv("run/slots.csv")) == 10


def test_a_folder_that_cannot_be_made_is_said_plainly():
    Path("file").touch()
    with pytest.raises(InputError, match=r"output: cannot write .*: Not a directory"):
        simulate(load_scenario(output="file/run", policy="local"))


def test_a_killed_run_is_readable():
    command = [*PLATOON, "simulate", "output:=run", "slots:=1e8", "policy:=local"]
    table = Path("run/slots.csv")
    with subprocess.Popen(command) as process:
        try:
            wait_until(lambda: table.exists() and table.stat().st_size > 10**6, "rows")
        finally:
            process.kill()
    assert len(pd.read_csv(table)) > 1000
    assert not json.loads(Path("run/summary.json").read_text())["complete"]


def test_tables_stay_whole_when_no_more_can_be_written():
    command = ["sh", "-c", 'ulimit -f 200; exec "$@"', "sh", *PLATOON, "simulate"]
    done = subprocess.run(
        [*command, "output:=run", "policy:=local"], capture_output=True, text=True
    )
    assert done.returncode == 3
    assert "Ran 3,000 slots" in done.stdout
    assert "what was written before still opens" in done.stderr
    slots = pd.read_csv("run/slots.csv")
    assert len(slots) > 50
    assert slots.notna().all(axis=None)
    summary = json.loads(Path("run/summary.json").read_text())
    assert summary["slots"] == 3000
    assert f"the tables end after {len(slots):,} slots" in summary["output_error"]
