"""Between ROS messages and the core's tuples. Nothing comes in unchecked."""

import array
import math
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from platoon_msgs import msg

from platoon_core.exchange import REFUSED, ChannelEstimate, Command, Outcome, VehicleState
from platoon_core.mobility.motion import Motion
from platoon_core.slot import Array

_MESSAGE_TYPES = {VehicleState: msg.VehicleState, Command: msg.Command, Outcome: msg.Outcome}
_state_fields = attrgetter(*VehicleState._fields)
_command_fields = attrgetter(*Command._fields)
_outcome_fields = attrgetter(*Outcome._fields)


class BadMessageError(ValueError):
    """A message is refused, for the reason given."""


def to_message(value: VehicleState | Command | Outcome, run: int) -> Any:
    return _MESSAGE_TYPES[type(value)](run=run, **value._asdict())


def estimate_to_message(estimate: ChannelEstimate, run: int) -> msg.ChannelEstimate:
    return msg.ChannelEstimate(
        run=run, slot=estimate.slot, present=list(estimate.present), gain=doubles(estimate.gain)
    )


def motion_to_message(motion: Motion, run: int) -> msg.Motion:
    return msg.Motion(
        run=run,
        first_slot=motion.first_slot,
        slots=motion.slots,
        present=[bool(present) for present in motion.present],
        start=doubles(motion.start),
        end=doubles(motion.end),
    )


def doubles(values: Array) -> "array.array[float]":
    """The form that rosidl takes without a loop in Python."""
    return array.array("d", np.asarray(values, dtype=np.float64).tobytes())


def to_time(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=whole, nanosec=nanoseconds)


def from_time(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec / 1e9)


def read_state(message: msg.VehicleState) -> VehicleState:
    state = VehicleState(*_state_fields(message))
    _same_length(len(state.task_bits), state.task_id)
    _amounts((state.energy_queue,))
    if not state.incarnation or 0 in state.task_bits:
        raise BadMessageError("an incarnation or a task's size of zero")
    return state


def read_estimate(message: msg.ChannelEstimate, vehicles: int) -> ChannelEstimate:
    _same_length(vehicles, message.present)
    _same_length(vehicles**2, message.gain)
    _amounts(message.gain)
    gain = np.frombuffer(message.gain).reshape(vehicles, vehicles)
    return ChannelEstimate(message.slot, message.present, gain)


def read_command(message: msg.Command, vehicles: int) -> Command:
    c = Command(*_command_fields(message))
    by_link = c.link_gain, c.link_power, c.link_bandwidth, c.link_rate
    _same_length(
        vehicles, c.incarnation, c.queue_bits, c.energy_queue, c.frequency, c.computed_bits
    )
    _same_length(len(c.task_vehicle), c.task_bits, c.task_id)
    _same_length(len(c.link_sender), c.link_receiver, c.link_bits, *by_link)
    _amounts(c.energy_queue, c.frequency, (c.solve_time, c.lyapunov_weight), *by_link)
    if (
        max((0, *c.task_vehicle, *c.link_sender, *c.link_receiver)) >= vehicles
        or c.origin > REFUSED
    ):
        raise BadMessageError("a vehicle or an origin that does not exist")
    left = [held - computed for held, computed in zip(c.queue_bits, c.computed_bits, strict=True)]
    for sender, bits in zip(c.link_sender, c.link_bits, strict=True):
        left[sender] -= bits
    if min(left) < 0:
        raise BadMessageError("a vehicle would be left with a negative queue")
    return c


def read_outcome(message: msg.Outcome, vehicles: int) -> Outcome:
    o = Outcome(*_outcome_fields(message))
    amounts = o.computed_bits, o.sent_bits, o.received_bits, o.outstanding_bits
    _same_length(vehicles, o.incarnation, o.energy, *amounts)
    _amounts(o.energy)
    accounted = o.total_computed_bits + o.total_abandoned_bits + sum(o.outstanding_bits)
    if accounted != o.total_generated_bits:
        raise BadMessageError("its bits do not add up")
    return o


def read_record(message: msg.SlotRecord, vehicles: int) -> tuple[Command, Outcome]:
    command = read_command(message.command, vehicles)
    outcome = read_outcome(message.outcome, vehicles)
    _same_length(len(command.link_sender), outcome.link_delivered)
    return command, outcome


def read_motion(message: msg.Motion, vehicles: int, slots: int) -> Motion:
    _same_length(vehicles, message.present)
    _same_length(2 * vehicles, message.start, message.end)
    start, end = (np.frombuffer(place).reshape(-1, 2) for place in (message.start, message.end))
    if message.slots != slots or message.first_slot % slots or np.isinf([start, end]).any():
        raise BadMessageError("the wrong slots, or an infinite position")
    return Motion(message.first_slot, slots, message.present, start, end)


def _same_length(expected: int, *fields: Sequence[object]) -> None:
    for field in fields:
        if len(field) != expected:
            raise BadMessageError(f"an array of length {len(field)} where {expected} is right")


def _amounts(*fields: Sequence[float]) -> None:
    for field in fields:
        if field and not (sum(field) < math.inf and min(field) >= 0):  # a NaN spoils the sum
            raise BadMessageError("a negative or non-finite amount")
