"""Between ROS messages and the core's tuples. Nothing comes in unchecked."""

import array
import math
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from platoon_msgs import msg

from platoon_core.messages import (
    Answer,
    Attempt,
    BadMessageError,
    ChannelEstimate,
    Chunk,
    Command,
    Finding,
    Offer,
    Origin,
    Outcome,
    PieceRow,
    Request,
    Serving,
    SlotRecord,
    Stage,
    StreamCounts,
    VehicleState,
    Verdict,
)
from platoon_core.mobility.motion import Motion, knot_slots
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array

_state_fields = attrgetter(*VehicleState._fields[: VehicleState._fields.index("serving")])
_chunk_fields = attrgetter(*Chunk._fields)
_command_fields = attrgetter(*Command._fields[:-1])  # the pieces travel beside them
_outcome_fields = attrgetter(*Outcome._fields[:-1])
_piece_columns = attrgetter(*PieceRow._fields)
_ANSWER_COLUMNS = "answer_owner", "answer_id", "answer_attempt", "answer_bits", "answer_time"
_VERDICT_COLUMNS = "verdict_stream", "verdict_id", "verdict_finding", "verdict_bits", "verdict_time"
_counts_fields = attrgetter(*StreamCounts._fields)


def message_type(kind: type) -> Any:
    """Each of the core's tuples travels as the message of the same name."""
    return getattr(msg, kind.__name__)


class Codec:
    """One node's conversions. A message is costly to build, and the last one of its kind is often
    wanted again: in a repeat, a record or a heartbeat. So that one is kept."""

    def __init__(self, scenario: Scenario, run: int) -> None:
        self._run, self._vehicles, self._knot_slots = run, scenario.hosts, knot_slots(scenario)
        self._whole, self._services = scenario.pieces > 0, len(scenario.services)
        self._programs = len(scenario.programs)
        self._last: dict[type, tuple[object, Any]] = {}
        self._readers: dict[type, Callable[[Any], Any]] = {
            msg.VehicleState: lambda message: _read_state(message, self._services, self._programs),
            msg.StreamCounts: lambda message: StreamCounts(*_counts_fields(message)),
            msg.Chunk: lambda message: _read_chunk(message, self._vehicles),
            msg.ChannelEstimate: lambda message: _read_estimate(message, self._vehicles),
            msg.Command: lambda message: _read_command(message, self._vehicles, self._whole),
            msg.Outcome: lambda message: _read_outcome(message, self._vehicles),
            msg.Motion: lambda message: _read_motion(message, self._vehicles, self._knot_slots),
            msg.Request: lambda message: Request(message.slots, message.next_slot),
            msg.SlotRecord: self._read_record,
        }

    def needs_pieces(self, kind: type) -> bool:
        """Whether it travels between our nodes as `WithPieces`, since its own fields are fixed."""
        return self._whole and kind in (Command, Outcome, SlotRecord)

    def write_with_pieces(self, value: Command | Outcome | SlotRecord) -> msg.WithPieces:
        parts: list[Any] = list(value) if isinstance(value, SlotRecord) else [value]
        fields = {type(part).__name__.lower(): [self.write(part)] for part in parts}
        return msg.WithPieces(run=self._run, pieces=write_pieces(parts[-1].pieces), **fields)

    def read_with_pieces(self, message: msg.WithPieces, kind: type) -> Any:
        wanted = (kind is not Outcome, kind is not Command)
        if (bool(message.command), bool(message.outcome)) != wanted:
            raise BadMessageError(f"it is no {kind.__name__}")
        last = self.with_pieces((message.outcome or message.command)[0], message.pieces)
        if kind is not SlotRecord:
            return last
        record = SlotRecord(self.read(message.command[0]), last)
        _same_length(len(record.command.link_sender), record.outcome.link_delivered)
        return record

    def with_pieces(self, message: Any, pieces: msg.Pieces) -> Any:
        """A command or an outcome, with its table if tasks are whole."""
        value = self.read(message)
        if not self._whole:
            return value
        return value._replace(pieces=_read_pieces(pieces, self._vehicles, self._programs))

    def last_outcome_fields(self, outcome: Outcome | None) -> dict[str, Any]:
        """The two fields in which a heartbeat or a status carries an outcome, or none."""
        return {
            "last_outcome": [self.write(outcome)] if outcome else [],
            "last_pieces": write_pieces(outcome.pieces if outcome else None),
        }

    def write(self, value: Any) -> Any:
        kind = type(value)
        last, message = self._last.get(kind, (None, None))
        if last is not value:
            message = message_type(kind)(run=self._run, **self._fields(value))
            self._last[kind] = value, message
        return message

    def read(self, message: Any) -> Any:
        """The checked value, or `BadMessageError`."""
        if message.run != self._run:
            raise BadMessageError("it belongs to another scenario")
        value = self._readers[type(message)](message)
        self._last[type(value)] = value, message
        return value

    def _fields(self, value: Any) -> dict[str, Any]:
        fields: dict[str, Any] = value._asdict()
        fields.pop("pieces", None)
        if isinstance(value, SlotRecord):
            return {name: self.write(part) for name, part in fields.items()}
        if isinstance(value, VehicleState):
            fields["serving"] = [_write_serving(value.serving)] if value.serving else []
        elif isinstance(value, Chunk):
            fields["data"] = array.array("B")
            fields["data"].frombytes(value.data)
        elif isinstance(value, ChannelEstimate | Motion):
            given = ((name, each) for name, each in fields.items() if each is not None)
            fields = {k: doubles(v) if isinstance(v, np.ndarray) else v for k, v in given}
            fields["present"] = [bool(present) for present in value.present]
        return fields

    def _read_record(self, message: msg.SlotRecord) -> SlotRecord:
        record = SlotRecord(self.read(message.command), self.read(message.outcome))
        _same_length(len(record.command.link_sender), record.outcome.link_delivered)
        return record


