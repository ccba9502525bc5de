"""The three policies that the paper compares."""

import numpy as np

from platoon_core.scheduling.policies.base import Policy
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Slot
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import pose
from platoon_core.solvers.recovery import clocks_for
from platoon_core.support.arrays import Array


class Noma(Policy):
    """The paper's policy, in which each sender superposes its links.

    minimise  sum_k U_k E_k + V max_k E[Q_left,k]
    """

    orthogonal = False

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._solver = make_solver(scenario)

    def decide(self, slot: Slot) -> Decision:
        return self._solver.solve(pose(slot, orthogonal=self.orthogonal))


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
    p = slot.parameters
    clock = paying_clocks(slot)
    work = np.floor(np.minimum(clock * p.slot_duration / p.cycles_per_bit, slot.queue) + 1e-7)
    return Decision.without_offloading(clocks_for(pose(slot), work))


def paying_clocks(slot: Slot) -> Array:
    """[vehicle] The highest clocks at which one more bit is worth its energy."""
    paying = slot.parameters.paying_clock
    return np.array([paying(*each) for each in enumerate(slot.energy_queue.tolist())])
