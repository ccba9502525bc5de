"""A run says what it was, and one that was not its policy's has failed."""

import json
import subprocess
import sys
from pathlib import Path

import gymnasium
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import platoon
from graph import PLATOON
from lab_support import run_verb
from platoon import load_scenario, simulate
from platoon_core.support.errors import InputError
from platoon_lab.environment import PlatoonEnv
from platoon_lab.report import figures
from platoon_lab.report.run import read_run
from platoon_lab.sweep.folder import read_sweep
from platoon_lab.sweep.plots import sweep_figures

SMALL = {"vehicles": 3, "slots": 150, "arrival_rate": 20}
WORDS = [f"{name}:={value}" for name, value in SMALL.items()]
POLICIES = """\
import platoon

class Typo(platoon.Policy):
    def decide(self, slot):
        return platoon.feasible_decision(slot, compute=slot.queue[1:])

class Overclocked(platoon.Policy):
    def decide(self, slot):
        return platoon.Decision.without_offloading(slot.queue * 1e9)

class Share(platoon.Policy):
    def __init__(self, scenario, share=0.5, model=None, note=""):
        super().__init__(scenario)
        self.share = share

    def decide(self, slot):
        from their_tools.clocks import most
        return platoon.feasible_decision(slot, self.share * most(slot))
"""


@pytest.fixture(autouse=True)
def theirs(tmp_path, monkeypatch):
    Path("theirs.py").write_text(POLICIES)
    Path("their_tools").mkdir()
    Path("their_tools/clocks.py").write_text(
        "from .constants import X\nmost = lambda s: X + 0 * s.queue"
    )
    Path("their_tools/constants.py").write_text("X = 20000")
    monkeypatch.syspath_prepend(tmp_path)
    yield __import__("theirs")
    for name in [name for name in sys.modules if name.startswith("their")]:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("verb", "policy", "line"),
    [
        ("simulate", "Typo", "theirs.py, line 5: return platoon.feasible_decision"),
        ("simulate", "Overclocked", "theirs.py, from line 8"),
        ("up", "Typo", "theirs.py, line 5"),
    ],
)
def test_a_run_whose_policy_fails_exits_3_and_shows_the_user_s_line(verb, policy, line):
    words = [verb, "--json", f"policy:=theirs:{policy}", "composed:=1", "namespace:=typo", *WORDS]
    done = subprocess.run([*PLATOON, *words], capture_output=True, text=True)
    assert done.returncode == 3
    assert line in json.loads(done.stdout)["error"]
    assert line in done.stderr


def test_a_failed_run_is_marked_in_a_sweep_and_does_not_stand_in_the_way_of_its_mending(capsys):
    words = ("sweep", "policy:=local,theirs:Typo", "speed:=10,20", "seed:=0,1", *WORDS)
    assert run_verb(*words) == 3
    table = pd.read_csv("sweep/table.csv")
    assert (
        table.error.str.contains("theirs.py, line 5").eq(True).tolist() == [False] * 4 + [True] * 4
    )
    figure, means = sweep_figures(read_sweep(Path("sweep")))["mean_latency_seconds"]
    assert set(means.policy) == {"local"}
    assert "Typo (4 of 4 runs failed, ×)" in [t.get_text() for t in figure.legends[0].texts]

    Path("theirs.py").write_text(POLICIES.replace("[1:]", ""))
    assert run_verb(*words) == 0
    assert "8 of 8 runs finished, 4 of them reused" in capsys.readouterr().out


def test_a_user_s_class_is_run_again_unless_the_sweep_is_resumed():
    def computed_bits(*flags):
        assert run_verb("sweep", "policy:=theirs:Share", *WORDS, "--jobs", 1, *flags) == 0
        return pd.read_csv("sweep/table.csv").computed_bits[0]

    Path("their_tools/constants.py").write_text("X = int(open('weights.txt').read())")
    Path("weights.txt").write_text("200")
    first = computed_bits()
    Path("weights.txt").write_text("100")
    assert computed_bits("--resume") == first > 0
    assert computed_bits() == first / 2
    Path("theirs.py").write_text(POLICIES.replace("share=0.5", "share=0.25"))
    assert computed_bits("--resume") == first / 4


