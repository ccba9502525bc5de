"""The stages of a whole piece: where it waits in each, and which comes next.

    UNPLACED ─► SENDING ─► COMPUTING ─► RETURNING ─► HOME

A piece that is placed with its owner neither sends nor returns, and nor does a stream's input
return that has no output. A piece can be DROPPED at any stage.
"""

from collections.abc import Sequence
from typing import Any

from platoon_core.messages import Drop, PieceRow, Stage

Link = tuple[int, int]  # sender and receiver
Station = int | Link  # what serves pieces: the processor of this host, or this link

_SENDING, _COMPUTING, _RETURNING = Stage.SENDING, Stage.COMPUTING, Stage.RETURNING  # quick to read
_column = PieceRow._fields.index
_STAGE, _LEFT, _MOVED_SLOT = _column("stage"), _column("left"), _column("moved_slot")
_SLOTS_SPENT: dict[int, int] = {
    _SENDING: _column("sending_slots"),
    _COMPUTING: _column("computing_slots"),
    _RETURNING: _column("returning_slots"),
}


def station_of(piece: PieceRow) -> Station | None:
    """Where it waits to be served; None if it is unplaced, home or dropped."""
    stage = piece.stage
    if stage == _COMPUTING:
        return piece.host
    if stage == _SENDING:
        return piece.owner, piece.host
    return (piece.host, piece.owner) if stage == _RETURNING else None


def placed(piece: PieceRow, host: int, slot: int) -> PieceRow:
    """The piece at its start, on its way to this host."""
    stage, left = (_COMPUTING, piece.cycles) if host == piece.owner else (_SENDING, piece.bits)
    attempts = piece.attempts + 1
    return piece._replace(host=host, stage=stage, left=left, moved_slot=slot, attempts=attempts)


def unplaced(piece: PieceRow, slot: int) -> PieceRow:
    """The piece back with its owner, who still has its input."""
    home = piece._replace(host=piece.owner, stage=Stage.UNPLACED, left=0, moved_slot=slot)
    return home._replace(answered=False, server_time=0.0)


def answered(piece: PieceRow, bits: int, seconds: float) -> PieceRow:
    """The piece once the user's program has given a result of this size, in this wall time."""
    return piece._replace(result_bits=bits, answered=True, server_time=seconds)


def dropped(task: Sequence[PieceRow], drop: Drop) -> list[PieceRow]:
    return [piece._replace(stage=Stage.DROPPED, left=drop) for piece in task]


def usable(piece: PieceRow) -> int:
    """The most bits or cycles that it can use now. A call keeps its last cycle until the size of
    its response is known."""
    return piece.left - (piece.stage == _COMPUTING and piece.lacks_answer)


def served(piece: PieceRow, done: int, slot: int) -> PieceRow:
    """The piece after a slot in which it was served, and `done` bits or cycles came of that."""
    row: list[Any] = list(piece)  # by column, since `_replace` takes five times as long
    row[_SLOTS_SPENT[piece.stage]] += 1
    if done:
        row[_LEFT], row[_MOVED_SLOT] = piece.left - done, slot
    if done >= piece.left:
        row[_STAGE], row[_LEFT] = _next_stage(piece)
    return PieceRow._make(row)


def _next_stage(piece: PieceRow) -> tuple[int, int]:
    """The stage after its present one, and the bits or cycles which that takes."""
    if piece.stage == _SENDING:
        return _COMPUTING, piece.cycles
    if piece.stage == _COMPUTING and piece.host != piece.owner and piece.result_bits:
        return _RETURNING, piece.result_bits
    return Stage.HOME, 0
