"""Receivers that cancel a layer only in part, and a scheduler that plans for it."""

import dataclasses

import numpy as np
import pytest

import platoon
from exhaustive import cost_of
from paper_equations import assert_feasible
from platoon import Scenario, load_scenario, simulate
from platoon_core.engine import Engine
from platoon_core.radio.superposition import decode, layer_rates
from platoon_core.scheduling.limits import LimitError, checked
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import pose
from random_slots import random_car_slot, random_slot
from residual_search import least_found


def with_residual(slot, residual):
    parameters = dataclasses.replace(slot.parameters, sic_residual=residual)
    return dataclasses.replace(slot, parameters=parameters)


def test_the_stronger_receiver_hears_its_share_of_the_layer_that_it_cancelled():
    gains, powers = [100.0, 1.0], [1.0, 9.0]
    ideal, real = (layer_rates(gains, powers, 1, 1, 0, residual) for residual in (0, 0.01))
    assert real == pytest.approx([np.log2(1 + 100 / (1 + 0.01 * 900)), ideal[1]])
    assert decode(gains, powers, real, [0, 0], 1, 1, 0.01) == [True, True]
    assert decode(gains, powers, ideal, [0, 0], 1, 1, 0.01) == [False, True]


@pytest.mark.parametrize("residual", [1e-6, 0.01, 1])
@pytest.mark.parametrize(("solver", "count"), [("fast", 40), ("conic", 4), ("sca", 1)])
def test_every_decision_is_feasible_with_the_residual(solver, count, residual):
    solve = make_solver(Scenario(solver=solver, sca_iterations=3)).solve
    for seed in range(count):
        slot = random_car_slot(seed, 4) if seed % 2 else random_slot(seed, 4)
        slot = with_residual(slot, residual)
        assert_feasible(slot, decision := solve(pose(slot)))
        checked(slot, decision)


def test_a_plan_that_ignores_it_is_refused_and_a_feasible_decision_allows_for_it():
    with Engine(load_scenario(vehicles=3)) as engine:
        slot = dataclasses.replace(engine.observe(), queue=np.array([1e6, 0, 0]))
    send, real = [[0, 1e4, 1e4], [0, 0, 0], [0, 0, 0]], with_residual(slot, 0.01)
    with pytest.raises(LimitError, match=r"^rate:"):
        checked(real, platoon.feasible_decision(slot, np.zeros(3), send))
    assert checked(real, platoon.feasible_decision(real, np.zeros(3), send)).link_bits == [1e4, 1e4]


@pytest.mark.parametrize("world", ["highway", None])
def test_the_plan_is_near_the_best_that_a_search_finds(world):
    with Engine(load_scenario(world, vehicles=3, sic_residual=0.01)) as engine:
        slot = dataclasses.replace(engine.observe(), queue=np.array([1e4, 9e5, 0]))
    ours = make_solver(load_scenario()).solve(pose(slot))
    assert cost_of(pose(slot), ours) == pytest.approx(least_found(slot, ours), rel=0.01)


@pytest.mark.parametrize("world", ["highway", "roadside"])
@pytest.mark.parametrize("residual", [0.01, 0.1])
def test_outages_stay_at_their_target(world, residual):
    rule = {"placement": "thrifty"} if world == "roadside" else {}  # admit lowers the target
    summary = simulate(load_scenario(world, sic_residual=residual, slots=1500, seed=1, **rule))
    assert summary.refused_decisions == summary.local_fallbacks == 0
    assert summary.outage_rate == pytest.approx(0.1, abs=4 * (0.09 / summary.transmissions) ** 0.5)


@pytest.mark.parametrize("world", ["highway", "roadside", None])
def test_only_noma_feels_it(world):
    def digests(policy):
        scenario = load_scenario(world, policy=policy, slots=300, arrival_rate=25)
        return {simulate(dataclasses.replace(scenario, sic_residual=r)).digest for r in (0, 0.1)}

    assert (len(digests("oma")), len(digests("noma"))) == (1, 2)