@pytest.mark.parametrize("notes", ["007,7,1.10", "1.10,1.2"])
def test_a_parameter_that_is_text_stays_text(notes, monkeypatch):
    monkeypatch.setattr("platoon_lab.drawing.save", lambda *_: None)
    run_verb("sweep", "policy:=theirs:Share", f"policy.note:={notes}", *WORDS, "--jobs", 1)
    table = pd.read_csv("sweep/table.csv", dtype=str)
    _, means = sweep_figures(read_sweep(Path("sweep")))["mean_energy_joules"]
    assert list(table["policy.note"]) == list(means["policy.note"]) == notes.split(",")


def test_a_warning_of_loading_is_in_every_row_and_in_the_report(monkeypatch):
    monkeypatch.setattr("platoon_lab.report.sweep.sweep_figures", lambda *_: {})
    monkeypatch.setattr("platoon_lab.sweep.plots.sweep_figures", lambda *_: {})
    Path("jobs.csv").write_text("time,vehicle,size (kbit)\n0.01,0,500\n0.5,0,500\n")
    run_verb("sweep", "tasks:=jobs.csv", "slots:=100", "seed:=0,1", "--jobs", 1)
    run_verb("report", "sweep")
    told = "jobs.csv: the run ends before 1 of its tasks"
    assert [each.count(told) for each in pd.read_csv("sweep/table.csv").warnings] == [1, 1]
    assert f"2 of the runs: {told}" in Path("sweep/report.html").read_text()


@pytest.mark.parametrize("given", ["object", "class", "name"])
def test_a_stored_run_replays_the_policy_that_ran(theirs, given):
    scenario = load_scenario(**SMALL, output="run")
    policy = {"object": theirs.Share(scenario, 0.25), "class": theirs.Share, "name": "theirs:Share"}
    summary = simulate(scenario, policy[given])
    assert (summary.policy, summary.error) == ("theirs:Share", "")
    assert simulate(load_scenario("run/scenario.yaml")).digest == summary.digest


def test_what_cannot_be_replayed_or_run_is_refused(theirs):
    scenario = load_scenario(**SMALL, output="run")
    simulate(scenario, theirs.Share(scenario, model=object()))
    with pytest.raises(InputError, match=r"policy\.model: it was a Python object"):
        simulate(load_scenario("run/scenario.yaml"))
    with pytest.raises(InputError, match="policy: 7 is no platoon"):
        simulate(scenario, 7)
    with pytest.raises(InputError, match="did you mean 'share'"):
        simulate(load_scenario(policy="theirs:Share", policy_parameters={"shar": 1}))
    with pytest.raises(InputError, match=r"policy\.share: 'half' is not a number"):
        simulate(load_scenario(policy="theirs:Share", **{"policy.share": "half"}))


def test_a_policy_s_parameter_is_swept_against_a_baseline_within_each_seed():
    words = ("policy:=local,theirs:Share", "policy.share:=0.5,1", "seed:=0..2")
    assert run_verb("sweep", *words, *WORDS) == 0
    table = pd.read_csv("sweep/table.csv")
    assert table["policy.share"].fillna(0).tolist() == [0] * 3 + [0.5] * 3 + [1] * 3
    latency = table.mean_latency_seconds.to_numpy().reshape(3, 3)
    differences = pd.read_csv("sweep/figures/mean_latency_seconds_difference.csv")
    expected = (latency[1:] - latency[0]).mean(axis=1)
    assert differences["mean"].tolist() == pytest.approx(expected, rel=1e-5)


def test_figures_have_units_a_budget_line_and_one_colour_for_a_policy():
    run_verb("sweep", "policy:=oma,local", "speed:=30 km/h,60 km/h", "max_power:=1,2,3", *WORDS)
    axes, faster = sweep_figures(read_sweep(Path("sweep")))["mean_energy_joules"][0].axes
    assert (axes.get_title(), faster.get_title()) == ("speed 30 km/h", "speed 60 km/h")
    assert axes.get_xlabel() == "Highest power (dBm)"
    *lines, budget = axes.lines
    assert list(budget.get_ydata()) == pytest.approx([0.1] * 3)
    oma, local = (to_hex(line.get_color()) for line in lines)
    simulate(load_scenario(**SMALL, policy="local", output="run"))
    in_report = figures.queues({"run": read_run(Path("run"))}).axes[0].lines[0].get_color()
    assert local == to_hex(faster.lines[1].get_color()) == to_hex(in_report) != oma


