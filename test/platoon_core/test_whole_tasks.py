"""Whole pieces, servers, deadlines and mixed fleets, in one process."""

import math
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import platoon
from lone_task import FREE, one_task
from platoon import Scenario, load_scenario, simulate
from platoon_core.engine import Engine
from platoon_core.messages import Stage
from platoon_core.settings.groups.offloading import MAX_OPEN_PIECES
from platoon_core.support.errors import InputError
from platoon_core.tasks import kind_of
from platoon_core.tasks.pieces.table import PieceTable
from platoon_core.vehicles.arrivals import Arrivals


@pytest.mark.parametrize("load", [0.3, 0.5, 0.7])
def test_a_vehicle_alone_is_an_m_g_1_queue(load):
    low, high = 500_000 * 40 / 1e9, 600_000 * 40 / 1e9
    mean, square = (low + high) / 2, (low**2 + low * high + high**2) / 3
    rate = load / mean
    expected = mean + rate * square / (2 * (1 - load))  # Pollaczek and Khinchine
    scenario = Scenario(
        vehicles=12, slots=40_000, pieces=1, placement="local", arrival_rate=rate, **FREE
    )
    assert simulate(scenario).mean_latency_seconds == pytest.approx(expected, rel=0.05)


def test_a_round_trip_agrees_with_arithmetic():
    link = {"max_spectral_efficiency": 2, "csi_error_variance": 0, "fading": False}  # 40 Mbit/s
    place = {"server_x": 30, "server_frequency": 4e9, "placement": "server", "result_ratio": 0.25}
    summary, tasks = one_task("0.003,1,820000", pieces=1, **link, **place)
    task = tasks.iloc[0]
    exact = {"sending": 820e3 / 40e6, "computing": 820e3 * 40 / 4e9, "returning": 205e3 / 40e6}
    for stage, seconds in exact.items():
        assert task[stage] == pytest.approx(math.ceil(seconds * 1e3) / 1e3)
    assert (task.waiting, task.hosts) == (0, "server_0")
    assert task.latency == pytest.approx(sum(summary.mean_stage_seconds.values()))


def assert_is_grouped_as_its_rows_are(table):
    """A node in another process gets only the rows, and must find the same queues in them."""
    regrouped = PieceTable.of(list(table))
    assert (regrouped.queues, regrouped.ended) == (table.queues, table.ended)
    left = {station: sum(row.left for row in queue) for station, queue in table.queues.items()}
    assert regrouped.backlogs == table.backlogs == left


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    seed=st.integers(0, 1000),
    pieces=st.sampled_from([1, 2, 5]),
    placement=st.sampled_from(["admit", "thrifty", "random", "server"]),
    policy=st.sampled_from(["noma", "oma"]),
    world=st.sampled_from(["highway", None]),
    arrival_rate=st.sampled_from([15, 80]),
    drop_late=st.booleans(),
    triage=st.booleans(),
    control_delay=st.sampled_from([0, 0.003]),
    server_delay=st.sampled_from([0, 0.0025]),
)
def test_every_piece_is_computed_once_whole_and_only_after_it_has_arrived(world, **chosen):
    fleet = {"vehicles": 3, "max_frequency": "5e8,1e9,3e9", "server_x": 40, "deadline": 0.03}
    scenario = load_scenario(world, slots=150, energy_start="empty", **fleet, **chosen)
    before, ended, kind = {}, Counter(), kind_of(scenario)
    with Engine(scenario) as engine:
        while not engine.finished:
            command, outcome = engine.step()
            links = zip(command.link_sender, command.link_receiver, strict=True)
            carried = dict(
                zip(links, np.multiply(command.link_bits, outcome.link_delivered), strict=True)
            )
            cycles = [clock * 1e-3 + 1e-3 for clock in command.frequency]
            for old, new in zip(sorted(command.pieces), outcome.pieces, strict=True):
                if old.stage >= Stage.HOME:
                    continue
                start = (
                    (Stage.SENDING, old.bits)
                    if old.host != old.owner
                    else (Stage.COMPUTING, old.cycles)
                )
                if before.get((old.task, old.part), old).host != old.host:
                    # It got no band, and starts again at home.
                    assert before.pop((old.task, old.part)).stage == Stage.SENDING
                    assert (old.host, chosen["triage"]) == (old.owner, True)
                assert old == before.get(
                    (old.task, old.part), old._replace(stage=start[0], left=start[1])
                )
                done = old.left - (new.left if new.stage == old.stage else 0)
                if old.stage == Stage.COMPUTING:
                    cycles[old.host] -= done
                elif done:
                    carried[(old.owner, old.host)[:: 1 if old.stage == Stage.SENDING else -1]] -= (
                        done
                    )
                if new.stage != old.stage:
                    whole = {
                        Stage.COMPUTING: new.cycles,
                        Stage.RETURNING: new.result_bits,
                        Stage.HOME: 0,
                    }
                    step = 2 if old.host == old.owner else 1
                    assert (new.stage, new.left) == (old.stage + step, whole[new.stage])
                    ended[new.task, new.part] += old.stage == Stage.COMPUTING
                before[new.task, new.part] = new
            assert_is_grouped_as_its_rows_are(outcome.pieces)
            as_sent = command._replace(pieces=list(command.pieces))
            assert list(kind.advance(as_sent, outcome.link_delivered).pieces) == list(
                outcome.pieces
            )
            assert min([*carried.values(), *cycles]) >= 0
            accounted = outcome.total_computed_bits + outcome.total_abandoned_bits
            assert accounted + sum(outcome.outstanding_bits) == outcome.total_generated_bits
    summary = engine.record.summary()
    assert before
    assert set(ended.values()) <= {0, 1}
    assert sum(ended.values()) >= summary.finished_tasks * scenario.pieces
    assert summary.local_fallbacks == summary.refused_decisions == 0


