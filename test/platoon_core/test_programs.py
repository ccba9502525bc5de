"""Calls and streams' inputs in the scheduler and the summary. The test plays the hosts' reports."""

import dataclasses
import itertools

import pytest

from platoon import load_scenario
from platoon_core.messages import Answer, Finding, Offer, Serving, Stage, Verdict
from platoon_core.mobility.motion import Mobility
from platoon_core.mobility.sources import open_source
from platoon_core.radio.air import Air
from platoon_core.results.metrics import Metrics
from platoon_core.tasks import kind_of
from platoon_core.vehicles.arrivals import Task
from platoon_core.vehicles.vehicle import Vehicle

STREAM = {"stream.s.inputs": "a:p/msg/A", "stream.s.outputs": "b:p/msg/B"}
SERVICE = {"services": "s:p/srv/S"}
MEGABYTE = 8 * 10**6  # bits
SEED_THAT_OFFLOADS = 1


def play(slots, arrivals, result_bits=lambda row: 800, absent=lambda host, slot: False, **settings):
    """The summary and the ended tasks. `arrivals` gives the bits that join vehicle 0, by slot.

    A result of 0 bits is silence for a stream, and a failure for a service.
    """
    scenario = load_scenario(**{"vehicles": 4, "arrival_rate": 0, "energy_budget": 1} | settings)
    kind, air, metrics = kind_of(scenario), Air(scenario), Metrics(scenario)
    scheduler, mobility = kind.scheduler(), Mobility(scenario, open_source(scenario))
    hosts = [Vehicle(scenario, k, {}, 0.0) for k in range(scenario.hosts)]
    outcome, motion, ids, ended = None, mobility.motion(0), itertools.count(1), []
    for slot in range(slots):
        if slot == motion.first_slot + motion.slots:
            motion = mobility.motion(slot)
        if slot in arrivals:
            hosts[0].join([Task(arrivals[slot], next(ids))])
        rows = [row for row in outcome.pieces if row.stage == Stage.COMPUTING] if outcome else []
        states = []
        for k, host in enumerate(hosts):
            new = len(host.state.task_id)
            serving = Serving(
                [Offer.READY] * len(scenario.services),
                [1] * new,
                [False] * new,
                [Answer(r.attempt, result_bits(r)) for r in rows if r.host == k],
                [Verdict(1, r.id, Finding.COMPUTED, result_bits(r)) for r in rows if r.owner == k],
            )
            states.append(None if absent(k, slot) else host.state._replace(serving=serving))
        reception = air.reception(slot, motion)
        command = scheduler.command(states, reception.estimates[slot], outcome)
        outcome = kind.advance(command, reception.decode(command))
        for host in hosts:
            host.act(outcome)
        ended += metrics.add(command, outcome)
    summary = metrics.summary()
    assert (
        summary.generated_bits
        == summary.computed_bits + summary.queued_bits + summary.abandoned_bits
    )
    return summary, sorted(ended, key=lambda task: task.id)


def at_10_hz(count, bits=8000):
    return {100 * k: bits for k in range(count)}


def test_the_newest_input_wins_and_the_age_is_that_of_a_sawtooth():
    summary, tasks = play(
        3001, at_10_hz(31), placement="local", **STREAM, **{"stream.s.cycles": 3e8}
    )
    assert [task.call.fate for task in tasks] == ["answered", "skipped", "skipped"] * 10
    figures = summary.streams["s"]
    assert (figures["mean_latency_seconds"], figures["max_latency_seconds"]) == (0.3, 0.3)
    assert figures["mean_age_seconds"] == pytest.approx(0.45, abs=0.001)  # from 300 to 600 ms
    assert (figures["age_seconds"], figures["open"]) == (0.301, 1)
    assert not dataclasses.replace(summary, senders_keep_time=True).warnings


def test_the_wait_behind_an_input_in_flight_counts_in_the_latency():
    _, tasks = play(600, at_10_hz(3), placement="local", **STREAM, **{"stream.s.cycles": 2.5e8})
    assert [(task.call.fate, task.latency) for task in tasks[::2]] == [
        ("answered", 0.25),
        ("answered", 0.3),
    ]


def test_silence_needs_no_downlink_and_alone_it_fails_the_run():
    settings = STREAM | {"stream.s.cycles": 5e7, "max_frequency": "1e8,1e9,1e9,1e9"}
    summary, tasks = play(300, at_10_hz(3), lambda row: 0, **settings)
    assert [(task.call.fate, task.stages[2]) for task in tasks] == [("silent", 0)] * 3
    assert all(task.hosts != [0] for task in tasks)
    assert summary.error == "no input of s was answered"
    assert "silent on every input" in str(summary)


