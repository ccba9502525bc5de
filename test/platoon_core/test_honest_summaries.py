"""A run that exits with 0 says what its figures mean, and what did not happen."""

import json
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
    simulate(load_scenario(world, output="longer", **settings | {"slots": 1100}))
    unfinished = pd.read_csv("longer/tasks.csv").query("arrival_slot < 900 <= end_slot")
    times = [*tasks.latency, *(900 - unfinished.arrival_slot) / 1000]
    assert summary.mean_latency_seconds == pytest.approx(np.mean(times))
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
    assert f"the servers spent {joules:.3g} J" in str(summary)
    assert summary.total_energy_joules == pytest.approx(
        slots.filter(regex=r"^energy_\d").sum().sum()
    )
    assert scenario.by_host("energy_coefficient")[6] * 4e9**3 == pytest.approx(100)
    for frugal in ({"server_power": "25 W"}, {"server_energy_coefficient": 25 / 4e9**3}):
        spent = simulate(load_scenario(scenario, **frugal)).server_energy_joules
        assert spent == pytest.approx(joules / 4, rel=0.02)  # their radios spend the same


def test_links_that_can_never_be_in_reach_are_refused_and_reach_can_be_lowered():
    with pytest.raises(InputError, match=r"^reach: .* at most 0\.48 bit/s/Hz"):
        load_scenario(FOG, outage_probability=0.2)
    assert simulate(load_scenario(FOG, outage_probability=0.2, reach=0.3, slots=2000)).transmissions
    faint = simulate(load_scenario(FOG, max_power="-40 dBm", slots=2000))
    assert "none of the first 10 pieces had another host in reach" in str(faint.warnings)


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


def test_the_load_of_whole_pieces_goes_by_their_owners_cycles():
    fleet = {"vehicles": 2, "cycles_per_bit": [40, 4000], "arrival_rate": [60, 0], "slots": 500}
    whole = simulate(load_scenario(pieces=1, arrivals="periodic", energy_budget=1, **fleet))
    assert (whole.offered_load, whole.overloaded) == (pytest.approx(0.66), False)
    assert simulate(load_scenario(**fleet)).overloaded  # the second computes a bit 100 times slower


def test_a_budget_in_watts_holds_for_any_length_of_slot():
    assert load_scenario(energy_budget="0.1 W") == load_scenario()
    scenario = load_scenario(vehicles=2, slot_duration=0.005, energy_budget="[100 mW, 2 mJ]")
    assert scenario.energy_budget == (0.5e-3, 2e-3)
    Path("watts.yaml").write_text("energy_budget: 0.1 W")
    assert load_scenario("watts.yaml", slot_duration=0.002).energy_budget == 0.2e-3
    assert load_scenario(slot_duration=0.005).energy_budget == 0.5e-3
    assert load_scenario("roadside", slot_duration=0.002).energy_budget[0] == 3e-3
    assert load_scenario(load_scenario(), slot_duration=0.01).energy_budget == 1e-3


def test_a_car_that_finishes_nothing_does_not_improve_the_latency():
    def run(frequencies):
        periodic = {"arrivals": "periodic", "arrival_rate": 10, "energy_budget": "none"}
        return simulate(
            load_scenario(policy="local", vehicles=2, max_frequency=frequencies, **periodic)
        )

    healthy, stuck = run([1e9, 1e9]), run([1e9, 1e6])
    assert (stuck.open_tasks, stuck.latency_is_lower_bound) == (30, True)
    # Half of the tasks take 22 ms, and the others are 1.5 s old on average.
    assert stuck.mean_latency_seconds == pytest.approx((0.022 + 1.5) / 2, abs=0.026)
    assert stuck.latency_p99_seconds > 2.9
    assert stuck.latency_p50_seconds >= healthy.latency_p50_seconds
    assert "30 unfinished; latency at least" in str(stuck)