@pytest.mark.parametrize("pieces", [0, 1])
@pytest.mark.parametrize(("column", "missed"), [("", 0.0), ("19", 1.0), ("20", 0.0)])
def test_a_table_s_deadline_wins(pieces, column, missed):
    header = "time,vehicle,size,deadline (ms)"
    summary, tasks = one_task(f"0,0,500000,{column}", header, vehicles=1, pieces=pieces, deadline=1)
    assert (tasks.latency[0], tasks.missed[0], summary.deadline_miss_rate) == (0.02, missed, missed)


@pytest.mark.parametrize("pieces", [0, 1])
def test_a_task_that_is_still_open_past_its_deadline_has_missed_it(pieces):
    summary, _ = one_task("0,0,9000000", vehicles=1, pieces=pieces, deadline=0.05)
    assert (summary.finished_tasks, summary.deadline_miss_rate) == (0, 1)
    assert one_task("0,0,100", vehicles=1, pieces=pieces)[0].deadline_miss_rate is None


@pytest.mark.parametrize("cell", ["-1", "inf", "soon"])
def test_a_bad_deadline_stops_only_a_run_that_needs_it(cell, caplog):
    table = f"0,0,100,0.001\n0,0,100,{cell}", "time,vehicle,size,deadline"
    for needing in ({"pieces": 1}, {"deadline": 1}):
        with pytest.raises(InputError, match=r"tasks\.csv"):
            one_task(*table, **needing)
    assert one_task(*table)[0].deadline_miss_rate is None
    assert "so that column is ignored" in caplog.text


def test_a_late_task_is_dropped_if_the_user_asks():
    summary, tasks = one_task(
        "0,0,900000", vehicles=1, pieces=3, deadline=0.02, drop_late=True, triage=False
    )
    assert (summary.abandoned_bits, tasks.end_slot[0], tasks.missed[0]) == (900_000, 20, True)


def test_a_table_gives_a_task_its_own_cycles_and_result():
    header = "time,vehicle,size,cycles,result_size (kbit)"
    link = {"max_spectral_efficiency": 1, "csi_error_variance": 0, "fading": False}
    _, tasks = one_task(
        "0,0,1000,7e7,190", header, pieces=1, server_x=9, placement="server", **link
    )
    assert (tasks.computing[0], tasks.returning[0]) == (0.007, 0.01)