def test_the_summary_shows_what_was_understood():
    given = {"max_power": 23, "speed": 30, "energy_budget": 0.1, "min_task_bits": 500}
    text = str(simulate(load_scenario(policy="local", slots=10, **given)))
    for shown in ("23 W (43.62 dBm)", "30 m/s (108 km/h)", "budget 100 W", "bits 500 bit"):
        assert shown in text
    assert "bandwidth" not in text


def test_mean_latency_is_that_of_the_tasks():
    summary = simulate(load_scenario(**SMALL, output="run"))
    assert summary.mean_latency_seconds == pytest.approx(
        pd.read_csv("run/tasks.csv").latency.mean()
    )


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        (
            {"energy_budget": 2e-5, "slots": 1000, "energy_start": "empty"},
            "times its energy budget",
        ),
        ({"max_frequency": 1e6, "slots": 400}, "unfinished; latency at least"),
        ({"arrival_rate": 100, "slots": 50}, "overloaded"),
        ({"arrival_rate": 40, "slots": 600, "policy": "local"}, "overloaded"),
        (
            {"trace": "late.csv", "slots": 3000, "max_gap": 0.1},
            "absent: vehicle_1 for 2,000",
        ),
    ],
)
def test_what_spoils_the_figures_is_warned_of(settings, warning):
    Path("late.csv").write_text("time,vehicle,x,y\n0,a,50,0\n3,a,90,0\n2,b,0,0\n3,b,9,0\n")
    assert warning in str(simulate(load_scenario(**settings)))


def test_an_overloaded_series_is_marked_as_doubtful():
    run_verb("sweep", "policy:=local", "arrival_rate:=5,200", "vehicles:=2", "slots:=100")
    figure, _ = sweep_figures(read_sweep(Path("sweep")))["mean_max_queue_bits"]
    assert figure.legends[0].texts[0].get_text() == "Local (1 of 2 doubtful)"


def test_a_policy_that_exits_or_was_made_for_another_scenario_is_named(caplog):
    class Quitter(platoon.Policy):
        def decide(self, slot):
            sys.exit(0)

    assert simulate(load_scenario(**SMALL), Quitter(load_scenario(**SMALL, seed=4))).error
    assert "made for a scenario with other seed" in caplog.text


def test_the_default_run_has_no_warning():
    assert simulate(load_scenario()).warnings == []


@pytest.mark.parametrize("value", ["1,2,3", "[1, 2]", [1, 2], "1 W,2 W", "0.5,1.5"])
def test_a_list_for_one_value_is_called_a_list(value):
    with pytest.raises(InputError, match="is a list, but it takes one value"):
        load_scenario(bandwidth=value)


def test_a_scenario_can_be_loaded_again_with_changes():
    assert load_scenario(load_scenario(**SMALL), seed=3) == load_scenario(**SMALL, seed=3)


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_a_vector_s_copies_play_different_episodes(mode):
    vector = gymnasium.make_vec("Platoon-v0", 3, mode, scenario=platoon.Scenario(**SMALL))
    try:
        assert len(set(vector.reset()[1]["seed"])) == 3
        assert list(vector.reset(seed=5)[1]["seed"]) == [5, 6, 7]
    finally:
        vector.close()


def test_the_environment_takes_a_file_an_output_and_a_weight_of_zero():
    Path("road.yaml").write_text("vehicles: 2\nslots: 40\narrival_rate: 200\nlyapunov_weight: 0")
    env = gymnasium.make("Platoon-v0", scenario="road.yaml", render_mode=None, output="runs")
    for _ in range(2):
        env.reset()
        rewards = [env.step(env.action_space.high)[1] for _ in range(10)]
        assert -1 < min(rewards) < 0
    env.close()
    assert len(list(Path("runs").rglob("summary.json"))) == 2
    with pytest.raises(InputError, match="render_mode"):
        PlatoonEnv(render_mode="human")


def test_a_policy_of_the_user_s_own_is_told_to_keep_the_budget_itself(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    heedless = {"policy": "own_policy:ShareEvenly", "policy.slow_clock": 1}
    summary = simulate(load_scenario(slots=300, **heedless))
    assert "must keep by heeding slot.energy_queue" in str(summary)
    assert "lyapunov_weight" not in str(summary)
