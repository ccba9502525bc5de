"""What an agent's action means, in its environment and out of it. Every action is feasible."""

import math

import numpy as np
import numpy.typing as npt

from platoon_core.scheduling.feasible import feasible_decision
from platoon_core.scheduling.policies.paper import paying_clocks
from platoon_core.slot import Decision, Slot
from platoon_core.support.arrays import Array
from platoon_core.tasks.pieces.placements.base import Piece, Situation

_OUTAGE_DECADES = 12
_MOST_OUTAGE = 0.99
_OUTAGE_DIGITS = 10  # so that a target comes back from its logarithm as it was
_OUTAGE_POWER = 4.0


def action_size(vehicles: int, orthogonal: bool) -> int:
    return vehicles + vehicles**2 + (vehicles**2 if orthogonal else vehicles) + 1


def decision_of(action: npt.ArrayLike, slot: Slot, orthogonal: bool) -> Decision:
    """The decision that an action of `PlatoonEnv` stands for.

    Values outside [0, 1] are clipped. The action's parts are, in order:

    [vehicle]                        clock, as a share of the highest
    [sender, receiver]               bits to send, as a share of the sender's queue
    [sender] or [sender, receiver]   share of the band, under NOMA or OMA
    [1]                              x, for an outage target of 10^(-12 x)
    """
    clock, send, band, outage = _parts(action, slot.vehicles, orthogonal, least=0)
    target = float(f"{10 ** (-_OUTAGE_DECADES * outage):.{_OUTAGE_DIGITS}g}")
    return feasible_decision(
        slot,
        compute=np.rint(clock * slot.parameters.full_clock_bits),
        send=np.rint(send * slot.queue[:, None]),
        band_share=band,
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


def centred_decision_of(action: npt.ArrayLike, slot: Slot, orthogonal: bool) -> Decision:
    """The decision that an action of `CentredEnv` stands for.

    It has the parts of `decision_of`, in [-1, 1]. All zeros is the `local` policy.

    clock    from none, through the one that pays for its energy, to the highest
    send     none up to 0, and at 1 what the receiver computes in a slot at full clock
    band     shared in proportion to the bits to send, times 1 + x
    outage   a target of η₀^(4^x)
    """
    clock, send, band, outage = _parts(action, slot.vehicles, orthogonal, least=-1)
    p, paying = slot.parameters, paying_clocks(slot)
    frequency = paying + clock * np.where(clock > 0, p.max_frequency - paying, paying)
    compute = frequency * p.slot_duration / p.cycles_per_bit
    # No band goes to bits that are not there, or that have no link.
    left = np.maximum(slot.queue - compute, 0)[:, None]
    bits = np.floor(np.minimum(send.clip(0) * p.full_clock_bits, left)) * (slot.gain > 0)
    claims = (1 + band) * (bits if orthogonal else bits.sum(axis=1))
    target = p.outage_probability ** (_OUTAGE_POWER**outage)
    return feasible_decision(slot, compute, bits, claims / (claims.sum() or 1), target)


def host_of(action: npt.ArrayLike, piece: Piece, situation: Situation) -> int:
    """The host of that index, or the owner if it is out of reach."""
    index, reach = np.asarray(action), situation.in_reach(piece.owner)
    if index.shape or index.dtype.kind not in "iu" or not 0 <= int(index) < len(reach):
        raise ValueError(f"action: expected one integer from 0 to {len(reach) - 1}")
    return int(index) if reach[index] else piece.owner


def _parts(
    action: npt.ArrayLike, count: int, orthogonal: bool, least: float
) -> tuple[Array, Array, Array, float]:
    values = np.asarray(action, dtype=np.float64)
    if values.shape != (size := action_size(count, orthogonal),) or np.isnan(values).any():
        raise ValueError(f"action: expected {size} numbers, none of them NaN")
    clock, send, band, outage = np.split(values.clip(least, 1), [count, count + count**2, -1])
    square = count, count
    return clock, send.reshape(square), band.reshape(square) if orthogonal else band, outage[0]