def write_pieces(pieces: Sequence[PieceRow] | None) -> msg.Pieces:
    return msg.Pieces(**dict(zip(PieceRow._fields, zip(*pieces or (), strict=True), strict=False)))


def _read_pieces(message: msg.Pieces, hosts: int, programs: int) -> list[PieceRow]:
    columns = _piece_columns(message)
    _same_length(len(message.owner), *columns)
    _amounts(*columns)
    if (
        max((0, *message.owner, *message.host)) >= hosts
        or max(message.stage, default=0) > Stage.DROPPED
    ):
        raise BadMessageError("a host or a stage that does not exist")
    if max(message.service, default=0) > programs:
        raise BadMessageError("a service that does not exist")
    return list(map(PieceRow._make, zip(*columns, strict=True)))


def doubles(values: Array) -> "array.array[float]":
    """The form that rosidl takes without a loop in Python."""
    return array.array("d", np.asarray(values, dtype=np.float64).tobytes())


def to_time(nanoseconds: int) -> Time:
    whole, rest = divmod(nanoseconds, 10**9)
    return Time(sec=whole, nanosec=rest)


def from_time(stamp: Time) -> int:
    """Nanoseconds, since a double would round a wall-clock time."""
    return int(stamp.sec * 10**9 + stamp.nanosec)


def _read_state(message: msg.VehicleState, services: int, programs: int) -> VehicleState:
    state = VehicleState(*_state_fields(message))._replace(hidden_bits=message.hidden_bits)
    _same_length(len(state.task_bits), state.task_id)
    _amounts((state.energy_queue,))
    if not state.incarnation or 0 in state.task_bits:
        raise BadMessageError("an incarnation or a task's size of zero")
    if state.hidden_bits > state.queue_bits:
        raise BadMessageError("more bits are hidden than are queued")
    if not message.serving:
        return state
    return state._replace(
        serving=_read_serving(message.serving[0], services, programs, len(state.task_id))
    )


def _write_serving(serving: Serving) -> msg.Serving:
    rows = ((*each.attempt, each.bits, each.server_time) for each in serving.answers)
    columns = dict(zip(_ANSWER_COLUMNS, zip(*rows, strict=True), strict=False))
    columns |= dict(zip(_VERDICT_COLUMNS, zip(*serving.verdicts, strict=True), strict=False))
    return msg.Serving(
        offers=serving.offers,
        task_service=serving.task_service,
        task_refused=serving.task_refused,
        **columns,
    )


