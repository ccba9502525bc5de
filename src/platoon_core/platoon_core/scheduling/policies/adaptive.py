"""The paper's problem with a better outage target and better prices, for the same solvers."""

import numpy as np

from platoon_core.scheduling.policies.paper import Noma
from platoon_core.slot import Decision, Slot
from platoon_core.solvers.problem import pose

_TARGETS = np.array([float(f"{digit}e{power}") for power in range(-6, 0) for digit in (1, 2, 5)])
_LOG_TARGETS = np.log(_TARGETS)
# An outage costs the longest queue more than the bits lost on average, so success counts extra.
_RISK_WEIGHTS = (1 - _TARGETS) ** 1.5
_MOST_BACKLOG_SLOTS = 4.0
_ENERGY_MARKUP = 2.5


class Adaptive(Noma):
    """Minimise  max_k L_k + B mean_k L_k + 2.5 sum_k U_k E_k / V,  at the slot's own outage target.

    L is the expected outstanding queue. B is the platoon's backlog in slots at full clock: about
    how many more slots a bit left now will be waited for. So every vehicle works, and hardest when
    the backlog is long. With B at most 4, a bit is never worth over twice what it is to `noma`.
    """

    def decide(self, slot: Slot) -> Decision:
        problem = pose(
            slot,
            outage_target=best_outage_target(slot),
            queue_price=np.full(slot.vehicles, _backlog_slots(slot) / slot.vehicles),
        )
        return self._solver.solve(
            problem._replace(energy_price=_ENERGY_MARKUP * problem.energy_price)
        )


def best_outage_target(slot: Slot) -> float:
    """The η that gets the most out of the longest queue's best link, at full power and band.

    It maximises  (1 - η)^1.5 log(1 + g P0 / (W0 N0 + ln(1/η) σ² P0)).  Good estimates make a tiny
    η almost free; with bad ones the margin that it needs would cost more than the outages do.
    """
    p = slot.parameters
    gain = slot.gain[slot.queue.argmax()].max()
    disturbance = p.bandwidth * p.noise_density / p.max_power - _LOG_TARGETS * p.csi_error_variance
    return float(_TARGETS[(_RISK_WEIGHTS * np.log1p(gain / disturbance)).argmax()])


def _backlog_slots(slot: Slot) -> float:
    capacity = slot.parameters.full_clock_bits.sum()
    return min(float(slot.queue.sum() / capacity), _MOST_BACKLOG_SLOTS)
