"""Whole runs on a radio that a car could have."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import platoon
from links_table import assert_links_keep_the_limits
from platoon import Decision, Slot, load_scenario, simulate
from platoon_core.scheduling.limits import LimitError, checked
from platoon_core.slot import Parameters


@pytest.mark.parametrize("policy", ["noma", "oma", "adaptive"])
@pytest.mark.parametrize(
    "settings", [{}, {"channel": "urban", "trucks": "2,5"}, {"mobility": "sumo"}]
)
def test_no_link_breaks_a_limit(policy, settings):
    summary = simulate(load_scenario("highway", policy=policy, slots=600, output="run", **settings))
    assert summary.refused_decisions == summary.local_fallbacks == 0
    assert_links_keep_the_limits(pd.read_csv("run/links.csv"), orthogonal=policy == "oma")


@pytest.mark.parametrize("channel", ["highway", "urban"])
@pytest.mark.parametrize("pieces", [0, 1])
def test_a_vehicle_alone_has_no_links_and_runs_as_on_any_channel(channel, pieces):
    alone = {"vehicles": 1, "slots": 300, "arrival_rate": 30, "pieces": pieces}
    summary = simulate(load_scenario(channel=channel, **alone))
    assert summary.finished_tasks
    assert summary.digest == simulate(load_scenario(**alone)).digest


@pytest.mark.parametrize("km_h", [1, 5, 30, 60, 119])
@pytest.mark.parametrize("target", [0.1, 0.01])
def test_outages_come_to_their_target(km_h, target):
    settings = {"speed": km_h / 3.6, "outage_probability": target, "arrival_rate": 12}
    summary = simulate(load_scenario("highway", slots=1500, **settings))
    deviation = (target * (1 - target) / summary.transmissions) ** 0.5
    assert summary.transmissions > 2000
    assert summary.outage_rate == pytest.approx(target, abs=4 * deviation)


@pytest.mark.parametrize("settings", [{"speed": 0}, {"fading": False}, {"csi_delay": 0}])
def test_a_link_that_is_known_exactly_has_no_outage(settings):
    summary = simulate(load_scenario("highway", slots=500, **settings))
    assert (summary.transmissions > 200, summary.outage_rate) == (True, 0)


def test_a_policy_s_own_target_is_met():
    class Bold(platoon.Policy):
        def decide(self, slot):
            send = np.diag(slot.queue[:-1] * (np.arange(slot.vehicles - 1) % 2 == 0), 1)
            return platoon.feasible_decision(slot, 0.01 * slot.queue, send, outage_target=0.3)

    unlimited = {"max_spectral_efficiency": 0, "bandwidth": 1e6, "arrival_rate": 20}
    scenario = load_scenario("highway", slots=1000, **unlimited)
    summary = simulate(scenario, Bold(scenario))
    assert summary.refused_decisions == 0
    assert summary.outage_rate == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize(
    ("limit", "links", "gain"),
    [
        ("half_duplex", [(0, 1, 1e3), (1, 2, 1e3)], 1),
        ("max_receivers", [(0, 1, 1e3), (0, 2, 1e3), (0, 3, 1e3)], 1),
        ("max_spectral_efficiency", [(0, 1, 3e6), (0, 2, 1.5e6)], 1),
        ("rate", [(0, 1, 0.61e6)], 1e6 * 10**-19.5 / 0.01),  # an SNR of one, after the noise figure
    ],
)
def test_the_check_names_each_limit(limit, links, gain):
    parameters = Parameters.of(load_scenario("highway", vehicles=4))
    slot = Slot(parameters, np.full(4, 1e6), np.zeros(4), gain * (1 - np.eye(4)))
    rate = np.zeros((4, 4))
    for sender, receiver, value in links:
        rate[sender, receiver] = value
    decision = Decision(0.01 * (rate > 0), rate, np.full(4, 1e6), np.zeros(4))
    with pytest.raises(LimitError, match=f"^{limit}:"):
        checked(slot, decision)
    if limit == "rate":
        assert checked(slot, dataclasses.replace(decision, rate=rate * 59 / 61)).link_bits == [590]


def test_every_action_of_the_environment_keeps_the_limits():
    env, random = platoon.PlatoonEnv("highway", slots=200, output="run"), np.random.default_rng(0)
    env.reset()
    while "summary" not in (info := env.step(random.random(env.action_space.shape))[-1]):
        pass
    assert info["summary"].refused_decisions == 0
    assert_links_keep_the_limits(pd.read_csv("run/links.csv"))


def test_solve_keeps_the_limits():
    scenario = load_scenario("highway", vehicles=4)
    decision = platoon.solve(scenario, [9e5, 0, 3e5, 0], np.zeros(4), 1e-7 * (1 - np.eye(4)))
    assert decision.rate.sum() == pytest.approx(4.4 * 20e6, rel=1e-2)


def test_a_shipped_scenario_is_found_by_name_and_a_file_of_that_name_wins(tmp_path):
    (tmp_path / "highway").mkdir()  # as output:=highway leaves
    assert load_scenario("highway").half_duplex
    (tmp_path / "mixed_fleet").write_text("vehicles: 2")
    assert load_scenario("mixed_fleet").vehicles == 2
    with pytest.raises(ValueError, match="did you mean 'highway'"):
        load_scenario("higway")