def _read_serving(message: msg.Serving, services: int, programs: int, tasks: int) -> Serving:
    columns = attrgetter(*_ANSWER_COLUMNS)(message)
    verdict_columns = attrgetter(*_VERDICT_COLUMNS)(message)
    _same_length(services, message.offers)
    _same_length(tasks, message.task_service, message.task_refused)
    _same_length(len(message.answer_id), *columns)
    _same_length(len(message.verdict_id), *verdict_columns)
    _amounts(message.answer_time, message.verdict_time)
    if (
        max(message.offers, default=0) > Offer.READY
        or max(message.task_service, default=0) > programs
        or max(message.verdict_finding, default=0) > Finding.LOST
    ):
        raise BadMessageError("an offer, a service or a finding that does not exist")
    answers = [Answer(Attempt(*row[:3]), *row[3:]) for row in zip(*columns, strict=True)]
    verdicts = list(map(Verdict._make, zip(*verdict_columns, strict=True)))
    return Serving(message.offers, message.task_service, message.task_refused, answers, verdicts)


def _read_chunk(message: msg.Chunk, hosts: int) -> Chunk:
    chunk = Chunk(*_chunk_fields(message))
    _same_length(len(chunk.wanted_offsets), chunk.wanted_sizes)
    if max(chunk.sender, chunk.receiver, chunk.owner) >= hosts:
        raise BadMessageError("a host that does not exist")
    return chunk


def _read_estimate(message: msg.ChannelEstimate, vehicles: int) -> ChannelEstimate:
    _same_length(vehicles, message.present)
    gains = [message.gain]
    if message.known or message.unknown:
        gains += [message.known, message.unknown]
    _same_length(vehicles**2, *gains)
    _amounts(*gains)
    squares = (np.frombuffer(each).reshape(vehicles, vehicles) for each in gains)
    estimate = ChannelEstimate(message.slot, message.present, *squares)
    if not message.position:
        return estimate
    _same_length(2 * vehicles, message.position)
    return estimate._replace(position=np.frombuffer(message.position).reshape(-1, 2))


def _read_command(message: msg.Command, vehicles: int, whole: bool) -> Command:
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
        or c.origin > Origin.REFUSED
    ):
        raise BadMessageError("a vehicle or an origin that does not exist")
    left = [held - computed for held, computed in zip(c.queue_bits, c.computed_bits, strict=True)]
    for sender, bits in zip(c.link_sender, c.link_bits, strict=True):
        left[sender] -= bits
    if min(left) < 0 and not whole:  # a result is in nobody's queue
        raise BadMessageError("a vehicle would be left with a negative queue")
    return c


def _read_outcome(message: msg.Outcome, vehicles: int) -> Outcome:
    o = Outcome(*_outcome_fields(message))
    amounts = o.computed_bits, o.sent_bits, o.received_bits, o.outstanding_bits
    _same_length(vehicles, o.incarnation, o.energy, *amounts)
    _amounts(o.energy)
    accounted = o.total_computed_bits + o.total_abandoned_bits + sum(o.outstanding_bits)
    if accounted != o.total_generated_bits:
        raise BadMessageError("its bits do not add up")
    return o


def _read_motion(message: msg.Motion, vehicles: int, slots: int) -> Motion:
    _same_length(vehicles, message.present)
    _same_length(2 * vehicles, message.start, message.end)
    start, end = (np.frombuffer(place).reshape(-1, 2) for place in (message.start, message.end))
    if message.slots != slots or message.first_slot % slots or np.isinf([start, end]).any():
        raise BadMessageError("the wrong slots, or an infinite position")
    heights = None
    if message.heights:
        _same_length(2 * vehicles, message.heights)
        _amounts(list(map(abs, message.heights)))
        heights = np.frombuffer(message.heights).reshape(2, -1)
    return Motion(message.first_slot, slots, message.present, start, end, heights)


def _same_length(expected: int, *fields: Sequence[object]) -> None:
    for field in fields:
        if len(field) != expected:
            raise BadMessageError(f"an array of length {len(field)} where {expected} is right")


def _amounts(*fields: Sequence[float]) -> None:
    for field in fields:
        if field and not (sum(field) < math.inf and min(field) >= 0):  # a NaN spoils the sum
            raise BadMessageError("a negative or non-finite amount")
