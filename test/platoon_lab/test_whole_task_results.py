"""Reports and sweeps of mixed fleets, servers and whole tasks."""

import sys
from pathlib import Path

import pandas as pd
import pytest

from lab_support import run_verb
from platoon import Scenario, load_scenario, simulate
from platoon_lab.report import figures
from platoon_lab.report.run import read_run
from platoon_lab.sweep.folder import read_sweep
from platoon_lab.sweep.identity import code_digests, is_self_contained
from platoon_lab.sweep.plots import sweep_figures


def test_a_report_shows_servers_budgets_deadlines_and_stages():
    summary = simulate(load_scenario("roadside", slots=300, placement="server", output="whole"))
    simulate(load_scenario(vehicles=2, slots=50, output="divisible"))
    runs = {name: read_run(Path(name)) for name in ("whole", "divisible")}
    links = pd.read_csv("whole/links.csv").query("delivered and receiver == 6")
    assert runs["whole"].delivered_bits[:, 6].sum() == links.bits.sum() > 0
    names = figures.helpers({"whole": runs["whole"]}).axes[0].get_xticklabels()
    assert [name.get_text() for name in names[5:]] == ["5", "server_0", "server_1", "server_2"]
    bars = figures.stages(runs).axes[0].patches
    assert bars[-1].get_x() + bars[-1].get_width() == pytest.approx(
        pd.read_csv("whole/tasks.csv").latency.mean() * 1e3
    )
    spent = pd.read_csv("whole/slots.csv").energy_1.mean()
    share = figures.budgets(runs).axes[0].patches[1].get_height()
    assert share == pytest.approx(100 * spent / 0.15e-3)

    assert run_verb("report", "whole", "divisible") == 0
    row = f"Deadlines missed (%)</th><td>{summary.deadline_miss_rate * 100:.2f}</td><td></td>"
    assert row in Path("whole/report.html").read_text()


def test_placements_are_compared_within_each_seed(monkeypatch):
    monkeypatch.setattr("platoon_lab.drawing.save", lambda *_: None)
    grid = ("placement:=thrifty,local", "deadline:=20 ms,30 ms", "seed:=0,1", "slots:=200")
    assert run_verb("sweep", "scenario:=roadside", *grid, "--jobs", 1) == 0
    table, drawn = pd.read_csv("sweep/table.csv"), sweep_figures(read_sweep(Path("sweep")))
    stages = table.filter(regex="mean_(waiting|sending|computing|returning)_seconds")
    first = load_scenario("roadside", placement="thrifty", deadline=0.02, slots=200, output="first")
    simulate(first)
    assert stages.iloc[0].sum() == pytest.approx(pd.read_csv("first/tasks.csv").latency.mean())
    missed = table.deadline_miss_rate.to_numpy().reshape(2, 2, 2).mean(axis=2)
    differences = drawn["deadline_miss_rate_difference"][1]["mean"]
    assert differences.tolist() == pytest.approx(missed[1] - missed[0])
    *lines, budget = drawn["mean_energy_joules"][0].axes[0].lines
    assert [line.get_label().split()[0] for line in lines] == ["Thrifty", "Local"]
    assert lines[0].get_color() != lines[1].get_color()
    assert budget.get_ydata()[0] == pytest.approx(3.4 / 6)
    assert len(drawn["mean_stage_seconds"][1]) == 4 * 4


def test_only_runs_of_our_own_classes_are_self_contained(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    Path("my_classes.py").write_text(
        "import platoon\nclass Place(platoon.Placement): ...\nclass Air(platoon.Channel): ...\n"
    )
    runs = {
        "ours": Scenario(pieces=1, channel="highway"),
        "placement": Scenario(pieces=1, placement="my_classes:Place"),
        "channel": Scenario(channel="my_classes:Air"),
        "sumo": Scenario(sumo_config="road.sumocfg"),
        "gazebo": Scenario(gazebo_world="road.sdf"),
    }
    code = code_digests(runs)
    del sys.modules["my_classes"]
    assert [key for key in runs if is_self_contained(runs[key], code[key])] == ["ours"]