@pytest.mark.parametrize(
    "course", ["0,b,30,0\n0.02,b,30,0", "0,b,30,0\n0.01,b,30,0\n0.011,b,9e5,0\n1,b,9e5,0"]
)
def test_a_piece_goes_back_to_its_owner_when_its_host_leaves_or_is_out_of_reach(course):
    class Neighbour(platoon.Placement):
        def place(self, piece, situation):
            return 1

    Path("drive.csv").write_text(f"time,vehicle,x,y\n0,a,0,0\n1,a,0,0\n{course}\n")
    Path("tasks.csv").write_text("time,vehicle,size\n0,0,1000000\n")
    files = {"trace": "drive.csv", "tasks": "tasks.csv", "max_gap": 0.001, "output": "run"}
    scenario = load_scenario(pieces=1, arrival_rate=0, slots=400, **files, **FREE)
    summary = simulate(scenario, Neighbour(scenario))
    assert (summary.computed_bits, summary.transmissions > 0) == (1_000_000, True)
    assert pd.read_csv("run/tasks.csv").hosts[0] == "vehicle_0"


def test_an_overload_is_refused_task_by_task_in_bounded_memory(caplog):
    scenario = Scenario(vehicles=2, pieces=4, placement="local", arrival_rate=2000, slots=300)
    with Engine(scenario) as engine:
        sizes = [len(engine.step()[1].pieces) for _ in range(scenario.slots)]
    assert 2 * MAX_OPEN_PIECES <= max(sizes) < 3 * MAX_OPEN_PIECES
    assert engine.record.summary().abandoned_tasks > 1000
    assert f"has {MAX_OPEN_PIECES} open pieces" in caplog.text


@pytest.mark.parametrize("answer", ["1 / 0", "99", "'server'", "True"])
def test_a_placement_that_fails_has_failed_the_run(answer):
    class Broken(platoon.Placement):
        def place(self, piece, situation):
            return eval(answer)

    scenario = Scenario(pieces=1, slots=300)
    summary = simulate(scenario, Broken(scenario))
    assert summary.error.startswith(f"placement: at slot {summary.slots}, ")
    assert not summary.complete


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"pieces": 1, "policy": "mine:Policy"}, "moves single bits"),
        ({"pieces": 1, "solver": "sca"}, "knows no whole pieces"),
        ({"placement": "random"}, "add pieces:=1"),
        ({"placement": "admit"}, "add pieces:=1"),
        ({"pieces": 17}, "out of range"),
        ({"pieces": 1, "placement": "sever"}, "did you mean 'server'"),
        ({"server_x": list(range(17))}, "the limit is 16"),
        ({"server_x": "1,2,3", "server_y": "1,2"}, "2 values for the 3"),
        ({"max_power": "1,2,3"}, "3 values for 8 vehicles"),
    ],
)
def test_what_makes_no_sense_is_refused_with_the_reason(given, reason):
    with pytest.raises(InputError, match=reason):
        simulate(load_scenario(slots=1, **given))


@pytest.mark.parametrize("policy", ["noma", "oma", "local", "adaptive"])
def test_a_mixed_fleet_keeps_each_its_own_limits_and_a_server_is_in_no_mean(policy):
    fleet = {
        "max_frequency": (5e8, 1e9, 2e9),
        "max_power": (0.01, 0.1, 1),
        "arrival_rate": (40, 0, 9),
    }
    scenario = load_scenario(
        vehicles=3, server_x=20, policy=policy, slots=600, output="run", **fleet
    )
    summary, slots, links = (
        simulate(scenario),
        pd.read_csv("run/slots.csv"),
        pd.read_csv("run/links.csv"),
    )
    assert summary.refused_decisions == summary.local_fallbacks == 0
    assert (slots.filter(like="frequency").max() <= [5e8, 1e9, 2e9, 1e10]).all()
    most = links.groupby(["sender", "slot"]).power.sum().groupby("sender").max()
    assert (0 in most) == (policy != "local")
    assert all(power <= (0.01, 0.1, 1, 1)[sender] * (1 + 1e-6) for sender, power in most.items())
    assert (slots.frequency_3.max() > 0) == (policy != "local")
    assert slots.energy_queue_3.max() == 0
    own = slots[["energy_0", "energy_1", "energy_2"]]
    assert summary.mean_energy_joules == pytest.approx(own.mean(axis=None))
    assert 1 not in set(pd.read_csv("run/tasks.csv").vehicle)


def test_periodic_tasks_keep_their_period_across_blocks():
    scenario = Scenario(arrivals="periodic", arrival_rate=25)
    slots = [[s for s in range(1000) if Arrivals(scenario, k, {}).at(s)] for k in (0, 1)]
    assert set(np.diff(slots).ravel()) == {40}
    assert slots[0][0] != slots[1][0]
