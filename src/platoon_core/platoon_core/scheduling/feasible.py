"""From what a policy would like to do, in bits, to a decision that keeps every limit."""

import numpy as np
import numpy.typing as npt

from platoon_core.slot import Decision, Slot
from platoon_core.solvers.links import largest_links
from platoon_core.solvers.problem import as_decision, pose
from platoon_core.solvers.recovery import BAND_STEPS, clocks_for, realise_links
from platoon_core.support.arrays import Array


def feasible_decision(
    slot: Slot,
    compute: npt.ArrayLike,
    send: npt.ArrayLike | None = None,
    band_share: npt.ArrayLike | None = None,
    outage_target: float | None = None,
) -> Decision:
    """The least clocks and powers that do what is asked, or as much of it as the limits allow.

    `compute` [vehicle] and `send` [sender, receiver] are in bits; computing has first call on a
    queue. `band_share` is [sender] for NOMA or [sender, receiver] for OMA, and is scaled down if it
    adds up to more than one. Without it, senders share the band in proportion to their bits.
    Where `half_duplex` or `max_receivers` forbids some of the links, the largest are kept.
    """
    row, square = (slot.vehicles,), (slot.vehicles, slot.vehicles)
    if outage_target is not None and not 0 < outage_target < 1:
        raise ValueError(f"outage_target: {outage_target!r} is not between 0 and 1")
    orthogonal = band_share is not None and np.ndim(band_share) == 2
    # Any price on energy will do, since all the power that a vehicle has is on offer.
    problem = pose(
        slot, orthogonal=orthogonal, outage_target=outage_target, energy_price=np.ones(row)
    )

    most = slot.parameters.full_clock_bits
    work = np.minimum(np.minimum(_amounts("compute", compute, row), most), slot.queue)
    work = np.floor(work + 1e-7)
    left = slot.queue - work
    bits = np.zeros(square) if send is None else _amounts("send", send, square)
    bits = bits * (problem.gain > 0) * (left > 0)[:, None]

    if band_share is None:
        bits = bits * largest_links(problem, bits)
        share = np.minimum(bits.sum(axis=1), left)
        share = share / (share.sum() or 1)
    else:
        share = _amounts("band_share", band_share, square if orthogonal else row)
        bits = bits * largest_links(problem, bits * (share > 0).reshape(slot.vehicles, -1))
    share = np.rint(share * BAND_STEPS).reshape(slot.vehicles, -1) / BAND_STEPS * np.ones(square)
    power_cap = np.full(square, problem.max_power[:, None])
    links = realise_links(problem._replace(queue=left), bits, share, power_cap)
    return as_decision(problem, *links, clocks_for(problem, work))


def _amounts(name: str, values: npt.ArrayLike, shape: tuple[int, ...]) -> Array:
    array = np.asarray(values, dtype=np.float64)
    if array.shape != shape:
        raise ValueError(f"{name}: shape {array.shape}, not {shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name}: a value that is not finite")
    return np.maximum(array, 0.0)
