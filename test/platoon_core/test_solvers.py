import dataclasses
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from paper_equations import assert_feasible, carried_rates, is_optimal, objective
from platoon_core.scheduling.limits import checked
from platoon_core.scheduling.slot_file import parse_slot
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Parameters, Slot
from platoon_core.solvers import sca
from platoon_core.solvers.conic import ConicSolver, relaxed_optimum
from platoon_core.solvers.fast import FastSolver
from platoon_core.solvers.fast.senders import drop_needless_links
from platoon_core.solvers.problem import pose
from platoon_core.solvers.sca import ScaSolver
from platoon_core.solvers.scaling import scale
from platoon_core.support.arrays import read_only
from platoon_core.support.errors import SolverError
from random_slots import random_car_slot, random_slot

LINES = Path(__file__).with_name("reference_slots.jsonl").read_text().splitlines()
REFERENCE = {r["name"]: (parse_slot(r), r["best_known"]) for r in map(json.loads, LINES)}
BUSY = [slot for name, (slot, _) in REFERENCE.items() if name.startswith("default")]


@pytest.fixture(scope="module")
def fast():
    return FastSolver()


@pytest.mark.parametrize("name", REFERENCE)
def test_the_exact_solvers_reach_the_best_known_objective(fast, name):
    slot, best = REFERENCE[name]
    for solver in (fast, ConicSolver()):
        decision = solver.solve(pose(slot))
        assert_feasible(slot, decision)
        assert is_optimal(slot, decision, best)
        assert not decision.handed_over


@pytest.mark.parametrize("draw", [random_slot, random_car_slot], ids=["paper", "car"])
@pytest.mark.parametrize("orthogonal", [False, True], ids=["noma", "oma"])
@pytest.mark.parametrize(
    ("vehicles", "count"), [(1, 5), (2, 40), (3, 40), (5, 40), (8, 60), (16, 10), (20, 10), (32, 3)]
)
def test_fast_matches_conic_and_its_gap_is_a_true_bound(fast, draw, orthogonal, vehicles, count):
    compared = 0
    for seed in range(count):
        slot = draw(seed, vehicles)
        ours = fast.solve(pose(slot, orthogonal=orthogonal))
        assert_feasible(slot, ours)
        checked(slot, ours)
        assert not ours.handed_over, seed
        try:
            theirs = ConicSolver().solve(pose(slot, orthogonal=orthogonal))
        except SolverError:
            continue
        assert_feasible(slot, theirs)
        best = objective(slot, theirs)
        assert is_optimal(slot, ours, best), seed
        assert objective(slot, ours) - ours.duality_gap <= best * (1 + 1e-9) + 1e-30, seed
        compared += 1
    assert compared >= 0.9 * count


@pytest.mark.parametrize("orthogonal", [False, True], ids=["noma", "oma"])
def test_a_short_queue_in_a_large_platoon_sends_when_it_is_needed_as_a_relay(fast, orthogonal):
    queue, gain = np.zeros(20), np.zeros((20, 20))
    queue[:2] = 200_000, 10_000  # the second is below the mean, so it starts outside the program
    gain[0, 1] = gain[1, 2] = 1e-6
    slot = Slot(Parameters.of(Scenario(vehicles=20)), queue, np.full(20, 1.0), gain)
    problem = pose(slot, orthogonal=orthogonal)
    decision, best = fast.solve(problem), objective(slot, ConicSolver().solve(problem))
    assert decision.rate[1, 2] > 0
    assert not decision.handed_over
    assert is_optimal(slot, decision, best)
    assert objective(slot, decision) - decision.duality_gap <= best


@pytest.mark.parametrize("orthogonal", [False, True], ids=["noma", "oma"])
@pytest.mark.parametrize("priced", [False, True])
def test_links_past_the_roomy_receivers_are_dropped_at_no_cost(fast, orthogonal, priced):
    dropped = 0
    for seed in range(6):
        random, slot = (
            np.random.default_rng(seed),
            random_car_slot(seed, 17, max_spectral_efficiency=2, max_receivers=2),
        )
        slot = dataclasses.replace(slot, queue=random.integers(0, 300_000, 17).astype(float))
        problem = pose(
            slot, orthogonal=orthogonal, queue_price=priced * random.choice([0, 0.1], 17)
        )
        scaled = scale(problem)
        links = np.count_nonzero(scaled.snr)
        drop_needless_links(problem, scaled, np.ones(17, bool))
        dropped += links - np.count_nonzero(scaled.snr)
        ours, cost = fast.solve_with_cost(problem)
        _, best = ConicSolver().solve_with_cost(problem)
        assert not ours.handed_over
        assert cost <= best * (1 + 3e-4) + 10, seed
        assert cost * problem.weight - ours.duality_gap <= best * problem.weight * (1 + 1e-9), seed
    assert dropped > 100


def test_rates_are_exactly_those_of_the_outage_target_and_noma_is_no_worse_than_oma(fast):
    assert len(BUSY) == 20
    sending = 0
    for slot in BUSY:
        noma, oma = (fast.solve(pose(slot, orthogonal=o)) for o in (False, True))
        assert is_optimal(slot, noma, objective(slot, oma))
        for decision in (noma, oma):
            assert decision.rate == pytest.approx(carried_rates(slot, decision), rel=1e-9)
        sending += noma.rate.any() and oma.rate.any()
    assert sending >= 10  # rates of zero would agree too


