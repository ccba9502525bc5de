"""What users build on: the names in `platoon`, their own policies, and the examples."""

import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import platoon
from lab_support import run_verb
from platoon_core.scheduling.limits import checked
from platoon_core.slot import Parameters
from platoon_core.support.errors import InputError

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def slot():
    parameters = Parameters.of(platoon.load_scenario(vehicles=3))
    return platoon.Slot(parameters, np.array([2e6, 1e4, 0]), np.zeros(3), 1e-6 * (1 - np.eye(3)))


def output_of(example, capsys):
    runpy.run_path(str(EXAMPLES / example), run_name="__main__")
    return capsys.readouterr().out


def numbers_before(unit, text):
    return [float(number) for number in re.findall(rf"([\d.]+) {unit}", text)]


def test_importing_platoon_loads_nothing_until_a_name_is_used():
    code = "import sys, platoon; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert {"load_scenario", "simulate", "Policy", "PlatoonEnv"} <= set(dir(platoon))
    assert all(getattr(platoon, name).__name__ == name for name in dir(platoon))
    assert not hasattr(platoon, "nothing")


def test_help_works_without_gymnasium_and_an_environment_says_what_is_missing():
    code = (
        "import os, sys; os.environ.pop('PLATOON_INSTALLER', 0); sys.modules['gymnasium'] = None\n"
        "import platoon; help(platoon); platoon.PlatoonEnv"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "load_scenario(" in done.stdout
    assert "InputError: missing Gymnasium" in done.stderr.splitlines()[-1]


def test_a_wish_within_the_limits_is_met_exactly(slot):
    send = [[0, 30_000, 20_000], [0, 0, 4000], [0, 0, 0]]
    schedule = checked(slot, platoon.feasible_decision(slot, [20_000, 6000, 0], send))
    assert schedule.computed_bits == [20_000, 6000, 0]
    assert schedule.link_bits == [30_000, 20_000, 4000]


def test_a_greedy_wish_is_cut_to_the_limits(slot):
    decision = platoon.feasible_decision(slot, np.full(3, 1e9), np.full((3, 3), 1e9))
    schedule = checked(slot, decision)
    assert schedule.computed_bits == [25_000, 10_000, 0]
    assert schedule.link_sender == [0, 0]
    assert decision.power[0].sum() == pytest.approx(slot.parameters.max_power, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "value"),
    [("compute", [1, np.nan, 1]), ("send", [1, 2]), ("band_share", [1]), ("outage_target", 1)],
)
def test_a_malformed_wish_is_named(slot, name, value):
    with pytest.raises(ValueError, match=name):
        platoon.feasible_decision(slot, **{"compute": np.zeros(3), name: value})


def test_solve_names_a_slot_that_does_not_fit_the_scenario():
    with pytest.raises(InputError, match="2 values for 8 vehicles"):
        platoon.solve(platoon.load_scenario(), [1, 1], [0, 0], np.ones((2, 2)))
    with pytest.raises(InputError, match="gain: shape"):
        platoon.solve(platoon.load_scenario(vehicles=2), [1, 1], [0, 0], [1, 1])


def test_breaking_a_limit_is_named_and_earns_nothing(caplog):
    class Overclocked(platoon.Policy):
        def decide(self, slot):
            return platoon.Decision.without_offloading(np.where(slot.queue > 0, 2e9, 0))

    scenario = platoon.load_scenario(slots=100)
    summary = platoon.simulate(scenario, Overclocked(scenario))
    assert "max_frequency" in summary.error
    assert summary.computed_bits == 0
    assert "max_frequency" in caplog.text


def test_an_installed_policy_runs_unchanged_in_a_sweep_and_again_once_it_is_edited(
    tmp_path, monkeypatch
):
    source = Path(shutil.copy(EXAMPLES / "own_policy.py", tmp_path / "sharing.py"))
    metadata = tmp_path / "sharing-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: sharing\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[platoon.policies]\neven = sharing:ShareEvenly\n")
    monkeypatch.syspath_prepend(tmp_path)

    words = ("sweep", "policy:=even", "slots:=100,200", "--output", tmp_path / "out")
    assert run_verb(*words) == 0
    summary = platoon.simulate(platoon.load_scenario(policy="sharing:ShareEvenly", slots=200))
    assert pd.read_csv(tmp_path / "out/table.csv").digest[1] == summary.digest

    source.write_text(source.read_text().replace("0.3", "0.5"))
    assert run_verb(*words, "--resume") == 0
    assert pd.read_csv(tmp_path / "out/table.csv").digest[1] != summary.digest


def test_example_run_scenario(capsys):
    local, oma, noma, adaptive = numbers_before("kbit", output_of("run_scenario.py", capsys))
    assert local > oma > noma > adaptive


def test_example_solve_slot(capsys):
    rates = numbers_before("Mbit/s", output_of("solve_slot.py", capsys))
    assert rates[0] > 100
    assert rates[1] == pytest.approx(rates[0], rel=0.01)  # both followers fill to one level


def test_example_own_policy(capsys, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    summary = output_of("own_policy.py", capsys)
    assert "under own_policy:ShareEvenly" in summary
    assert "warning" not in summary


def test_example_own_channel(capsys, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    outages = re.search(r"outages +([\d.]+)%", output_of("own_channel.py", capsys))
    assert float(outages[1]) == pytest.approx(10, abs=1)


def test_example_gym_agent(capsys):
    random, noma = numbers_before("kbit", output_of("gym_agent.py", capsys))
    assert random > noma
