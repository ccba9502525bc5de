"""The two limits on which links a slot may use: half duplex, and a sender's most receivers."""

import operator

import numpy as np
import numpy.typing as npt

from platoon_core.solvers.problem import Problem
from platoon_core.support.arrays import Array

Links = npt.NDArray[np.bool_]  # [sender, receiver]


def limits_links(problem: Problem) -> bool:
    return problem.half_duplex or 0 < problem.max_receivers < len(problem.queue) - 1


def keeps_limits(problem: Problem, rate: Array) -> bool:
    """Whether the links that have a rate keep both limits."""
    links, hosts = rate.ravel().nonzero()[0].tolist(), len(rate)
    senders = [link // hosts for link in links]
    most = problem.max_receivers
    if most and any(map(operator.eq, senders, senders[most:])):  # as they are sorted
        return False
    return not problem.half_duplex or set(senders).isdisjoint([link % hosts for link in links])


def largest_links(problem: Problem, wish: Array) -> Links:
    """Grant the positive wishes, largest first, but for those that would then break a limit."""
    if not limits_links(problem):
        return wish > 0
    vehicles, half_duplex = len(wish), problem.half_duplex
    granted = np.zeros((vehicles, vehicles), np.bool_)
    most = problem.max_receivers or vehicles
    sends, receives = [0] * vehicles, [False] * vehicles
    wished = (wish > 0).ravel().nonzero()[0]
    for link in wished[(-wish.take(wished)).argsort(kind="stable")].tolist():
        k, n = link // vehicles, link % vehicles
        if sends[k] < most and not (half_duplex and (receives[k] or sends[n])):
            granted[k, n] = receives[n] = True
            sends[k] += 1
    return granted
