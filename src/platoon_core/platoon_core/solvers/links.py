"""The two limits on which links a slot may use: half duplex, and a sender's most receivers."""

import operator
from collections.abc import Iterable, Iterator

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
    granted, wished = np.zeros(wish.shape, np.bool_), (wish > 0).ravel().nonzero()[0]
    places = wished[(-wish.take(wished)).argsort(kind="stable")].tolist()
    links = [divmod(place, len(wish)) for place in places]
    for link in first_come(links, problem.half_duplex, problem.max_receivers):
        granted[link] = True
    return granted


def first_come(
    links: Iterable[tuple[int, int]], half_duplex: bool, max_receivers: int
) -> Iterator[tuple[int, int]]:
    """These senders and receivers, but for those that would break a limit with earlier ones."""
    senders: list[int] = []
    receivers: set[int] = set()
    for sender, receiver in links:
        clashes = half_duplex and (sender in receivers or receiver in senders)
        if not (clashes or 0 < max_receivers <= senders.count(sender)):
            senders.append(sender)
            receivers.add(receiver)
            yield sender, receiver