def test_dropped_tasks_do_not_improve_the_latency():
    Path("tasks.csv").write_text("time,vehicle,size,deadline\n0,0,500000,1\n0,1,5000000,0.03\n")
    rules = {"pieces": 1, "placement": "local", "drop_late": True, "triage": False}
    summary = simulate(load_scenario(tasks="tasks.csv", **rules))
    assert (summary.finished_tasks, summary.abandoned_tasks) == (1, 1)
    assert (summary.latency_p50_seconds, summary.latency_p99_seconds) == (0.02, 0.031)
    assert summary.mean_latency_seconds == pytest.approx(0.0255)
    assert "1 abandoned; latency at least" in str(summary)


def test_means_are_over_the_slots_in_which_a_car_is_present():
    rows = [f"{t},{k},{20 * t - 30 * k},0" for t in range(6) for k in range(2) if t <= 1 or not k]
    Path("drive.csv").write_text("\n".join(["time,vehicle,x,y", *rows]))
    summary = simulate(load_scenario(trace="drive.csv", policy="local", output="run"))
    joules = pd.read_csv("run/slots.csv")[["energy_0", "energy_1"]].sum()
    present = 5000 - np.array(summary.absent_slots)
    assert present[1] == pytest.approx(1000, abs=10)
    assert summary.mean_energy_joules == pytest.approx(joules.sum() / present.sum())
    assert summary.budget_shares == pytest.approx((joules / present / 1e-4).tolist())


def test_a_policy_that_raises_now_and_then_ends_the_run():
    class Flaky(platoon.Policy):
        def decide(self, slot):
            return platoon.feasible_decision(slot, slot.queue / (slot.index < 40 or None))

    scenario = load_scenario(output="run")
    summary = simulate(scenario, Flaky(scenario))
    assert (summary.slots, summary.complete) == (40, False)
    assert "policy: at slot 40, TypeError" in summary.error
    assert json.loads(Path("run/summary.json").read_text())["error"] == summary.error


def test_the_warnings_of_loading_and_of_the_run_are_one_list_without_private_paths(tmp_path):
    Path("tasks.csv").write_text("time,vehicle,size,priority\n0,0,50000,1\n")
    Path("drive.csv").write_text("time,speed\n0,30\n1,40\n")
    for output in ("first", "second"):  # the files are parsed only for the first
        summary = simulate(load_scenario(tasks="tasks.csv", trace="drive.csv", output=output))
        stored = json.loads(Path(output, "summary.json").read_text())["warnings"]
        assert stored == summary.warnings
        assert any(text.startswith("tasks.csv: ignoring 'priority'") for text in stored)
        assert "max_speed" in str(stored)
        assert all(text in str(summary) and str(tmp_path) not in text for text in stored)


@pytest.mark.parametrize(("slots", "servers_used"), [(3000, 1), (50_000, 3)])
def test_roadside_passes_its_servers_only_in_a_long_run(slots, servers_used):
    light = {"arrival_rate": 0.5, "placement": "server", "channel": "paper"}
    summary = simulate(load_scenario("roadside", slots=slots, **light))
    assert np.count_nonzero(summary.server_utilisation) == servers_used


@pytest.mark.parametrize(
    ("name", "value", "others"),
    [
        ("control_delay", -0.001, {}),
        ("control_delay", 20, {}),
        ("sic_residual", 1.5, {}),
        ("server_delay", "-1 ms", {"server_x": 0}),
        ("server_delay", [0, 0.01], {"server_x": [0, 1, 2]}),
        ("warm_up", 3, {}),
        ("triage", False, {}),
        ("reach", 1, {}),
        ("reach", 0, {"pieces": 1}),
        ("placement.safety", 1, {}),
        ("energy_budget", "-1 W", {}),
    ],
)
def test_a_value_that_cannot_be_meant_is_refused(name, value, others):
    with pytest.raises(InputError, match=f"^{name}: "):
        load_scenario(**{name: value}, **others)