def test_an_output_that_a_newer_one_has_overtaken_is_no_answer():
    settings = STREAM | {"stream.s.cycles": 1e8, "stream.s.in_flight": 2}
    summary, tasks = play(
        900,
        {0: 8000, 1: 8000},
        lambda r: 80 if r.id == 2 else 4 * MEGABYTE,
        **settings,
        max_frequency="1e8,1e9,1e9,1e9",
        placement="thrifty",
    )
    assert [task.call.fate for task in tasks] == ["overtaken", "answered"]
    assert summary.streams["s"]["max_latency_seconds"] == tasks[1].latency


@pytest.mark.parametrize(("stateful", "hosts", "hand_overs"), [(True, 2, 1), (False, 3, 0)])
def test_a_stateful_stream_moves_only_when_its_host_leaves(stateful, hosts, hand_overs):
    settings = STREAM | {
        "stream.s.cycles": 3e7,
        "stream.s.stateful": stateful,
        "placement": "random",
    }
    _, (first,) = play(99, at_10_hz(1), **settings, seed=SEED_THAT_OFFLOADS)
    (host,) = first.hosts
    assert host != 0
    summary, tasks = play(
        2000,
        at_10_hz(20),
        absent=lambda k, slot: k == host and 510 < slot < 800,
        **settings,
        seed=SEED_THAT_OFFLOADS,
    )
    assert len([*itertools.groupby(task.hosts for task in tasks)]) >= hosts
    assert not stateful or len([*itertools.groupby(task.hosts for task in tasks)]) == 2
    assert [summary.streams["s"][key] for key in ("answered", "hand_overs")] == [20, hand_overs]


@pytest.mark.parametrize(
    "program",
    [SERVICE | {"service_cycles": 3e8}, STREAM | {"stream.s.cycles": 3e8}],
    ids=["service", "stream"],
)
def test_the_placement_learns_the_size_of_a_result(program):
    arrivals = {1000 * k: 8 * 120_000 for k in range(3)}
    settings = {"scenario": "highway", "max_frequency": "1e9,4e9,4e9,4e9"} | program
    _, tasks = play(2400, arrivals, lambda row: 6 * MEGABYTE, **settings)
    assert tasks[0].hosts != [0]
    assert tasks[0].latency > 0.6
    assert [(task.hosts, task.latency) for task in tasks[1:]] == [([0], 0.3)] * 2


def test_a_call_that_has_failed_twice_goes_to_no_third_server_and_fails_a_run_of_its_own():
    failed_at = set()
    summary, (task,) = play(50, {0: 8000}, lambda row: failed_at.add(row.host) or 0, **SERVICE)
    assert (task.call.fate, task.call.attempts, len(failed_at)) == ("abandoned", 2, 2)
    assert summary.error == "no call of s was answered"


@pytest.mark.parametrize(
    ("slots", "bits", "warned"),
    [
        ([0, 100, 200, 300, 400], MEGABYTE, False),
        ([0, 180, 200, 300, 400], MEGABYTE, True),
        ([0, 40, 80, 120, 160], MEGABYTE, False),  # an overload, but a steady one
        ([0, 180, 200, 300, 400], 8000, False),
    ],
)
def test_large_calls_that_come_in_bunches_are_warned_of(slots, bits, warned):
    arrivals = dict.fromkeys(slots, bits)
    summary, _ = play(500, arrivals, placement="local", service_cycles=5e7, **SERVICE)
    assert ("large calls joined in bunches" in str(summary)) == warned
    assert ("$(platoon profile)" in str(summary)) == warned


def test_responses_that_come_out_of_order_are_counted_and_said():
    arrivals = dict.fromkeys(range(0, 400, 20), 8000)
    settings = {"service_cycles": 1e8, "max_frequency": "1e9,3e9,1e9,5e8"} | SERVICE
    summary, tasks = play(900, arrivals, **settings, placement="thrifty")
    overtaken = sum(any(b.end_slot < a.end_slot for b in tasks[k:]) for k, a in enumerate(tasks))
    assert summary.calls["s"]["out_of_order"] == overtaken > 0
    assert f"{overtaken} responses came after that of a later call" in str(summary)
