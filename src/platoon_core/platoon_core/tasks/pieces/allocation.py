"""Given where whole pieces go: this slot's bands, powers and clocks. This half is convex."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from platoon_core.messages import PieceRow, Stage
from platoon_core.scheduling.limits import Schedule, checked
from platoon_core.scheduling.policies.paper import paying_clocks
from platoon_core.slot import Decision, Slot
from platoon_core.solvers.base import Solver
from platoon_core.solvers.problem import pose_links
from platoon_core.tasks.pieces.stages import Link, link_of

# The solver may stop this far short of a backlog. So it gets that much more, which goes as padding,
# and a piece never waits another slot for its last few bits.
_PADDING_BITS, _PADDING_SHARE = 32, 1e-3
_URGENCY = 2.0  # a bit of the most urgent piece's link is worth this much more than one


def clocks(slot: Slot, pieces: Sequence[PieceRow]) -> list[float]:
    """As fast as pays, and no faster than finishes what each host holds."""
    held = [0] * slot.vehicles
    for piece in pieces:
        if piece.stage == Stage.COMPUTING:
            held[piece.host] += piece.left
    if not any(held):
        return [0.0] * slot.vehicles
    duration = slot.parameters.slot_duration
    return list(map(min, paying_clocks(slot).tolist(), (cycles / duration for cycles in held)))


def links(
    slot: Slot, pieces: Sequence[PieceRow], solver: Solver, orthogonal: bool
) -> tuple[Schedule, Decision] | None:
    """What the links carry, or None if no piece waits for one."""
    waiting: dict[Link, int] = {}
    for piece in pieces:
        if link := link_of(piece):
            waiting[link] = waiting.get(link, 0) + piece.left
    if not waiting:
        return None
    padding = _PADDING_BITS + round(_PADDING_SHARE * sum(waiting.values()))
    backlog, reward = np.zeros((2, slot.vehicles, slot.vehicles))
    for rank, (link, bits) in enumerate(waiting.items(), 1):
        backlog[link], reward[link] = bits + padding, 1 + _URGENCY / rank
    decision = solver.solve(pose_links(slot, backlog, reward, orthogonal=orthogonal))
    return checked(dataclasses.replace(slot, queue=backlog.sum(axis=1)), decision), decision
