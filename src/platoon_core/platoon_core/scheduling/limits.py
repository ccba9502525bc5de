"""The check that stands between every decision and the vehicles."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from platoon_core.radio import superposition
from platoon_core.slot import Decision, Parameters, Slot
from platoon_core.support.arrays import Array

_SLACK = 1 + 1e-9  # forgives rounding, and is worth less than a bit
_WHOLE_BIT = 1e-6  # 24,999.9999999 bits were meant as 25,000


class LimitError(ValueError):
    """A decision breaks the limit that the message names."""


class Schedule(NamedTuple):
    """A decision that keeps every limit, in whole bits. Links go by sender, strongest first."""

    frequency: Sequence[float]
    computed_bits: Sequence[int]
    orthogonal: bool = False
    link_sender: Sequence[int] = ()
    link_receiver: Sequence[int] = ()
    link_gain: Sequence[float] = ()
    link_power: Sequence[float] = ()
    link_bandwidth: Sequence[float] = ()
    link_rate: Sequence[float] = ()
    link_bits: Sequence[int] = ()


def checked(slot: Slot, decision: Decision) -> Schedule:
    """The schedule that a decision amounts to, or `LimitError`."""
    p = slot.parameters
    power, rate, bandwidth, frequency = _arrays(decision, slot.vehicles)
    if bandwidth.sum() > p.bandwidth * _SLACK:
        raise LimitError(f"bandwidth: {bandwidth.sum():.6g} Hz in all, of {p.bandwidth:.6g}")
    if (over := frequency > p.max_frequency * _SLACK).any():
        raise LimitError(f"max_frequency: vehicle {over.argmax()} at {frequency[over][0]:.6g} Hz")

    target = p.outage_probability if decision.outage_target is None else decision.outage_target
    if not (isinstance(target, float) and 0 < target < 1):
        raise LimitError(f"outage_target: {target!r} is not between 0 and 1")

    senders, receivers = np.nonzero(power + rate)
    gain = slot.gain_at(target) if len(senders) else slot.gain
    order = np.lexsort((-gain[senders, receivers], senders))
    links = senders[order], receivers[order]
    orthogonal = bandwidth.ndim == 2
    schedule = Schedule(
        frequency.tolist(),
        _whole_bits(frequency * p.slot_duration / p.cycles_per_bit),
        orthogonal,
        links[0].tolist(),
        links[1].tolist(),
        gain[links].tolist(),
        power[links].tolist(),
        bandwidth[links if orthogonal else links[0]].tolist(),
        rate[links].tolist(),
        _whole_bits(rate[links] * p.slot_duration),
    )
    _check_vehicles(slot, schedule)
    _check_links(p, schedule)
    _check_rates(p, schedule, target)
    return schedule


def _arrays(decision: Decision, vehicles: int) -> list[Array]:
    if not isinstance(decision, Decision):
        raise LimitError(f"type: decide() returned {type(decision).__name__}, not a Decision")
    row, square = [(vehicles,)], [(vehicles, vehicles)]
    shapes: dict[str, Sequence[tuple[int, ...]]]
    shapes = {"power": square, "rate": square, "bandwidth": [*row, *square], "frequency": row}
    arrays = []
    for name, allowed in shapes.items():
        try:
            array = np.asarray(getattr(decision, name), dtype=np.float64)
        except (TypeError, ValueError):
            raise LimitError(f"{name}: not an array of numbers") from None
        if array.shape not in allowed:
            raise LimitError(f"{name}: shape {array.shape}, not {allowed[0]}")
        arrays.append(array)
    everything = np.concatenate(arrays, axis=None)
    if not (everything.min() >= 0 and everything.max() < math.inf):
        bad = (not np.all((array >= 0) & np.isfinite(array)) for array in arrays)
        name = next(name for name, is_bad in zip(shapes, bad, strict=True) if is_bad)
        raise LimitError(f"{name}: a negative or non-finite value")
    return arrays


def _whole_bits(amounts: Array) -> list[int]:
    return list(map(int, (amounts + _WHOLE_BIT).tolist()))


def _check_vehicles(slot: Slot, schedule: Schedule) -> None:
    used, power = list(schedule.computed_bits), [0.0] * slot.vehicles
    for link, sender in enumerate(schedule.link_sender):
        used[sender] += schedule.link_bits[link]
        power[sender] += schedule.link_power[link]
    most_power = slot.parameters.max_powers.tolist()
    for vehicle, held in enumerate(slot.queue.tolist()):
        if power[vehicle] > most_power[vehicle] * _SLACK:
            raise LimitError(f"max_power: vehicle {vehicle} at {power[vehicle]:.6g} W")
        if used[vehicle] > held:
            raise LimitError(
                f"queue: vehicle {vehicle} sends and computes {used[vehicle]} bits of {held:.0f}"
            )


def _check_links(p: Parameters, schedule: Schedule) -> None:
    if p.half_duplex and (both := set(schedule.link_sender) & set(schedule.link_receiver)):
        raise LimitError(f"half_duplex: vehicle {min(both)} both sends and receives")
    if p.max_receivers and len(schedule.link_sender) > p.max_receivers:
        sender, count = Counter(schedule.link_sender).most_common(1)[0]
        if count > p.max_receivers:
            raise LimitError(f"max_receivers: vehicle {sender} sends to {count}")


def _check_rates(p: Parameters, schedule: Schedule, outage_target: float) -> None:
    margin, noise, cap = p.error_margin(outage_target), p.receiver_noise, p.max_spectral_efficiency
    carried: list[float] = []
    for links in superposition.carriers(schedule.link_sender, schedule.orthogonal):
        gains, powers = schedule.link_gain[links], schedule.link_power[links]
        band = schedule.link_bandwidth[links.start]
        carried += superposition.layer_rates(gains, powers, band, noise, margin)
        if cap and (total := sum(schedule.link_rate[links])) > cap * band * _SLACK:
            raise LimitError(
                f"max_spectral_efficiency: vehicle {schedule.link_sender[links.start]} sends "
                f"{total:.6g} bit/s on {band:.6g} Hz"
            )
    for link, rate in enumerate(schedule.link_rate):
        if rate > (most := p.link_efficiency * carried[link]) * _SLACK:
            raise LimitError(
                f"rate: {rate:.6g} bit/s from vehicle {schedule.link_sender[link]} to "
                f"{schedule.link_receiver[link]}, but its power carries {most:.6g}"
            )
