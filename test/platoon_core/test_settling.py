"""The energy queues start where they would be in the long run."""

import logging
from pathlib import Path

import numpy as np
import pytest

import platoon
from platoon import load_scenario, simulate
from platoon_core.settling.levels import energy_levels
from platoon_core.settling.pilot import Pilot


def levels(*scenario, **settings):
    return np.array(energy_levels(load_scenario(*scenario, **settings)))


def test_each_local_vehicle_has_the_level_of_theory_or_none_if_its_budget_does_not_bind():
    fleet = {"arrival_rate": [8, 12, 8, 8, 0], "energy_budget": "0.05mJ,0.1mJ,1mJ,none,0.1mJ"}
    found = levels(policy="local", vehicles=5, lyapunov_weight=1e-7, **fleet)
    theory = [1e-7 * 8 * 550 / (3 * 5e-5), 1e-7 * 12 * 550 / (3 * 1e-4)]  # V b / (3 E₀)
    assert found[:2] == pytest.approx(theory, rel=0.03)
    assert not found[2:].any()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"policy": "local"},
        {"energy_budget": 2e-5},
        {"lyapunov_weight": 1e-6},
        {"scenario": "highway"},
        {"pieces": 1, "placement": "soonest"},
    ],
    ids=str,
)
def test_a_run_spends_its_budget_and_has_no_warning(settings):
    runs = [simulate(load_scenario(seed=seed, **settings)) for seed in range(300, 306)]
    assert np.mean([run.budget_shares for run in runs]) == pytest.approx(1, abs=0.05)
    assert not any(run.warnings for run in runs)


@pytest.mark.parametrize("deadline", ["28ms", "30ms"])
def test_promises_that_would_need_more_than_the_budget_keep_it(deadline):
    scenarios = (load_scenario(pieces=1, deadline=deadline, seed=seed) for seed in range(300, 306))
    shares = np.mean([simulate(each).budget_shares for each in scenarios], axis=0)
    assert shares.mean() == pytest.approx(1, abs=0.05)
    assert shares.max() < 1.2  # of 180 tasks each


def test_an_overloaded_vehicle_computes_as_fast_as_its_budget_pays_for():
    summary = simulate(load_scenario(vehicles=1, policy="local", arrival_rate=40))
    assert summary.budget_shares == pytest.approx([1], abs=0.03)
    assert summary.offered_load == pytest.approx(40 * 550e3 * 40 / (0.1 / 1e-27) ** (1 / 3))
    assert summary.overloaded


@pytest.mark.parametrize("pieces", [0, 1])
def test_a_budget_of_zero_computes_nothing(pieces):
    summary = simulate(load_scenario(energy_budget="0 J", pieces=pieces, slots=200))
    assert summary.total_energy_joules < 1e-20
    assert summary.overloaded
    assert not summary.overspent


@pytest.mark.parametrize(
    "settings",
    [
        {"energy_start": "empty"},
        {"energy_budget": "none"},
        {"lyapunov_weight": 0},
        {"services": "add:std_srvs/srv/Trigger", "energy_budget": "0.1 W"},
    ],
    ids=str,
)
def test_these_need_no_pilot(settings):
    assert Pilot.of(load_scenario(**settings)) is None


@pytest.mark.parametrize(("pieces", "column"), [(0, ""), (1, ",cycles")])
def test_a_list_that_begins_late_keeps_the_budget_over_its_run(pieces, column):
    cycles = ",30000000" if column else ""
    rows = [f"{1 + k / 24},0,{400_000 + 5000 * k}{cycles}" for k in range(40)]
    Path("tasks.csv").write_text("\n".join([f"time,vehicle,size{column}", *rows]))
    own = {"vehicles": 1, "lyapunov_weight": 1e-6, "slots": 6000, "pieces": pieces}
    summary = simulate(load_scenario(tasks="tasks.csv", **own))
    assert summary.budget_shares == pytest.approx([1], abs=0.05)


def test_runs_that_differ_in_nothing_that_matters_share_one_pilot():
    others = {"seed": 5, "slots": 0, "warm_up": 1, "output": "run", "solver": "conic"}
    assert Pilot.of(load_scenario(**others)) == Pilot.of(load_scenario())
    assert Pilot.of(load_scenario(mobility="odometry")) == Pilot.of(load_scenario())


def test_a_stored_run_that_is_changed_gets_a_new_level():
    first = simulate(load_scenario(policy="local", slots=50, output="run"))
    assert simulate(load_scenario("run/scenario.yaml")).digest == first.digest
    stored, changed = levels("run/scenario.yaml"), levels("run/scenario.yaml", lyapunov_weight=1e-7)
    assert changed == pytest.approx(10 * stored, rel=0.03)


def test_a_pilot_makes_nothing_of_the_user_s_and_says_nothing(caplog):
    def drive(speed):
        Path("drive.csv").write_text(f"time,speed\n0,{speed}\n5,{speed}\n")
        missing = {"policy": "nowhere:Policy", "channel": "nowhere:Channel"}
        return energy_levels(platoon.Scenario(trace="drive.csv", output="run", **missing))

    caplog.set_level(logging.INFO)
    assert drive(5) != drive(40)  # the second is above max_speed, of which a run warns
    assert "max_speed" not in caplog.text
    assert not Path("run").exists()
    assert "max_speed" in str(simulate(load_scenario(trace="drive.csv", slots=20)).warnings)


def test_chance_load_is_no_overspending_but_an_empty_start_is():
    settled, empty = (
        simulate(load_scenario(policy="local", lyapunov_weight=1e-6, energy_start=start))
        for start in ("settled", "empty")
    )
    assert max(settled.budget_shares) > 1.2
    assert settled.budget_shares == pytest.approx(settled.load_shares, abs=0.06)
    assert not settled.warnings
    assert "since its energy queue started empty" in str(empty.warnings)