def test_among_optima_work_is_finished_and_energy_saved(fast):
    slot = dataclasses.replace(
        BUSY[0], queue=read_only([9000, 100, 0, 0, 0, 0, 0, 0]), energy_queue=read_only([0] * 8)
    )
    decision = fast.solve(pose(slot))
    assert objective(slot, decision) < 2 * slot.parameters.lyapunov_weight
    used = (decision.frequency / 40 + decision.rate.sum(axis=1)) * 1e-3
    assert used == pytest.approx(slot.queue)  # the short queue too, which the objective ignores
    assert decision.power.sum() < 1e-3


def test_a_spent_time_budget_still_gives_a_feasible_decision_and_an_honest_gap():
    hurried = FastSolver(time_budget=1e-9)
    for name in ("default-1", "sixteen-0"):
        slot, best = REFERENCE[name]
        decision = hurried.solve(pose(slot))
        assert_feasible(slot, decision)
        assert not is_optimal(slot, decision, best)
        assert objective(slot, decision) - decision.duality_gap <= best


def test_a_slot_that_fast_cannot_vouch_for_goes_to_conic():
    stalling = FastSolver()
    compiled = stalling._solve
    # Cut the real iteration short with a deadline long past, and call that a stall.
    stalling._solve = lambda problem, _: (*compiled(problem, 1e-9)[:-1], stalling._stalled)
    slot, best = REFERENCE["default-0"]
    decision = stalling.solve(pose(slot))
    assert decision.handed_over
    assert is_optimal(slot, decision, best)


def test_the_compiled_solver_is_cached_outside_the_installation(fast, tmp_path):
    code = (
        "from platoon_core.solvers.fast import FastSolver\n"
        "stats = FastSolver()._solve.stats\n"
        "print(len(stats.cache_hits), len(stats.cache_misses), stats.cache_path)"
    )
    hits, misses, path = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert (hits, misses) == ("1", "0")
    assert "__pycache__" not in path

    code = "from platoon_core.solvers.fast.compiled import _cache_folder; print(_cache_folder())"
    (tmp_path / "file").touch()
    homeless = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "file"), "TMPDIR": str(tmp_path)}
    homeless.pop("NUMBA_CACHE_DIR", None)
    folder = subprocess.check_output([sys.executable, "-c", code], text=True, env=homeless)
    assert folder.startswith(str(tmp_path / "platoon-"))


def test_what_a_signal_raises_comes_out_of_compiled_code_as_it_is(fast):
    problem = pose(BUSY[0])
    previous = signal.signal(signal.SIGPROF, signal.default_int_handler)

    def solve_until_interrupted():
        signal.setitimer(signal.ITIMER_PROF, 0.002)
        while True:
            fast.solve(problem)

    try:
        for _ in range(20):
            with pytest.raises(KeyboardInterrupt):
                solve_until_interrupted()
    finally:
        signal.signal(signal.SIGPROF, previous)


def test_sca_descends_to_the_optimum_of_its_relaxed_problem():
    solver, gaps = ScaSolver(1e-6, 100), []
    for slot in BUSY:
        assert_feasible(slot, solver.solve(pose(slot)))
        optimum = relaxed_optimum(pose(slot))
        assert np.all(np.diff(solver.objectives) <= 0)
        assert solver.objectives[-1] >= optimum * (1 - 1e-6)
        gaps.append(solver.objectives[-1] / optimum - 1)
    assert len(gaps) == 20
    assert np.median(gaps) < 0.005


def test_sca_serves_oma():
    solver, slot = ScaSolver(1e-6, 100), BUSY[1]
    assert_feasible(slot, solver.solve(pose(slot, orthogonal=True)))
    optimum = relaxed_optimum(pose(slot, orthogonal=True))
    assert optimum * (1 - 1e-6) <= solver.objectives[-1] < optimum * 1.01


def test_sca_recovers_when_clarabel_fails(monkeypatch):
    hopeless = {"max_iter": 1}
    monkeypatch.setattr(sca, "CLARABEL_ATTEMPTS", (hopeless, {}))
    solver = ScaSolver(1e-6, 100)
    solver.solve(pose(BUSY[0]))
    assert solver.objectives[-1] == pytest.approx(relaxed_optimum(pose(BUSY[0])), rel=0.005)
    monkeypatch.setattr(sca, "CLARABEL_ATTEMPTS", (hopeless,))
    with pytest.raises(SolverError, match="sca: Clarabel ended with"):
        solver.solve(pose(BUSY[0]))


def test_without_numba_s_compiler_the_fast_solver_runs_as_plain_python(fast):
    scenario = "platoon.Scenario(slots=60, energy_start='empty')"  # pilots would take minutes
    code = f"import platoon; print(platoon.simulate({scenario}).computed_bits)"
    plain, compiled = (
        int(subprocess.check_output([sys.executable, "-c", code], env=os.environ | variables))
        for variables in ({"NUMBA_DISABLE_JIT": "1"}, {})
    )
    assert plain == pytest.approx(compiled, rel=1e-3)
    assert plain > 0
