"""A decision as a vector in [0, 1], and back. Every such vector stands for a feasible decision."""

import math

import numpy as np
import numpy.typing as npt

from platoon_core.scheduling.feasible import feasible_decision
from platoon_core.slot import Decision, Slot
from platoon_core.support.arrays import Array

_OUTAGE_DECADES = 12
_MOST_OUTAGE = 0.99
_OUTAGE_DIGITS = 10  # so that a target comes back from its logarithm as it was


def action_size(vehicles: int, orthogonal: bool) -> int:
    return vehicles + vehicles**2 + (vehicles**2 if orthogonal else vehicles) + 1


def decision_of(action: npt.ArrayLike, slot: Slot, orthogonal: bool) -> Decision:
    """The action's parts, in order; values outside [0, 1] are clipped.

    [vehicle]                        clock, as a share of the highest
    [sender, receiver]               bits to send, as a share of the sender's queue
    [sender] or [sender, receiver]   share of the band, under NOMA or OMA
    [1]                              x, for an outage target of 10^(-12 x)
    """
    count, values = slot.vehicles, np.asarray(action, dtype=np.float64)
    if values.shape != (size := action_size(count, orthogonal),) or np.isnan(values).any():
        raise ValueError(f"action: expected {size} numbers, none of them NaN")
    clock, send, band, outage = np.split(values.clip(0, 1), [count, count + count**2, -1])
    target = float(f"{10 ** (-_OUTAGE_DECADES * outage[0]):.{_OUTAGE_DIGITS}g}")
    return feasible_decision(
        slot,
        compute=np.rint(clock * slot.parameters.full_clock_bits),
        send=np.rint(send.reshape(count, count) * slot.queue[:, None]),
        band_share=band.reshape(count, count) if orthogonal else band,
        outage_target=min(target, _MOST_OUTAGE),
    )


def action_of(decision: Decision, slot: Slot, orthogonal: bool) -> Array:
    """The inverse of `decision_of`, exact for decisions in whole bits at the least power."""
    p, band = slot.parameters, decision.bandwidth
    if orthogonal != (band.ndim == 2):
        if band.any():
            raise ValueError(f"this decision needs an environment with orthogonal={not orthogonal}")
        band = np.zeros(slot.gain.shape if orthogonal else slot.vehicles)
    target = decision.outage_target or p.outage_probability
    parts = (
        decision.frequency / p.max_frequency,
        decision.rate * p.slot_duration / np.maximum(slot.queue, 1)[:, None],
        band / p.bandwidth,
        [-math.log10(target) / _OUTAGE_DECADES],
    )
    action: Array = np.concatenate(parts, axis=None).clip(0, 1)
    return action
