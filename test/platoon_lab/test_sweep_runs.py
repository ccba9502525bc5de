"""The same table, wherever a sweep runs and whatever happens to it."""

import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest
from distributed import LocalCluster

import lab_support
import platoon
from lab_support import SCRIPT_FOLDER, run_verb, wait_until
from platoon_core.support.errors import InputError, PlatoonError
from platoon_lab.sweep import identity, workers
from platoon_lab.sweep.folder import read_sweep

GRID = ("policy:=lab_support:Scripted,noma", "seed:=0..3", "vehicles:=3", "slots:=200")


@pytest.fixture
def script(tmp_path, monkeypatch):
    """The folder whose files tell `Scripted` what to do."""
    (tmp_path / "script").mkdir()
    monkeypatch.setenv(SCRIPT_FOLDER, str(tmp_path / "script"))
    return tmp_path / "script"


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setattr("platoon_lab.sweep.plots.sweep_figures", lambda *_: {})


@pytest.fixture(scope="module")
def on_one_core(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one_core")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(SCRIPT_FOLDER, str(folder))
        assert run_verb("sweep", *GRID, "--jobs", 1, "--output", folder / "sweep") == 0
    return folder / "sweep"


def table_text(folder):
    return (folder / "table.csv").read_text()


def started(script):
    return sorted(map(int, (script / "started").read_text().split()))


def test_the_table_has_what_simulate_gives(on_one_core):
    table = pd.read_csv(on_one_core / "table.csv")
    row = table.set_index(["policy", "seed"]).loc["noma", 2]
    summary = platoon.simulate(platoon.load_scenario(seed=2, vehicles=3, slots=200))
    assert len(table) == 8
    assert row.digest == summary.digest
    assert row.mean_max_queue_bits == pytest.approx(summary.mean_max_queue_bits)

    means = pd.read_csv(on_one_core / "figures/mean_max_queue_bits.csv").set_index("policy")
    expected = table.groupby("policy").mean_max_queue_bits.mean()
    assert means["mean"].to_dict() == pytest.approx(expected.to_dict(), rel=1e-5)
    assert (on_one_core / "figures/mean_max_queue_bits.pdf").read_bytes().startswith(b"%PDF")


def test_all_cores_give_the_same_though_a_worker_is_killed(on_one_core, script, no_plots, tmp_path):
    (script / "die_once_1").touch()
    assert run_verb("sweep", *GRID, "--output", tmp_path / "out") == 0
    assert started(script).count(1) == 2
    assert table_text(tmp_path / "out") == table_text(on_one_core)


def cluster_of(workers, folder):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(folder),
    )


def test_dask_gives_the_same_though_a_worker_is_killed(on_one_core, script, no_plots, tmp_path):
    (script / "die_once_1").touch()
    with cluster_of(2, tmp_path) as cluster:
        address = cluster.scheduler_address
        assert run_verb("sweep", *GRID, "--dask", address, "--output", tmp_path / "out") == 0
    assert started(script).count(1) == 2
    assert table_text(tmp_path / "out") == table_text(on_one_core)


THROTTLED = """
import platoon
from dask_helper import SHARE

class Throttled(platoon.Policy):
    def decide(self, slot):
        return platoon.feasible_decision(slot, {} * SHARE * slot.parameters.full_clock_bits)
"""


def test_dask_s_workers_run_the_code_as_it_is_now_or_fail(no_plots, tmp_path, monkeypatch, caplog):
    monkeypatch.syspath_prepend(tmp_path)
    words = "sweep", "policy:=dask_edited:Throttled", "slots:=100", "arrival_rate:=1000"

    def sweep(factor, share):
        Path("dask_edited.py").write_text(THROTTLED.format(factor))
        Path("dask_helper.py").write_text(f"SHARE = {share}")
        assert run_verb(*words, "--dask", cluster.scheduler_address, "--overwrite") == 0
        return pd.read_csv("sweep/table.csv").iloc[0]

    with cluster_of(1, tmp_path / "dask") as cluster:
        for factor, share in ((1.0, 1.0), (0.5, 1.0), (0.5, 0.4)):
            row = sweep(factor, share)
            assert row.utilisation_vehicle_0 == pytest.approx(factor * share, rel=0.05)
        monkeypatch.setattr(identity, "_model_digest", lambda: "a newer Platoon")
        with pytest.raises(PlatoonError, match="every new run failed"):
            sweep(1.0, 1.0)
    assert "its Dask worker has another version" in caplog.text


def test_an_absent_dask_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(InputError, match="--dask: no scheduler at"):
            run_verb("sweep", "--dask", address, "--output", tmp_path)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["killed", "interrupted"])
def test_a_stopped_sweep_leaves_no_worker_and_resumes(on_one_core, script, no_plots, tmp_path, how):
    (script / "hang_2").touch()
    words = ["sweep", *GRID, "--jobs", "1", "--output", str(tmp_path / "out")]
    command = [sys.executable, "-m", "platoon", *words]
    here = Path(lab_support.__file__).parent
    with subprocess.Popen(
        command, cwd=here, stderr=subprocess.PIPE, start_new_session=True
    ) as sweep:
        try:
            wait_until(lambda: (script / "hanging").exists() or sweep.poll() is not None)
            children = psutil.Process(sweep.pid).children()
            send = os.killpg if how == signal.SIGINT else os.kill  # Ctrl-C reaches the workers too
            send(sweep.pid, how)
            assert b"Traceback" not in sweep.communicate(timeout=60)[1]
        finally:
            sweep.kill()
    wait_until(lambda: not any(map(is_working, children)))

    (script / "hang_2").unlink()
    assert run_verb(*words, "--resume") == 0
    assert started(script) == [0, 1, 2, 2, 3]
    assert table_text(tmp_path / "out") == table_text(on_one_core)


