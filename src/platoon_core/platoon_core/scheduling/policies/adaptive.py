"""The paper's problem with a better outage target and better prices, for the same solvers."""

import math

import numpy as np

from platoon_core.radio.estimate import Knowledge
from platoon_core.scheduling.policies.base import Policy
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Slot
from platoon_core.solvers import make_solver
from platoon_core.solvers.problem import pose
from platoon_core.support.arrays import Array

_TARGETS = np.array([float(f"{digit}e{power}") for power in range(-6, 0) for digit in (1, 2, 5)])
_LOG_TARGETS, _TARGET_KEY = np.log(_TARGETS), tuple(_TARGETS.tolist())
# An outage costs the longest queue more than the bits lost on average, so success counts extra.
_RISK_WEIGHTS = (1 - _TARGETS) ** 1.5
_FADING_RISK_WEIGHTS = (1 - _TARGETS[:, None]) ** 3
_MOST_BACKLOG_SLOTS = 4.0
_ENERGY_MARKUP = 2.5
_LINKS_THAT_COUNT = 3
_MOST_NATS, _NEARLY_ZERO = 100.0, 1e-30


class Adaptive(Policy):
    """Our policy, which prices every queue and chooses each slot's outage target.

        minimise  max_k L_k + B mean_k L_k + 2.5 sum_k U_k E_k / V

    L is the expected outstanding queue. B is the platoon's backlog in slots at full clock: about
    how many more slots a bit left now will be waited for. So every vehicle works, and hardest when
    the backlog is long. With B at most 4, a bit is never worth over twice what it is to `noma`.
    That also protects the tail: to `noma`, the end of a task in a short queue is worth nothing.
    """

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._solver = make_solver(scenario)

    def decide(self, slot: Slot) -> Decision:
        queue_price = np.full(slot.vehicles, _backlog_slots(slot) / slot.vehicles)
        energy_price = _ENERGY_MARKUP * pose(slot).energy_price
        if slot.knowledge is None:
            target = _target_against_errors(slot)
        else:
            target = _target_against_fading(slot, slot.knowledge, energy_price)
        return self._solver.solve(
            pose(slot, outage_target=target, energy_price=energy_price, queue_price=queue_price)
        )


def _target_against_errors(slot: Slot) -> float:
    """The η that gets the most out of the longest queue's best link, at full power and band.

    It maximises  (1 - η)^1.5 log(1 + g P0 / (W0 N0 + ln(1/η) σ² P0)).  Good estimates make a tiny
    η almost free; with bad ones the margin that it needs would cost more than the outages do.
    """
    p, sender = slot.parameters, slot.queue.argmax()
    gain, power = slot.gain[sender].max(), p.max_powers[sender]
    disturbance = p.bandwidth * p.receiver_noise / power - _LOG_TARGETS * p.csi_error_variance
    return float(_TARGETS[(_RISK_WEIGHTS * np.log1p(gain / disturbance)).argmax()])


def _target_against_fading(slot: Slot, knowledge: Knowledge, energy_price: Array) -> float:
    """The η at which the longest queue's best few links are worth the most.

    A link is worth  (1 - η)³ R - price P,  on the gain that it exceeds but for η, and at the
    power that pays best within the limits. Where the cap binds, a smaller η costs only power.
    """
    p, sender = slot.parameters, slot.queue.argmax()
    links = sender, np.argsort(-slot.gain[sender])[:_LINKS_THAT_COUNT]
    gains = Knowledge(knowledge.known[links], knowledge.unknown[links]).gains_at(_TARGET_KEY)
    snr = np.maximum(gains / (p.bandwidth * p.receiver_noise), _NEARLY_ZERO)  # at one watt
    rate_per_nat, price = p.link_efficiency * p.bandwidth / math.log(2), energy_price[sender]
    most_nats = min(p.max_spectral_efficiency * p.bandwidth / rate_per_nat or math.inf, _MOST_NATS)
    most_power = np.minimum(math.expm1(most_nats) / snr, p.max_powers[sender])
    power = np.clip(rate_per_nat / max(price, _NEARLY_ZERO) - 1 / snr, 0, most_power)
    worth = _FADING_RISK_WEIGHTS * rate_per_nat * np.log1p(snr * power) - price * power
    return float(_TARGETS[worth.sum(axis=1).argmax()])


def _backlog_slots(slot: Slot) -> float:
    capacity = slot.parameters.full_clock_bits.sum()
    return min(float(slot.queue.sum() / capacity), _MOST_BACKLOG_SLOTS)
