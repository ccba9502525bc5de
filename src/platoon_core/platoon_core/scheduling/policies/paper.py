"""The three policies that the paper compares."""

import numpy as np

from platoon_core.scheduling.policies.base import Policy
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Slot
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import Problem, pose
from platoon_core.solvers.recovery import clocks_for
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError


class Noma(Policy):
    """The paper's policy, in which each sender superposes its links.

    minimise  sum_k U_k E_k + V max_k E[Q_left,k]

    That leaves a vehicle idle while it holds bits, unless its queue is the longest. With
    `leftovers`, each computes what it does not send at no less than this share of its paying clock.
    """

    orthogonal = False

    def __init__(self, scenario: Scenario, leftovers: float = 0.0) -> None:
        super().__init__(scenario)
        if not 0 <= leftovers <= 1:
            raise InputError(f"policy.leftovers: {leftovers:g} is not a share from 0 to 1")
        self._solver, self._leftovers = make_solver(scenario), leftovers

    def decide(self, slot: Slot) -> Decision:
        problem = pose(slot, orthogonal=self.orthogonal)
        decision = self._solver.solve(problem)
        if self._leftovers:
            kept = slot.queue - np.rint(decision.rate.sum(axis=1) * problem.slot_duration)
            least = _whole_bit_clocks(problem, self._leftovers * paying_clocks(slot), kept)
            decision.frequency = np.maximum(decision.frequency, least)
            decision.duality_gap = None  # the solver's bound was for its own clocks
        return decision


class Oma(Noma):
    """The paper's policy with a band for each link."""

    orthogonal = True


class Local(Policy):
    """The policy that never offloads."""

    def decide(self, slot: Slot) -> Decision:
        return local_decision(slot)


def local_decision(slot: Slot) -> Decision:
    """Each vehicle's own drift-plus-penalty clock, rounded down to whole bits.

    f = min(f_m, Q ε / τ, sqrt(V / (3 U ξ ε)))
    """
    clocks = _whole_bit_clocks(pose(slot), paying_clocks(slot), slot.queue)
    return Decision.without_offloading(clocks)


def _whole_bit_clocks(problem: Problem, highest: Array, held: Array) -> Array:
    work = np.minimum(highest * problem.slot_duration / problem.cycles_per_bit, held)
    return clocks_for(problem, np.floor(work + 1e-7))


def paying_clocks(slot: Slot) -> Array:
    """[vehicle] The highest clocks at which one more bit is worth its energy."""
    paying = slot.parameters.paying_clock
    return np.array([paying(*each) for each in enumerate(slot.energy_queue.tolist())])
