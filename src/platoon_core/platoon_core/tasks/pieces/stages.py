"""What a slot does to whole pieces: to their inputs, their computing and their results.

The table of open pieces travels with each command and outcome, as the ledger does, so any survivor
can restore it.
"""

import itertools
from collections.abc import Iterator, Sequence

from platoon_core.messages import Command, Drop, PieceRow, Stage

Link = tuple[int, int]

_WHOLE_CYCLE = 1e-3  # a clock that is meant to finish a piece does, whatever the rounding


def tasks_in(pieces: Sequence[PieceRow]) -> Iterator[list[PieceRow]]:
    """The pieces of each task, which stand together in the table."""
    return (list(group) for _, group in itertools.groupby(pieces, lambda piece: piece.task))


def has_ended(task: Sequence[PieceRow]) -> bool:
    return all(piece.stage >= Stage.HOME for piece in task)


def link_of(piece: PieceRow) -> Link | None:
    """The link that it waits for, if any."""
    if piece.stage == Stage.SENDING:
        return piece.owner, piece.host
    return (piece.host, piece.owner) if piece.stage == Stage.RETURNING else None


def placed(piece: PieceRow, host: int, slot: int) -> PieceRow:
    """At its start, on its way to this host."""
    stage, left = (
        (Stage.COMPUTING, piece.cycles) if host == piece.owner else (Stage.SENDING, piece.bits)
    )
    attempts = piece.attempts + 1
    return piece._replace(host=host, stage=stage, left=left, moved_slot=slot, attempts=attempts)


def unplaced(piece: PieceRow, slot: int) -> PieceRow:
    """Back with its owner, who still has its input."""
    return piece._replace(
        host=piece.owner,
        stage=Stage.UNPLACED,
        left=0,
        moved_slot=slot,
        answered=False,
        server_time=0.0,
    )


def dropped(task: Sequence[PieceRow], drop: Drop) -> list[PieceRow]:
    return [piece._replace(stage=Stage.DROPPED, left=drop) for piece in task]


def advanced(command: Command, delivered: Sequence[bool], slot_duration: float) -> list[PieceRow]:
    """Each link and processor serves its pieces in the table's order. A piece does one thing in a
    slot, so none is computed in the slot in which its last bit arrives."""
    links = zip(command.link_sender, command.link_receiver, strict=True)
    tried = dict(zip(links, zip(command.link_bits, delivered, strict=True), strict=True))
    cycles = [int(clock * slot_duration + _WHOLE_CYCLE) for clock in command.frequency]
    pieces = []
    for piece in command.pieces or ():
        if piece.stage == Stage.COMPUTING and cycles[piece.host]:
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


def _after(piece: PieceRow, done: int, slot: int) -> PieceRow:
    """After a slot in which it was served, and `done` bits or cycles came of that."""
    stage, left = piece.stage, piece.left - done
    if not left:
        goes_back = stage == Stage.COMPUTING and piece.host != piece.owner
        following = (Stage.COMPUTING, piece.cycles) if stage == Stage.SENDING else (Stage.HOME, 0)
        stage, left = (Stage.RETURNING, piece.result_bits) if goes_back else following
    return piece._replace(
        stage=stage,
        left=left,
        moved_slot=slot if done else piece.moved_slot,
        sending_slots=piece.sending_slots + (piece.stage == Stage.SENDING),
        computing_slots=piece.computing_slots + (piece.stage == Stage.COMPUTING),
        returning_slots=piece.returning_slots + (piece.stage == Stage.RETURNING),
    )
