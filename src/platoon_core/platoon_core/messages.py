"""What vehicles, scheduler and channel tell each other in a slot.

The fields are those of the ROS messages of the same names, which document them.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from platoon_core.support.arrays import Array

NEVER = 2**62  # the slot at which a task without a deadline is due
# How far a run may get ahead of a live monitor. The channel keeps twice as many records.
RECORD_WINDOW = 256


class Origin(IntEnum):
    """How a slot's decision came about."""

    DECIDED = 0
    HANDED_OVER = 1  # to another solver
    FELL_BACK = 2  # to local computing
    REFUSED = 3


class Stage(IntEnum):
    """What a whole piece is waiting for, or doing. `tasks/pieces/stages.py` takes it through."""

    UNPLACED = 0
    SENDING = 1
    COMPUTING = 2
    RETURNING = 3
    HOME = 4
    DROPPED = 5


class Drop(IntEnum):
    """Who gave up a dropped piece."""

    WITH_OWNER = 0  # its owner has gone, and the ledger has written off all that it held
    BY_OWNER = 1
    SKIPPED = 2  # by its owner too, for a newer input of its stream


class Offer(IntEnum):
    """What a host makes of the user's program for one kind of call."""

    ABSENT = 0
    DOUBTFUL = 1  # it has left a call unanswered
    READY = 2


class Finding(IntEnum):
    """What an owner reports of an input of its stream."""

    COMPUTED = 0  # the user's node has given its outputs, or has stayed silent
    SKIPPED = 1
    LOST = 2


class BadMessageError(ValueError):
    """A message is refused, for the reason given."""


class Attempt(NamedTuple):
    """A call's stay with one host."""

    owner: int
    id: int
    number: int  # from 1


class Answer(NamedTuple):
    """A host's report of how an attempt has ended."""

    attempt: Attempt
    bits: int = 0  # of the response; 0 if the attempt has failed
    server_time: float = 0.0


class Verdict(NamedTuple):
    """An owner's report on one input of its stream."""

    stream: int
    id: int
    finding: int
    bits: int = 0  # of the outputs
    server_time: float = 0.0


class StreamCounts(NamedTuple):
    """What a vehicle has counted for a stream, and no table of pieces shows."""

    vehicle: int
    incarnation: int
    stream: int
    skipped: int = 0
    late: int = 0
    lost: int = 0
    unstamped: int = 0
    late_outputs: int = 0
    doubtful: int = 0
    late_slots: int = 0


class Serving(NamedTuple):
    """What a host reports of the user's programs, beside its queues."""

    offers: Sequence[int]
    task_service: Sequence[int]
    task_refused: Sequence[bool]
    answers: Sequence[Answer]
    verdicts: Sequence[Verdict] = ()


class VehicleState(NamedTuple):
    """A host's queues at the start of a slot, and the tasks that have just joined them."""

    slot: int
    incarnation: int
    queue_bits: int
    energy_queue: float
    task_bits: Sequence[int]
    task_id: Sequence[int]
    serving: Serving | None = None
    hidden_bits: int = 0


class ChannelEstimate(NamedTuple):
    """What the scheduler is told of a slot's links, and of who is on the road."""

    slot: int
    present: Sequence[bool]
    gain: Array
    known: Array | None = None
    unknown: Array | None = None
    position: Array | None = None


class TaskKey(NamedTuple):
    """The name of a whole task. Keys sort by urgency, as the rows of their tasks do."""

    due_slot: int
    arrival_slot: int
    owner: int
    serial: int


class PieceRow(NamedTuple):
    """One piece of a whole task: a row of `Pieces.msg`. Rows sort by urgency."""

    due_slot: int
    arrival_slot: int
    owner: int
    serial: int
    part: int
    id: int
    bits: int
    cycles: int
    result_bits: int
    host: int
    stage: int
    left: int
    moved_slot: int
    sending_slots: int = 0
    computing_slots: int = 0
    returning_slots: int = 0
    service: int = 0
    attempts: int = 0
    failed_hosts: int = 0
    answered: bool = False
    server_time: float = 0.0

    @property
    def task(self) -> TaskKey:
        return TaskKey(self.due_slot, self.arrival_slot, self.owner, self.serial)

    @property
    def drop(self) -> Drop:
        """Who gave it up, if it is dropped. The message has no field for that but `left`."""
        return Drop(self.left)

    @property
    def source(self) -> tuple[int, int]:
        """Its owner, and the number of its service or stream."""
        return self.owner, self.service

    @property
    def attempt(self) -> Attempt:
        return Attempt(self.owner, self.id, self.attempts)

    @property
    def lacks_answer(self) -> bool:
        return bool(self.service) and not self.answered


class Command(NamedTuple):
    """The scheduler's decision for a slot, with the states that it was made from."""

    slot: int
    incarnation: Sequence[int]
    queue_bits: Sequence[int]
    energy_queue: Sequence[float]
    task_vehicle: Sequence[int]
    task_bits: Sequence[int]
    task_id: Sequence[int]
    frequency: Sequence[float]
    computed_bits: Sequence[int]
    orthogonal: bool
    link_sender: Sequence[int]
    link_receiver: Sequence[int]
    link_gain: Sequence[float]
    link_power: Sequence[float]
    link_bandwidth: Sequence[float]
    link_rate: Sequence[float]
    link_bits: Sequence[int]
    total_generated_bits: int
    total_computed_bits: int
    total_abandoned_bits: int
    policy: str
    lyapunov_weight: float
    origin: int
    solve_time: float
    duality_gap: float
    pieces: Sequence[PieceRow] | None = None  # None if tasks are divisible


class Outcome(NamedTuple):
    """What came of a command."""

    slot: int
    incarnation: Sequence[int]
    computed_bits: Sequence[int]
    sent_bits: Sequence[int]
    received_bits: Sequence[int]
    outstanding_bits: Sequence[int]
    energy: Sequence[float]
    link_delivered: Sequence[bool]
    total_generated_bits: int
    total_computed_bits: int
    total_abandoned_bits: int
    pieces: Sequence[PieceRow] | None = None


class SlotRecord(NamedTuple):
    """All that happened in a slot, for the monitor."""

    command: Command
    outcome: Outcome


class Request(NamedTuple):
    """The slots whose motions or records are wanted, or are gone."""

    slots: Sequence[int]
    next_slot: int = 0


class Chunk(NamedTuple):
    """A part of a request or a response on its way through the channel, or a wish for some."""

    sender: int
    receiver: int
    owner: int
    call: int
    attempt: int
    offset: int = 0
    data: bytes | memoryview = b""
    wanted_offsets: Sequence[int] = ()
    wanted_sizes: Sequence[int] = ()
