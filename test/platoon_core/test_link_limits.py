"""A car's radio: the solvers and `feasible_decision` keep its limits, and choose links well."""

import dataclasses

import numpy as np
import pytest

from exhaustive import busy_highway_slots, cost_of, excess, least_cost
from paper_equations import assert_feasible
from platoon_core.radio.estimate import Knowledge
from platoon_core.scheduling.feasible import feasible_decision
from platoon_core.scheduling.limits import checked
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Parameters, Slot
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import pose
from platoon_core.support.errors import InputError
from random_slots import random_car_slot

LIMITS = [
    {"half_duplex": True},
    {"max_receivers": 1},
    {"half_duplex": True, "max_receivers": 2},
]
each_limit = pytest.mark.parametrize("limits", LIMITS, ids="+".join)
each_access = pytest.mark.parametrize("orthogonal", [False, True], ids=["noma", "oma"])


def near_cars(queue, **settings):
    parameters = Parameters.of(Scenario(vehicles=len(queue), **settings))
    gain = 1e-6 * (1 - np.eye(len(queue)))
    return Slot(parameters, np.array(queue, float), np.zeros(len(queue)), gain)


@each_limit
@each_access
@pytest.mark.parametrize(
    ("settings", "count"),
    [({}, 40), ({"time_budget": 1e-9}, 10), ({"solver": "conic"}, 5), ({"solver": "sca"}, 2)],
    ids=["fast", "hurried", "conic", "sca"],
)
def test_every_solver_keeps_the_limits(settings, count, orthogonal, limits):
    solver = make_solver(Scenario(sca_iterations=3, **settings))
    uncapped = {"max_spectral_efficiency": 0} if settings.get("solver") == "sca" else {}
    sending = 0
    for seed in range(count):
        slot = random_car_slot(seed, 6, **limits, **uncapped)
        prices = {"queue_price": np.full(6, 0.3)} if seed % 2 else {}
        decision = solver.solve(pose(slot, orthogonal=orthogonal, **prices))
        assert_feasible(slot, decision)
        checked(slot, decision)
        assert not decision.handed_over, seed
        sending += decision.rate.any()
    assert sending >= 0.4 * count  # silence would keep every limit


def test_sca_refuses_a_cap():
    with pytest.raises(InputError, match=r"^max_spectral_efficiency: "):
        make_solver(Scenario(solver="sca", max_spectral_efficiency=4.4))


@each_access
def test_a_lone_sender_fills_the_band_to_the_cap(orthogonal):
    slot = near_cars([5e5, 0, 0], link_efficiency=0.6, max_spectral_efficiency=4.4)
    decision = make_solver(Scenario()).solve(pose(slot, orthogonal=orthogonal))
    assert decision.rate.sum() == pytest.approx(4.4 * slot.parameters.bandwidth, rel=1e-3)


def test_a_policy_s_own_outage_target_is_planned_on_its_own_gains():
    slot = near_cars([5e5, 0, 0], channel="highway")
    knowledge = Knowledge(slot.gain, slot.gain)
    slot = dataclasses.replace(slot, gain=knowledge.gain_at(0.1), knowledge=knowledge)
    solved = checked(slot, make_solver(Scenario()).solve(pose(slot, outage_target=0.01)))
    send = [[0, 4e5, 0], [0, 0, 0], [0, 0, 0]]
    asked = checked(slot, feasible_decision(slot, [0, 0, 0], send, outage_target=0.01))
    own_gain = knowledge.gain_at(0.01)[0, 1]
    assert own_gain < slot.gain[0, 1] / 2
    assert set(solved.link_gain) == set(asked.link_gain) == {own_gain}
    assert asked.link_bits == [400_000]


def assert_near_the_best_choice(problems):
    solver, excesses = make_solver(Scenario()), []
    for problem in problems:
        decision, least = solver.solve(problem), least_cost(problem)
        excesses.append(excess(problem, decision, least))
        bound = cost_of(problem, decision) * problem.weight - decision.duality_gap
        assert bound <= least * problem.weight * (1 + 1e-9) + 1e-30
    assert np.median(excesses) <= 0.01
    assert np.percentile(excesses, 95) <= 0.05


@pytest.mark.parametrize(
    "variant",
    [{}, {"orthogonal": True}, {"queue_price": np.full(5, 0.4)}],
    ids=["noma", "oma", "priced queues"],
)
def test_the_choice_is_near_the_best_on_the_highway(variant):
    assert_near_the_best_choice(pose(slot, **variant) for slot in busy_highway_slots(40, every=7))


@each_limit
def test_the_choice_is_near_the_best_far_from_the_defaults(limits):
    assert_near_the_best_choice(pose(random_car_slot(seed, 4, **limits)) for seed in range(40))


@each_limit
@pytest.mark.parametrize("share_shape", [None, (5,), (5, 5)], ids=["own shares", "noma", "oma"])
def test_feasible_decision_keeps_the_limits_whatever_is_wished(limits, share_shape):
    for seed in range(40):
        random, slot = np.random.default_rng(seed), random_car_slot(seed, 5, **limits)
        compute, send = (10 ** random.uniform(-1, 7, shape) for shape in (5, (5, 5)))
        share = share_shape and random.uniform(-0.2, 1, share_shape)
        decision = feasible_decision(slot, compute / 100, send, share)
        assert_feasible(slot, decision)
        checked(slot, decision)


def test_feasible_decision_keeps_the_largest_wishes():
    slot = near_cars([1e5] * 5, half_duplex=True, max_receivers=2)
    send = np.zeros((5, 5))
    send[0, 1:4] = 900, 100, 800
    send[1, 2], send[2, 0], send[4, 3] = 700, 600, 500
    bits = feasible_decision(slot, np.zeros(5), send).rate * slot.parameters.slot_duration
    assert np.argwhere(bits).tolist() == [[0, 1], [0, 3], [4, 3]]
    assert bits[bits > 0] == pytest.approx([900, 800, 500])
