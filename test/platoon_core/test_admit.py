"""The placement that promises deadlines, and the interface with which anyone can write one."""

import math
import re
from pathlib import Path

import pandas as pd
import pytest

import platoon
from lone_task import STEADY, one_task
from platoon import SlotPlan, load_scenario, simulate
from platoon_core.engine import Engine
from platoon_core.tasks import kind_of

HEADER = "time,vehicle,size,deadline"
ALONE = {"vehicles": 1, "pieces": 1}
LOADED = {"deadline": 0.025, "arrival_rate": 30, "slots": 2000, "seed": 7}


def planning(plan):
    """A run of two tasks of 20 ms each, at home, under a plan of the test's."""

    class Planning(platoon.Placement):
        def place(self, piece, situation):
            return piece.owner

        def plan_slot(self, situation):
            return plan(situation)

    one_task("0,0,500000,0.1\n0.005,0,500000,0.2", HEADER, **ALONE)
    scenario = load_scenario("run/scenario.yaml", output="planned")
    return simulate(scenario, Planning(scenario))


@pytest.mark.parametrize(
    ("plan", "latencies"),
    [
        (lambda _: SlotPlan(), [0.02, 0.035]),
        (lambda _: SlotPlan(frequency={0: 5e8}), [0.04, 0.075]),
        (lambda _: SlotPlan(frequency={0: math.inf}), [0.02, 0.035]),
        (lambda now: SlotPlan(order=now.pieces[::-1]), [0.04, 0.02]),
        (lambda now: SlotPlan(order=now.pieces[1:]), [0.04, 0.02]),
        (lambda _: SlotPlan(order=[]), [0.02, 0.035]),
    ],
)
def test_a_plan_sets_frequencies_and_the_order(plan, latencies):
    assert not planning(plan).error
    assert (
        pd.read_csv("planned/tasks.csv").sort_values("arrival_slot").latency.tolist() == latencies
    )


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (lambda _: None, "returned NoneType"),
        (lambda _: 1 / 0, "ZeroDivisionError"),
        (lambda now: SlotPlan(frequency=now.clock), "not a dict"),
        (lambda _: SlotPlan(frequency={0: math.nan}), "the frequency"),
        (lambda _: SlotPlan(frequency={5: 1e9}), "the host"),
        (lambda _: SlotPlan(order=[0]), "not a list of this slot's pieces"),
        (lambda _: SlotPlan(outage_target=2.0), "between 0 and 1"),
    ],
)
def test_a_bad_plan_fails_the_run_with_its_cause(plan, cause):
    assert re.match(f"placement: at slot 0, .*{cause}", planning(plan).error)


def test_an_urgent_newcomer_gets_no_promise_that_would_break_an_older_one():
    def missed(deadline):
        _, tasks = one_task(f"0,0,500000,{deadline}\n0.002,0,500000,0.025", HEADER, **ALONE)
        return tasks.sort_values("arrival_slot").missed.tolist()

    assert (missed(0.03), missed(0.04)) == ([False, True], [False, False])


def test_two_small_tasks_take_the_promise_of_a_large_one_that_has_barely_begun():
    world = {"pieces": 1, "server_x": 30, "server_frequency": 4e10, "max_frequency": 1e8, **STEADY}
    rows = "0,0,800000,0.026\n0.001,1,300000,0.025\n0.002,1,300000,0.025"  # 20 and 7.5 ms of band
    tasks = one_task(rows, HEADER, **world)[1].sort_values("arrival_slot")
    assert tasks.missed.tolist() == [True, False, False]
    assert not one_task(rows.split()[0], HEADER, **world)[1].missed.any()


def test_a_host_runs_just_fast_enough_for_its_promise():
    # The first task, which has no deadline, leaves so long an energy queue that 25 ms would not do.
    tight = {"energy_budget": "1 mW", "lyapunov_weight": 1e-10, "energy_start": "empty"}
    rows = "0,0,50000,\n0.1,0,50000,0.002"
    for placement, late in (("local", True), ("admit", False)):
        _, tasks = one_task(rows, HEADER, placement=placement, **ALONE, **tight)
        assert tasks.missed.tolist() == [False, late]


def test_without_triage_it_spends_no_energy_on_lost_causes():
    scenario = load_scenario(pieces=1, deadline=0.025, triage=False, slots=2000)
    assert simulate(scenario).deadline_miss_rate < 0.6  # the budget pays for two tasks in three


def test_a_result_is_not_kept_waiting_by_a_later_task_on_a_half_duplex_radio():
    world = {"pieces": 1, "placement": "server", "server_x": 30, "half_duplex": True, **STEADY}
    alone = one_task("0,0,200000", **world)[1].latency[0]
    assert one_task("0,0,200000\n0.006,1,2000000", **world)[1].latency[0] == alone


@pytest.mark.parametrize(
    "changes", [{}, {"policy": "oma"}, {"control_delay": 0.005}, {"pieces": 4}, {"server_x": ""}]
)
def test_it_misses_fewer_deadlines_than_simple_rules_and_keeps_its_budgets(changes):
    ours, *rules = (
        simulate(load_scenario("roadside", **LOADED, **changes, **rule))
        for rule in ({}, *({"placement": name} for name in ("soonest", "thrifty")))
    )
    assert ours.deadline_miss_rate < min(rule.deadline_miss_rate for rule in rules) / 1.5
    assert max(ours.budget_shares) < 1.1
    assert not ours.warnings


@pytest.mark.parametrize(
    "loose", [{"deadline": 1, "arrival_rate": 45}, {"deadline": 0.3, "energy_budget": "0.02 W"}]
)
def test_a_loose_deadline_does_not_make_it_dawdle(loose):
    ours, soonest = (
        simulate(load_scenario("roadside", slots=2000, placement=name, **loose))
        for name in ("admit", "soonest")
    )
    assert not ours.deadline_miss_rate
    assert ours.mean_latency_seconds < 1.25 * soonest.mean_latency_seconds


def test_a_scheduler_that_restarts_keeps_the_promises_of_the_one_before():
    scenario = load_scenario("roadside", **LOADED | {"slots": 300})
    with Engine(scenario) as engine:
        while not engine.finished:
            engine.scheduler = kind_of(scenario).scheduler()
            engine.step()
    assert engine.record.summary().digest == simulate(scenario).digest


def test_the_manual_s_frequency_rule_heeds_deadlines():
    page = (Path(__file__).parents[2] / "docs/extending.md").read_text()
    names = {"platoon": platoon}
    for code in re.findall(r"```python\n(class (?:Reluctant|Punctual).*?)```", page, re.DOTALL):
        exec(code, names)
    scenario = load_scenario("roadside", **LOADED)
    plain, punctual = (simulate(scenario, names[k](scenario)) for k in ("Reluctant", "Punctual"))
    assert punctual.deadline_miss_rate < plain.deadline_miss_rate
    assert not punctual.overspent
