"""A run that exits with 0 says what its figures mean, and what did not happen."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import platoon
from platoon import load_scenario, simulate
from platoon_core.support.errors import InputError

FOG = Path(__file__).parents[2] / "examples/fog_platoon.yaml"


@pytest.mark.parametrize("world", ["highway", "roadside"])
def test_a_warm_up_leaves_its_slots_out_of_the_means_and_changes_no_total(world):
    settings = {"slots": 900, "deadline": 0.018, "server_x": 100}
    whole = simulate(load_scenario(world, **settings))
    summary = simulate(load_scenario(world, warm_up=0.3, output="run", **settings))
    slots = pd.read_csv("run/slots.csv").query("slot >= 300")
    tasks = pd.read_csv("run/tasks.csv").query("end_slot >= 300")
    outstanding, energy = (
        slots[[f"{name}_{k}" for k in range(summary.vehicles)]]
        for name in ("outstanding_bits", "energy")
    )
    assert summary.mean_max_outstanding_bits == pytest.approx(outstanding.max(axis=1).mean())
    assert summary.mean_energy_joules == pytest.approx(energy.to_numpy().mean())
    assert summary.mean_latency_seconds == pytest.approx(tasks.latency.mean())
    assert summary.latency_p99_seconds == tasks.latency.quantile(0.99, "higher")
    assert summary.deadline_miss_rate == pytest.approx(tasks.missed.mean(), abs=0.03)
    if summary.placement:
        assert summary.mean_stage_seconds["computing"] == pytest.approx(tasks.computing.mean())
    for total in ("digest", "finished_tasks", "computed_bits", "server_energy_joules"):
        assert getattr(summary, total) == getattr(whole, total)


def test_the_summary_has_the_servers_energy_and_each_host_s_utilisation():
    scenario = load_scenario("roadside", placement="server", slots=600)
    summary = simulate(load_scenario(scenario, output="run"))
    slots = pd.read_csv("run/slots.csv")
    joules = slots[["energy_6", "energy_7", "energy_8"]].to_numpy().sum()
    clocks = slots.filter(like="frequency_").mean() / list(scenario.by_host("max_frequency"))
    assert summary.server_energy_joules == pytest.approx(joules)
    assert summary.utilisation == pytest.approx(clocks.tolist())
    assert f"{joules:.3g} J in all" in str(summary)
    frugal = simulate(load_scenario(scenario, server_energy_coefficient=1e-28))
    mean = np.mean(scenario.energy_coefficient)
    assert frugal.server_energy_joules == pytest.approx(joules * 1e-28 / mean, rel=0.02)


def test_links_that_can_never_be_in_reach_are_named_and_reach_can_be_lowered(caplog):
    scenario = load_scenario(FOG, outage_probability=0.2, slots=2000)
    assert "at most 0.48 bit/s/Hz, and reach asks for 0.5" in caplog.text
    assert not simulate(scenario).transmissions
    assert "the best link promised 0.48 bit/s/Hz" in caplog.text
    caplog.clear()
    assert simulate(load_scenario(scenario, reach=0.3)).transmissions
    assert not caplog.text


def drive(header, first, second):
    rows = [f"{t},{k},{first(t, k)},{second(t, k)}" for t in range(4) for k in range(2)]
    Path("drive.csv").write_text("\n".join([f"time,vehicle,{header}", *rows]))
    settings = {"pieces": 1, "placement": "server", "channel": "highway", "slots": 500}
    return {"trace": "drive.csv", **settings}


def test_a_server_that_is_never_in_reach_is_named_with_where_the_platoon_is(caplog):
    settings = drive("x,y", lambda t, k: 300_000 + 20 * t - 30 * k, lambda t, k: 5_000_000)
    summary = simulate(load_scenario(server_x=300_050, **settings))
    assert "server_0 is never nearer than 5,000 km" in caplog.text
    assert "starts at x = 300000 m, y = 5000000 m" in caplog.text
    assert "no server computed anything" in str(summary)
    near = simulate(load_scenario(server_x=300_050, server_y=5_000_010, **settings))
    assert "no server" not in str(near)


def test_the_log_says_where_a_server_is_counted_from_in_a_trace_of_degrees(caplog):
    caplog.set_level(logging.INFO)
    settings = drive("lat,lon", lambda t, k: 50 + 2e-4 * t - 3e-4 * k, lambda t, k: 8)
    load_scenario(server_x=10, start_time=1, **settings)
    assert "metres east and north from the file's first position" in caplog.text
    assert "starts at x = 0 m, y = 22 m" in caplog.text


class Fixed(platoon.Placement):
    def __init__(self, scenario, host=None):
        super().__init__(scenario)
        self.host = host

    def place(self, piece, situation):
        return self.host


def test_pieces_that_come_back_from_a_host_out_of_reach_are_counted():
    periodic = {"arrivals": "periodic", "arrival_rate": [10, 0], "vehicles": 2, "slots": 560}
    scenario = load_scenario("highway", pieces=1, server_x=1e6, **periodic)
    summary = simulate(scenario, Fixed(scenario, 2))
    assert 5 <= summary.finished_tasks <= summary.pieces_taken_back <= 6
    assert "pieces started again with their owners" in str(summary)


def test_true_as_a_host_is_host_1_with_a_warning(caplog):
    scenario = load_scenario(pieces=1, slots=200)
    digest = simulate(scenario, Fixed(scenario, 1)).digest
    assert not caplog.text
    assert simulate(scenario, Fixed(scenario, host=True)).digest == digest
    assert caplog.text.count("returned True, which counts as host 1") == 1


def test_the_load_of_whole_pieces_goes_by_their_owners_cycles():
    fleet = {"vehicles": 2, "cycles_per_bit": [40, 4000], "arrival_rate": [60, 0], "slots": 500}
    whole = simulate(load_scenario(pieces=1, arrivals="periodic", energy_budget=1, **fleet))
    assert (whole.offered_load, whole.overloaded) == (pytest.approx(0.66), False)
    assert simulate(load_scenario(**fleet)).overloaded  # the second computes a bit 100 times slower


def test_a_budget_in_watts_holds_for_any_length_of_slot(caplog):
    assert load_scenario(energy_budget="0.1 W") == load_scenario()
    scenario = load_scenario(vehicles=2, slot_duration=0.005, energy_budget="[100 mW, 2 mJ]")
    assert scenario.energy_budget == (0.5e-3, 2e-3)
    Path("watts.yaml").write_text("energy_budget: 0.1 W")
    assert load_scenario("watts.yaml", slot_duration=0.002).energy_budget == 0.2e-3
    assert not caplog.text
    assert load_scenario(slot_duration=0.005).energy_budget == 0.1e-3
    assert "with slot_duration at 5 ms its 0.1 mJ are 0.02 W" in caplog.text


@pytest.mark.parametrize(("slots", "servers_used"), [(3000, 1), (50_000, 3)])
def test_roadside_passes_its_servers_only_in_a_long_run(slots, servers_used):
    light = {"arrival_rate": 0.5, "placement": "server", "channel": "paper"}
    summary = simulate(load_scenario("roadside", slots=slots, **light))
    assert np.count_nonzero(summary.server_utilisation) == servers_used


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"pieces": 1, "result_ratio": 0}, "result_ratio:=0 still returns one bit"),
        ({"pieces": 1, "triage": True}, "triage has no effect without a deadline"),
        ({"control_delay": 0.005, "policy": "local"}, "control_delay has no effect under policy"),
        ({"control_delay": 0.005, "vehicles": 1}, "control_delay has no effect with a single"),
        ({"pieces": 1, "placement": "local", "reach": 1}, "reach has no effect under placement"),
        ({"sic_residual": 0.1, "policy": "oma"}, "sic_residual has no effect under policy:=oma"),
        ({"sic_residual": 0.1, "max_receivers": 1}, "sic_residual has no effect with max_rec"),
        ({"sic_residual": 0.1, "vehicles": 2}, "sic_residual has no effect with two hosts"),
        ({"server_delay": 0.01}, "server_delay has no effect without server_x"),
        ({"server_delay": 1e-4, "server_x": 0}, "server_delay has no effect at 0.1 ms"),
        (
            {"server_delay": 0.02, "server_x": 0, "deadline": 0.04},
            "any task that goes there is late",
        ),
        ({"control_delay": 5}, "control_delay: 5 s is longer than the run"),
        ({"pieces": 1, "placement.safety": 1}, "placement.safety has no effect without a deadline"),
        ({"server_energy_coefficient": 1e-28}, "coefficient has no effect without server_x"),
    ],
)
def test_a_setting_that_would_do_nothing_is_named(caplog, settings, warning):
    load_scenario(**settings)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("name", "value", "others"),
    [
        ("control_delay", -0.001, {}),
        ("control_delay", 20, {}),
        ("sic_residual", 1.5, {}),
        ("server_delay", "-1 ms", {"server_x": 0}),
        ("server_delay", [0, 0.01], {"server_x": [0, 1, 2]}),
        ("warm_up", 3, {}),
        ("triage", True, {}),
        ("reach", 1, {}),
        ("reach", 0, {"pieces": 1}),
        ("placement.safety", 1, {}),
        ("energy_budget", "-1 W", {}),
    ],
)
def test_a_value_that_cannot_be_meant_is_refused(name, value, others):
    with pytest.raises(InputError, match=f"^{name}: "):
        load_scenario(**{name: value}, **others)
