"""A sweep's figures can be read, and do not hide what is doubtful."""

from pathlib import Path

import pandas as pd
import pytest

import platoon
from lab_support import run_verb
from platoon_core.support.errors import InputError
from platoon_lab.drawing import COLOURS, FIGURE_FILES, distinct_styles
from platoon_lab.sweep.folder import read_sweep
from platoon_lab.sweep.grid import expand, parse_grid
from platoon_lab.sweep.plots import sweep_figures
from platoon_lab.sweep.run import run_scenario


def figure_of(metric, **settings):
    scenarios = expand(parse_grid({name: str(value) for name, value in settings.items()}))
    return sweep_figures({each: run_scenario(each) for each in scenarios})[metric][0]


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_load_against_deadline_has_a_panel_for_each_deadline_and_stops_at_100_percent():
    grid = {"arrival_rate": "10,30,50", "deadline": "25 ms,40 ms", "placement": "thrifty,local"}
    small = {"seed": "0,1", "slots": 150, "vehicles": 2, "pieces": 1, "energy_budget": 1}
    figure = figure_of("deadline_miss_rate", **grid, **small)
    assert [axes.get_title() for axes in figure.axes] == ["deadline 25 ms", "deadline 40 ms"]
    assert [name.split(" (")[0] for name in legend_of(figure)] == ["Thrifty", "Local"]
    assert [axes.get_ylim() for axes in figure.axes] == [(0, 100)] * 2


def test_the_distribution_pools_the_seeds_tasks_and_ends_at_the_unfinished():
    settings = {"policy": "local", "vehicles": 2, "arrival_rate": 30, "slots": 700, "warm_up": 0.1}
    words = [f"{name}:={value}" for name, value in settings.items()]
    assert run_verb("sweep", *words, "seed:=0,1", "--jobs", 1) == 0
    latencies = []
    for seed in (0, 1):
        summary = platoon.simulate(
            platoon.load_scenario(**settings, seed=seed, output=f"run{seed}")
        )
        tasks = pd.read_csv(f"run{seed}/tasks.csv").query("end_slot >= 100")
        latencies += [*tasks.latency.round(6), *[float("inf")] * summary.open_tasks]
    drawn = pd.read_csv("sweep/figures/latency_distribution.csv")
    expected = [(pd.Series(latencies) > each).mean() for each in drawn.latency_seconds]
    assert drawn.share_longer.tolist() == pytest.approx(expected, rel=1e-5)
    assert expected[-1] == latencies.count(float("inf")) / len(latencies) > 0


def test_each_panel_of_the_distribution_marks_its_own_deadline():
    grid = {"deadline": "25 ms,40 ms", "placement": "thrifty,local", "pieces": 1, "slots": 200}
    figure = figure_of("latency_distribution", **grid)
    assert [axes.lines[-1].get_xdata()[0] for axes in figure.axes] == [25, 40]
    assert {(axes.get_xlabel(), axes.get_yscale()) for axes in figure.axes} == {
        ("Latency (ms)", "log")
    }
    assert [name.split(" (")[0] for name in legend_of(figure)] == ["Thrifty", "Local", "deadline"]


def test_an_axis_of_time_is_in_milliseconds_as_latency_is():
    figure = figure_of("mean_latency_seconds", deadline="0.025,0.04", pieces=1, slots=200)
    (axes,) = figure.axes
    assert (axes.get_xlabel(), list(axes.lines[0].get_xdata())) == ("Deadline (ms)", [25, 40])


def test_lines_share_a_colour_only_when_none_is_left_and_then_differ_in_marker_and_dash():
    styles = distinct_styles(["a:Mine", "noma", "admit", "noma", "b:Mine", "local", "oma"] * 5)
    assert {each["color"] for each in styles[:7]} == set(COLOURS)
    assert styles[1] == distinct_styles(["noma"])[0]
    for other in ("marker", "linestyle"):
        assert len({(each["color"], each[other]) for each in styles}) == len(styles)


def test_one_value_of_a_parameter_names_a_bar_and_is_no_axis():
    grid = {"policy": "noma,adaptive", "policy.leftovers": 0.7, "slots": 100}
    (axes,) = figure_of("mean_energy_joules", **grid).axes
    names = [label.get_text().split("\n")[0] for label in axes.get_yticklabels()]
    assert names == ["NOMA, leftovers 0.7", "Adaptive"]


def test_runs_that_overspend_are_marked():
    from_empty = {"energy_start": "empty", "energy_budget": "0.02 mJ", "slots": 600}
    figure = figure_of("mean_latency_seconds", policy="local", arrival_rate="0,8", **from_empty)
    assert "1 of 2 over budget" in legend_of(figure)[0]


def test_no_budget_stands_beyond_the_others_and_has_no_line():
    grid = "energy_budget:=none,0.1mJ,0.2mJ", "policy:=local", "server_x:=0", "slots:=100"
    assert run_verb("sweep", *grid, "--jobs", 1) == 0
    table, drawn = pd.read_csv("sweep/table.csv"), sweep_figures(read_sweep(Path("sweep")))
    assert table.energy_budget.tolist() == ["none", "0.0001", "0.0002"]
    totals = pd.read_csv("sweep/figures/total_energy_joules.csv")["mean"]
    assert totals.tolist() == pytest.approx(list(table.mean_energy_joules * 8 * 100), rel=1e-5)
    (axes,) = drawn["mean_energy_joules"][0].axes
    line, budget = axes.lines
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0.1", "0.2", "none"]
    assert list(line.get_xdata()) == list(axes.get_xticks())
    assert list(budget.get_ydata()) == pytest.approx([0.1, 0.2])
    assert {file.name for file in Path("sweep/figures").iterdir()} <= set(FIGURE_FILES)


def test_a_lower_bound_and_a_run_without_a_latency_are_marked():
    figure = figure_of("mean_latency_seconds", policy="local", arrival_rate="0,200", slots=50)
    assert "lower bound" in figure.axes[0].get_ylabel()
    assert "1 of 2 without a value" in legend_of(figure)[0]


def test_a_budget_in_watts_is_one_line_across_the_lengths_of_slot():
    grid = {"slot_duration": "1 ms,2 ms,4 ms", "energy_budget": "10 W", "slots": 100}
    figure = figure_of("mean_energy_joules", **grid)
    assert (len(figure.axes), legend_of(figure)) == (1, ["NOMA"])
    assert list(figure.axes[0].lines[-1].get_ydata()) == [10, 20, 40]


def test_a_placement_s_parameter_is_swept_and_a_baseline_without_it_runs_once(monkeypatch):
    monkeypatch.setattr("platoon_lab.sweep.plots.sweep_figures", lambda *_: {})
    grid = "placement:=thrifty,soonest", "placement.band_weight:=1,1000", "slots:=200"
    assert run_verb("sweep", "scenario:=roadside", *grid, "--jobs", 1) == 0
    table = pd.read_csv("sweep/table.csv")
    assert table["placement.band_weight"].fillna(-1).tolist() == [1, 1000, -1]
    assert (table.utilisation_server_0 > 0).tolist() == [True, False, True]
    assert (table.server_energy_joules > 0).tolist() == [True, False, True]


def test_a_placement_s_parameter_out_of_range_stops_the_sweep_before_it_starts():
    with pytest.raises(InputError, match=r"placement\.safety: 7 is not"):
        expand({"placement.safety": [0.5, 7]}, "roadside")
