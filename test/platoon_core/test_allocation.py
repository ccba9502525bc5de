"""Mixed fleets, and the allocation for whole tasks."""

import dataclasses

import numpy as np
import pytest

from paper_equations import assert_feasible, is_optimal, link_objective, objective
from platoon_core.scheduling.feasible import feasible_decision
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Parameters, Slot
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import pose, pose_links
from platoon_core.tasks.pieces import allocation
from random_slots import random_car_slot, random_slot

both_accesses = pytest.mark.parametrize("orthogonal", [False, True])


@pytest.fixture(scope="module")
def solvers():
    return {name: make_solver(Scenario(solver=name)) for name in ("fast", "conic", "sca")}


def changed(slot, **parameters):
    return dataclasses.replace(slot, parameters=dataclasses.replace(slot.parameters, **parameters))


def mixed_slot(seed, vehicles):
    """The last vehicle is a server, with ten times the clock and free energy."""
    slot, random = random_slot(seed, vehicles), np.random.default_rng(seed)
    power, clock = random.uniform(0.1, 1, (2, vehicles))
    clock[-1], p = 10, slot.parameters
    slot = changed(slot, max_power=p.max_power * power, max_frequency=p.max_frequency * clock)
    return dataclasses.replace(slot, energy_queue=np.append(slot.energy_queue[:-1], 0))


def plain_slot(vehicles, energy_queue=0.0, **limits):
    parameters = dataclasses.replace(Parameters.of(Scenario(vehicles=vehicles)), **limits)
    gain = 1e-7 * (1 - np.eye(vehicles))
    return Slot(parameters, np.zeros(vehicles), np.full(vehicles, energy_queue), gain)


def random_links(seed, vehicles, **limits):
    random = np.random.default_rng([seed, vehicles, 2])
    backlog = np.zeros((vehicles, vehicles))
    for _ in range(random.integers(1, 7)):
        backlog[tuple(random.choice(vehicles, 2, replace=False))] = 10 ** random.uniform(1, 6)
    slot = random_car_slot(seed, vehicles, **limits)
    slot = changed(slot, max_power=slot.parameters.max_power * random.uniform(0.1, 1, vehicles))
    return slot, backlog, random.uniform(0.5, 5, backlog.shape)


def allocate(solver, slot, backlog, reward, orthogonal=False):
    links = zip(*backlog.nonzero(), strict=True)
    demands = [(*link, int(backlog[link]), reward[link]) for link in links]
    decision = solver.solve(pose_links(slot, demands, orthogonal=orthogonal))
    assert_feasible(dataclasses.replace(slot, queue=backlog.sum(axis=1)), decision)
    bits = decision.rate * slot.parameters.slot_duration
    assert np.all(bits <= backlog + 1e-6)
    assert not decision.frequency.any()
    assert not decision.handed_over
    return decision, bits


@both_accesses
@pytest.mark.parametrize(("seed", "vehicles"), [*((seed, 4) for seed in range(12)), (0, 18)])
def test_a_mixed_fleet_is_solved_within_each_vehicles_limits(solvers, seed, vehicles, orthogonal):
    slot = mixed_slot(seed, vehicles)
    names = ["fast", "conic", "sca"] if vehicles == 4 and seed < 3 else ["fast", "conic"]
    decisions = [solvers[name].solve(pose(slot, orthogonal=orthogonal)) for name in names]
    for decision in decisions:
        assert_feasible(slot, decision)
    best = min(objective(slot, decision) for decision in decisions)
    assert all(is_optimal(slot, decision, best) for decision in decisions[:2])


def test_each_vehicle_can_reach_its_own_limits(solvers):
    power, clock = np.array([1e-4, 1e-3, 1]), np.array([1e9, 2e9, 1e10])
    slot = plain_slot(3, max_power=power, max_frequency=clock)
    slot = dataclasses.replace(slot, queue=np.full(3, 1e8))
    send = [[0, 0, 1e7], [0, 0, 1e7], [0, 0, 0]]
    decision = feasible_decision(slot, np.full(3, 1e7), send)
    assert_feasible(slot, decision)
    assert decision.power[:2, 2] == pytest.approx(power[:2], rel=0.02)
    for each in (decision, *(solver.solve(pose(slot)) for solver in solvers.values())):
        assert each.frequency == pytest.approx(clock)


@both_accesses
@pytest.mark.parametrize("seed", range(30))
def test_fast_and_conic_agree_on_backlogs(solvers, seed, orthogonal):
    slot, backlog, reward = random_links(seed, (3, 6)[seed % 2])
    fast, conic = (
        allocate(solvers[name], slot, backlog, reward, orthogonal)[0] for name in ("fast", "conic")
    )
    ours, theirs = (link_objective(slot, decision, reward) for decision in (fast, conic))
    assert ours == pytest.approx(theirs, abs=30 + 3e-4 * abs(theirs))
    assert ours - fast.duality_gap / slot.parameters.lyapunov_weight <= theirs + 1e-6


@pytest.mark.parametrize("name", ["fast", "conic"])
@pytest.mark.parametrize("part", [0.01, 0.9, 0.999, 1, 100])
@pytest.mark.parametrize("level", [1e-7, 1e-5, 1e-3, 1e3])
def test_one_link_fills_water_up_to_its_backlog(solvers, name, part, level):
    """P = (1 - η) reward W V / (U ln 2) - W N0 / g, within the power limit."""
    p, reward = plain_slot(2).parameters, np.full((2, 2), 0.5)
    price = (1 - p.outage_probability) * 0.5 * p.bandwidth / np.log(2) / level
    slot = plain_slot(2, price * p.lyapunov_weight, csi_error_variance=0.0)
    floor = p.bandwidth * p.noise_density / slot.gain[0, 1]
    power = np.clip(level - floor, 0, p.max_power)
    most = p.bandwidth * p.slot_duration * np.log2(1 + power / floor)
    backlog = np.array([[0, part * most or 1000], [0, 0]])
    bits = allocate(solvers[name], slot, backlog, reward)[1]
    best = min(most, backlog.sum())
    assert bits[0, 1] == pytest.approx(best, abs=32 + 1e-3 * best)


def scheduled(solver, slot, waiting, orthogonal=False):
    """The bits that each link is given. `links` checks every limit."""
    schedule, _ = allocation.links(slot, waiting, solver, orthogonal, None)
    ends = zip(schedule.link_sender, schedule.link_receiver, strict=True)
    return dict(zip(ends, schedule.link_bits, strict=True))


@both_accesses
def test_backlogs_keep_the_limits_on_links(solvers, orthogonal):
    sending = 0
    for seed in range(30):
        slot, backlog, _ = random_links(seed, (4, 18)[seed % 2], half_duplex=True, max_receivers=1)
        waiting = {(k, n): int(backlog[k, n]) for k, n in np.argwhere(backlog).tolist()}
        sending += any(scheduled(solvers["fast"], slot, waiting, orthogonal).values())
    assert sending >= 25  # silence would keep every limit


@pytest.mark.parametrize("name", ["fast", "conic"])
def test_half_duplex_serves_the_most_urgent_link_that_can_send(solvers, name):
    slot, waiting = plain_slot(4, half_duplex=True), {(1, 2): 100, (0, 1): 3000, (2, 3): 2000}
    assert scheduled(solvers[name], slot, waiting) == {(1, 2): 100}
    slot.gain[1, 2] = 0
    assert scheduled(solvers[name], slot, waiting) == {(0, 1): 3000, (2, 3): 2000}
