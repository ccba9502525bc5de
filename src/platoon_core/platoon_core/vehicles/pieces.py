"""What a slot does to whole pieces: to their inputs, their computing and their results.

The table of open pieces travels with each command and outcome, as the ledger does, so any survivor
can restore it. In the ledger a task's bits stay with its owner until the task ends.
"""

import itertools
from collections.abc import Iterator, Sequence

from platoon_core.messages import (
    COMPUTING,
    DROPPED,
    HOME,
    RETURNING,
    SENDING,
    UNPLACED,
    Command,
    Outcome,
    Piece,
)

Link = tuple[int, int]

_WHOLE_CYCLE = 1e-3  # a clock that is meant to finish a piece does, whatever the rounding


def tasks_in(pieces: Sequence[Piece]) -> Iterator[list[Piece]]:
    """The pieces of each task, which stand together in the table."""
    return (list(group) for _, group in itertools.groupby(pieces, lambda piece: piece[:4]))


def has_ended(task: Sequence[Piece]) -> bool:
    return all(piece.stage >= HOME for piece in task)


def link_of(piece: Piece) -> Link | None:
    """The link that it waits for, if any."""
    if piece.stage == SENDING:
        return piece.owner, piece.host
    return (piece.host, piece.owner) if piece.stage == RETURNING else None


def placed(piece: Piece, host: int, slot: int) -> Piece:
    """At its start, on its way to this host."""
    stage, left = (COMPUTING, piece.cycles) if host == piece.owner else (SENDING, piece.bits)
    attempts = piece.attempts + 1
    return piece._replace(host=host, stage=stage, left=left, moved_slot=slot, attempts=attempts)


def unplaced(piece: Piece, slot: int) -> Piece:
    """Back with its owner, who still has its input."""
    return piece._replace(
        host=piece.owner, stage=UNPLACED, left=0, moved_slot=slot, answered=False, server_time=0.0
    )


def with_pieces(command: Command, decoded: Outcome, slot_duration: float) -> Outcome:
    """The outcome of a command with whole pieces, given its links' verdicts and its energy."""
    pieces = _advanced(command, decoded.link_delivered, slot_duration)
    computed, outstanding = [0] * len(command.queue_bits), list(command.queue_bits)
    given_up = 0
    for task in tasks_in(pieces):
        if has_ended(task):
            owner, bits = task[0].owner, sum(piece.bits for piece in task)
            if task[0].stage == HOME:
                computed[owner] += bits
                outstanding[owner] -= bits
            elif task[0].left:  # its owner is still there, and has it in its queue
                given_up += bits
                outstanding[owner] -= bits
    none = [0] * len(computed)
    return decoded._replace(
        computed_bits=computed,
        sent_bits=none,
        received_bits=none,
        outstanding_bits=outstanding,
        total_computed_bits=command.total_computed_bits + sum(computed),
        total_abandoned_bits=command.total_abandoned_bits + given_up,
        pieces=pieces,
    )


def dropped(task: Sequence[Piece], by_owner: bool) -> list[Piece]:
    """If not `by_owner`, the owner has gone, and the ledger has written off all that it held."""
    return [piece._replace(stage=DROPPED, left=int(by_owner)) for piece in task]


def _advanced(command: Command, delivered: Sequence[bool], slot_duration: float) -> list[Piece]:
    """Each link and processor serves its pieces in the table's order. A piece does one thing in a
    slot, so none is computed in the slot in which its last bit arrives."""
    links = zip(command.link_sender, command.link_receiver, strict=True)
    tried = dict(zip(links, zip(command.link_bits, delivered, strict=True), strict=True))
    cycles = [int(clock * slot_duration + _WHOLE_CYCLE) for clock in command.frequency]
    pieces = []
    for piece in command.pieces or ():
        if piece.stage == COMPUTING and cycles[piece.host]:
            # A call keeps its last cycle until the size of its response is known.
            used = min(cycles[piece.host], piece.left - piece.lacks_answer)
            cycles[piece.host] -= used
            piece = _after(piece, used, command.slot)
        elif (link := link_of(piece)) in tried and link and tried[link][0]:
            bits, decoded = tried[link]
            used = min(bits, piece.left)
            tried[link] = bits - used, decoded
            piece = _after(piece, used * decoded, command.slot)
        pieces.append(piece)
    return pieces


def _after(piece: Piece, done: int, slot: int) -> Piece:
    """After a slot in which it was served, and `done` bits or cycles came of that."""
    stage, left = piece.stage, piece.left - done
    if not left:
        goes_back = stage == COMPUTING and piece.host != piece.owner
        following = (COMPUTING, piece.cycles) if stage == SENDING else (HOME, 0)
        stage, left = (RETURNING, piece.result_bits) if goes_back else following
    return piece._replace(
        stage=stage,
        left=left,
        moved_slot=slot if done else piece.moved_slot,
        sending_slots=piece.sending_slots + (piece.stage == SENDING),
        computing_slots=piece.computing_slots + (piece.stage == COMPUTING),
        returning_slots=piece.returning_slots + (piece.stage == RETURNING),
    )
