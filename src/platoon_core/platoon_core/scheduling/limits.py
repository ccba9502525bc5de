"""The check that stands between every decision and the vehicles."""

import functools
import math
import operator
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

    def with_clocks(self, frequency: Sequence[float]) -> "Schedule":
        return Schedule._make((frequency, *self[1:]))


def checked(slot: Slot, decision: Decision, held: Array | None = None) -> Schedule:
    """The schedule that a decision amounts to, or `LimitError`.

    `held` [vehicle] is what each may send and compute, if that is not its queue.
    """
    p, vehicles = slot.parameters, slot.vehicles
    power, rate, bandwidth, frequency = _arrays(decision, vehicles)
    target = p.outage_probability if decision.outage_target is None else decision.outage_target
    if not (isinstance(target, float) and 0 < target < 1):
        raise LimitError(f"outage_target: {target!r} is not between 0 and 1")

    # Few links are in use, so from here on plain lists are quicker than arrays.
    used = np.logical_or(power, rate).ravel().nonzero()[0]
    gain = slot.gain_at(target) if len(used) else slot.gain
    if len(used) > 1:
        used = used[np.lexsort((-gain.take(used), used // vehicles))]
    links, bands, clocks = used.tolist(), bandwidth.ravel().tolist(), frequency.tolist()
    powers, rates = power.take(used).tolist(), rate.take(used).tolist()
    _check_amounts(power=powers, rate=rates, bandwidth=bands, frequency=clocks)
    if sum(bands) > p.bandwidth * _SLACK:
        raise LimitError(f"bandwidth: {sum(bands):.6g} Hz in all, of {p.bandwidth:.6g}")

    senders, orthogonal = [link // vehicles for link in links], bandwidth.ndim == 2
    duration = p.slot_duration
    schedule = Schedule(
        clocks,
        _computed_bits(p, clocks),
        orthogonal,
        senders,
        [link % vehicles for link in links],
        gain.take(used).tolist(),
        powers,
        [bands[carrier] for carrier in (links if orthogonal else senders)],
        rates,
        [int(each * duration + _WHOLE_BIT) for each in rates],
    )
    _check_vehicles(p, schedule, (slot.queue if held is None else held).tolist())
    _check_links(p, schedule)
    _check_rates(p, schedule, target)
    return schedule


def _arrays(decision: Decision, vehicles: int) -> list[Array]:
    if not isinstance(decision, Decision):
        raise LimitError(f"type: decide() returned {type(decision).__name__}, not a Decision")
    arrays = []
    for name, allowed in _shapes(vehicles):
        try:
            array = np.asarray(getattr(decision, name), np.float64)
        except (TypeError, ValueError):
            raise LimitError(f"{name}: not an array of numbers") from None
        if array.shape not in allowed:
            raise LimitError(f"{name}: shape {array.shape}, not {allowed[0]}")
        arrays.append(array)
    return arrays


@functools.cache
def _shapes(vehicles: int) -> list[tuple[str, list[tuple[int, ...]]]]:
    """Each array of a decision, and the shapes that it may have."""
    row, square = (vehicles,), (vehicles, vehicles)
    return [
        ("power", [square]),
        ("rate", [square]),
        ("bandwidth", [row, square]),
        ("frequency", [row]),
    ]


def _check_amounts(**amounts: list[float]) -> None:
    for name, values in amounts.items():
        if values and not (min(values) >= 0 and sum(values) < math.inf):  # a NaN spoils the sum
            raise LimitError(f"{name}: a negative or non-finite value")


def _computed_bits(p: Parameters, clocks: list[float]) -> list[int]:
    """[vehicle] The whole bits that these clocks compute, if each is within its limit."""
    bits = [0] * len(clocks)
    for vehicle, clock in enumerate(clocks):
        if clock:
            _, cycles_per_bit, most = p.processors[vehicle]
            if clock > most * _SLACK:
                raise LimitError(f"max_frequency: vehicle {vehicle} at {clock:.6g} Hz")
            bits[vehicle] = int(clock * p.slot_duration / cycles_per_bit + _WHOLE_BIT)
    return bits


def _check_vehicles(p: Parameters, schedule: Schedule, held: list[float]) -> None:
    used, power = list(schedule.computed_bits), [0.0] * len(held)
    links = schedule.link_sender, schedule.link_bits, schedule.link_power
    for sender, bits, watts in zip(*links, strict=True):
        used[sender] += bits
        power[sender] += watts
    for vehicle, most in enumerate(p.max_powers.tolist()):
        if power[vehicle] > most * _SLACK:
            raise LimitError(f"max_power: vehicle {vehicle} at {power[vehicle]:.6g} W")
        if used[vehicle] > held[vehicle]:
            raise LimitError(
                f"queue: vehicle {vehicle} sends and computes {used[vehicle]} bits of "
                f"{held[vehicle]:.0f}"
            )


def _check_links(p: Parameters, schedule: Schedule) -> None:
    senders, most = schedule.link_sender, p.max_receivers
    if p.half_duplex and (both := set(senders).intersection(schedule.link_receiver)):
        raise LimitError(f"half_duplex: vehicle {min(both)} both sends and receives")
    if most and any(map(operator.eq, senders, senders[most:])):  # as they are sorted
        sender, count = Counter(senders).most_common(1)[0]
        raise LimitError(f"max_receivers: vehicle {sender} sends to {count}")


def _check_rates(p: Parameters, schedule: Schedule, outage_target: float) -> None:
    margin, noise, cap = p.error_margin(outage_target), p.receiver_noise, p.max_spectral_efficiency
    gains, powers, rates = schedule.link_gain, schedule.link_power, schedule.link_rate
    carried: list[float] = []
    for links in superposition.carriers(schedule.link_sender, schedule.orthogonal):
        band = schedule.link_bandwidth[links.start]
        carried += superposition.layer_rates(
            gains[links], powers[links], band, noise, margin, p.sic_residual
        )
        if cap and (total := sum(rates[links])) > cap * band * _SLACK:
            raise LimitError(
                f"max_spectral_efficiency: vehicle {schedule.link_sender[links.start]} sends "
                f"{total:.6g} bit/s on {band:.6g} Hz"
            )
    efficiency = p.link_efficiency
    for link, rate in enumerate(rates):
        if rate > efficiency * carried[link] * _SLACK:
            raise LimitError(
                f"rate: {rate:.6g} bit/s from vehicle {schedule.link_sender[link]} to "
                f"{schedule.link_receiver[link]}, but its power carries "
                f"{efficiency * carried[link]:.6g}"
            )