def is_working(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_failed_runs_are_reported_lose_no_others_and_are_tried_again(script, tmp_path, caplog):
    words = ("sweep", "policy:=lab_support:Scripted", "seed:=0..3", "slots:=50")
    cues = [script / "raise_0", script / "die_2"]
    for cue in cues:
        cue.touch()
    assert run_verb(*words, "--output", tmp_path / "out") == 3
    table = pd.read_csv(tmp_path / "out/table.csv")
    assert table.digest.notna().tolist() == [False, True, False, True]
    assert "broken on cue" in table.error[0]
    assert "seed:=2 failed: its worker process died" in caplog.text

    for cue in (*cues, script / "started"):
        cue.unlink()
    assert run_verb(*words, "--output", tmp_path / "out", "--resume") == 0
    assert started(script) == [0, 2]


def test_a_grid_may_grow_and_a_damaged_run_is_done_again(script, no_plots, tmp_path):
    words = ("sweep", "--output", tmp_path / "out", "policy:=lab_support:Scripted", "slots:=50")
    run_verb(*words, "seed:=0,1")
    runs = json.loads((tmp_path / "out/sweep.json").read_text())["runs"]
    second = next(key for key, settings in runs.items() if settings["seed"] == 1)
    (tmp_path / f"out/runs/{second}.json").write_text('{"summary": {"veh')
    run_verb(*words, "seed:=0..2", "--resume")
    assert started(script) == [0, 1, 1, 2]


def test_other_results_are_replaced_only_when_asked(no_plots, tmp_path):
    tasks, output = tmp_path / "tasks.csv", tmp_path / "out"
    words = ("sweep", "--output", output, "policy:=local", "slots:=20", f"tasks:={tasks}")
    tasks.write_text("time,vehicle,size\n0.001,0,1000\n")
    run_verb(*words)
    mine = [output / name for name in ("report.html", "figures/notes.txt", "runs/best.json")]
    for file in mine:
        file.write_text("mine")
    (output / "figures/deadline_miss_rate.png").touch()

    tasks.write_text("time,vehicle,size\n0.001,0,2000\n")
    with pytest.raises(InputError, match="other settings, input files"):
        run_verb(*words)
    assert pd.read_csv(output / "table.csv").generated_bits.tolist() == [1000]
    run_verb(*words, "--overwrite")
    assert pd.read_csv(output / "table.csv").generated_bits.tolist() == [2000]
    assert [file.read_text() for file in mine] == ["mine"] * 3
    assert (len(list(output.glob("figures/*"))), len(list(output.glob("runs/*")))) == (1, 2)


def test_an_earlier_result_is_replaced_only_by_a_new_one(script, no_plots):
    def contents():
        return {file: file.read_bytes() for file in Path("sweep").rglob("*.*")}

    words = ("sweep", "policy:=lab_support:Scripted", "slots:=50", "seed:=0,1")
    run_verb(*words)
    before = contents()
    for seed in (0, 1):
        (script / f"raise_{seed}").touch()
    with pytest.raises(PlatoonError, match="keeps its earlier results"):
        run_verb(*words, "vehicles:=2", "--overwrite")
    assert contents() == before

    (script / "raise_1").unlink()
    assert run_verb(*words) == 3
    assert [bool(each.error) for each in read_sweep(Path("sweep")).values()] == [True, False]
    (kept,) = Path("sweep/runs").glob("*.earlier")
    assert kept.read_bytes() == before[kept.with_suffix(".json")]


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [("thesis.tex", "", "holds no sweep"), ("sweep.json", '{"format_version": 3}', "version")],
)
def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, name, contents, message):
    (tmp_path / name).write_text(contents)
    with pytest.raises(InputError, match=message):
        run_verb("sweep", f"output:={tmp_path}")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, contents)]


@pytest.mark.parametrize("name", ["table.csv", "sweep.json", "figures"])
def test_overwrite_spares_a_file_that_no_sweep_wrote(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"has {name} of its own"):
        run_verb("sweep", f"output:={tmp_path}", "--overwrite")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_the_energy_levels_are_found_once_for_all_seeds(monkeypatch, no_plots):
    asked, run = [], workers.Workers.run

    def noting(self, task, inputs):
        asked.append(list(inputs.values()))
        return run(self, task, inputs)

    monkeypatch.setattr(workers.Workers, "run", noting)
    grid = ("policy:=local,noma", "seed:=0..2", "vehicles:=2", "slots:=50")
    assert run_verb("sweep", *grid, "--jobs", 2) == 0
    pilots, runs = asked
    assert (len(pilots), len(runs)) == (2, 6)
    assert all(any(levels) for _, levels in runs)
    for scenario, result in read_sweep(Path("sweep")).items():
        assert result.summary["digest"] == platoon.simulate(scenario).digest
