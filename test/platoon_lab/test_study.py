import dataclasses
import math
from pathlib import Path

import pandas as pd
import pytest

from lab_support import run_verb
from platoon import Scenario, load_scenario, simulate
from platoon_core.mobility.spacing import platoon_spacing
from platoon_core.support.errors import InputError
from platoon_lab.drawing import FIGURE_FILES
from platoon_lab.study.points import points


def test_the_ladder_goes_from_the_paper_s_world_to_the_highway():
    ladder = [point.scenario for point in points(Scenario()) if point.experiment == "ladder"]
    assert (ladder[0], ladder[-3]) == (Scenario(), load_scenario("highway"))
    assert ladder[-1] == load_scenario("highway", sic_residual=0.01, control_delay="5 ms")
    assert len(set(ladder)) == len(ladder)


def test_the_map_s_points_are_what_their_axes_say():
    on_the_map = [point for point in points(Scenario()) if point.experiment != "ladder"]
    assert len({point.experiment for point in on_the_map}) == 6
    for experiment, _, value, scenario in on_the_map:
        found = {
            "spacing": platoon_spacing(scenario.speed, scenario),
            "power": 10 * math.log10(scenario.max_power / 1e-3),  # dBm
            "cap": scenario.max_spectral_efficiency,
            "trucks": len(scenario.truck_indices()),
            "sic_residual": scenario.sic_residual,
            "control_delay": scenario.control_delay,
        }
        assert found[experiment] == pytest.approx(value)


def test_a_lead_is_that_of_its_runs_and_the_study_can_be_drawn_again(capsys):
    small = {"vehicles": 4, "slots": 25, "arrival_rate": 60}
    words = [f"{name}:={value}" for name, value in small.items()]
    assert run_verb("study", *words, "seed:=3,4", "--jobs", 1) == 0
    leads = []
    for seed in (3, 4):
        scenario = load_scenario("highway", seed=seed, **small)
        noma, oma = (simulate(dataclasses.replace(scenario, policy=p)) for p in ("noma", "oma"))
        leads.append(100 - 100 * noma.mean_max_outstanding_bits / oma.mean_max_outstanding_bits)
    last = pd.read_csv("study/leads.csv").query("experiment == 'ladder'").iloc[-3]
    assert last["mean"] == pytest.approx(sum(leads) / 2, rel=1e-4)
    assert "The highway's channel" in capsys.readouterr().out
    assert run_verb("report", "study") == 0
    assert Path("study/report.html").read_text().count("<img") == 3
    assert {file.name for file in Path("study/figures").iterdir()} <= set(FIGURE_FILES)


def test_a_setting_that_the_study_varies_is_refused():
    with pytest.raises(InputError, match="max_power: the study sets it"):
        run_verb("study", "max_power:=1")


def test_runs_without_a_queue_have_no_lead():
    with pytest.raises(InputError, match="never had a queue"):
        run_verb("study", "slots:=1", "vehicles:=2", "arrival_rate:=0", "seed:=0,1", "--jobs", 1)
