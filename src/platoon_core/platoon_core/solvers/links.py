"""The two limits on which links a slot may use: half duplex, and a sender's most receivers."""

import numpy as np
import numpy.typing as npt

from platoon_core.solvers.problem import Problem
from platoon_core.support.arrays import Array

Links = npt.NDArray[np.bool_]  # [sender, receiver]


def limits_links(problem: Problem) -> bool:
    return problem.half_duplex or 0 < problem.max_receivers < len(problem.queue) - 1


def keeps_limits(problem: Problem, links: Links) -> bool:
    receivers = links.sum(axis=1)
    if 0 < problem.max_receivers < receivers.max():
        return False
    return not (problem.half_duplex and links[:, receivers > 0].any())


def largest_links(problem: Problem, wish: Array) -> Links:
    """Grant the positive wishes, largest first, but for those that would then break a limit."""
    if not limits_links(problem):
        return wish > 0
    vehicles = len(wish)
    granted = np.zeros((vehicles, vehicles), np.bool_)
    sends, receives = [0] * vehicles, [False] * vehicles
    order = np.argsort(-wish, axis=None, kind="stable")[: np.count_nonzero(wish > 0)]
    for link in order.tolist():
        k, n = divmod(link, vehicles)
        full = 0 < problem.max_receivers <= sends[k]
        if not (full or (problem.half_duplex and (receives[k] or sends[n]))):
            granted[k, n] = receives[n] = True
            sends[k] += 1
    return granted
