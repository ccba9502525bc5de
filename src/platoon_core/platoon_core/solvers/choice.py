"""Chooses a slot's links under half duplex and a limit on receivers, in front of any solver.

Without those two limits the problem is convex. Its optimum is a lower bound, and shows who would
like to send to whom. We round it to links that keep the limits, and solve exactly on those.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from platoon_core.slot import Decision
from platoon_core.solvers.base import Answer, Solver, in_place_of
from platoon_core.solvers.links import Links, keeps_limits, largest_links, limits_links
from platoon_core.solvers.problem import Problem, has_ties
from platoon_core.support.arrays import Array

# A choice this near the lower bound, in bits and as a share of it, ends the search.
_NEAR_BITS, _NEAR_SHARE = 20.0, 0.01
_MOST_RELAYS_TRIED = 3


class LinkChoice(Solver):
    """A solver that keeps both limits. If `hurried`, it takes the first choice that it finds."""

    def __init__(self, solver: Solver, hurried: bool = False) -> None:
        self._solver, self._most_choices = solver, 1 if hurried else None

    def solve(self, problem: Problem) -> Decision:
        if not (limits_links(problem) or has_ties(problem)):
            return self._solver.solve(problem)
        free = self._solver.solve_with_cost(problem)
        if tied := self._by_the_rule(problem, free):
            return tied
        if keeps_limits(problem, free[0].rate):
            return free[0]
        best = in_place_of(problem, free, self._best_choice(problem, *free))
        return self._by_the_rule(problem, best) or best[0]

    def _by_the_rule(self, problem: Problem, answer: Answer) -> Decision | None:
        """The decision that the rule for ties puts in an answer's place. It keeps both limits."""
        settled = self._solver.settled(problem, *answer) if has_ties(problem) else None
        return settled[0] if settled else None

    def _best_choice(self, problem: Problem, free: Decision, bound: float) -> Answer:
        best, least = free, np.inf
        for links in itertools.islice(self._choices(problem, free.rate), self._most_choices):
            decision, value = self._solve_on(problem, links)
            if value < least:
                best, least = decision, value
            if is_near(least, bound):
                break
        return best, least

    def _choices(self, problem: Problem, flow: Array) -> Iterator[Links]:
        """Sets of links that keep the limits, the likeliest first, given the rates without them."""
        sent, received = flow.sum(axis=1), flow.sum(axis=0)
        senders = sent > received
        if not problem.half_duplex:
            yield _busiest(problem, flow, problem.gain > 0)
            return
        yield _busiest(problem, flow, senders[:, None] > senders)

        # Half duplex leaves a relay one of its two roles, and the flows must find other ways.
        yield self._rerouted(problem, senders[:, None] > senders)
        relayed = np.minimum(sent, received)
        for relay in np.argsort(-relayed, kind="stable")[:_MOST_RELAYS_TRIED]:
            if relayed[relay] > 0:
                others = senders ^ (np.arange(len(senders)) == relay)
                yield self._rerouted(problem, others[:, None] > others)

    def _rerouted(self, problem: Problem, allowed: Links) -> Links:
        return _busiest(problem, self._solve_on(problem, allowed)[0].rate, allowed)

    def _solve_on(self, problem: Problem, links: Links) -> Answer:
        return self._solver.solve_with_cost(problem._replace(gain=problem.gain * links))


def is_near(bits: float, bound: float) -> bool:
    """Whether a cost is so near a lower bound that a search may end."""
    return bits <= bound * (1 + math.copysign(_NEAR_SHARE, bound)) + _NEAR_BITS


def _busiest(problem: Problem, flow: Array, allowed: Links) -> Links:
    """Each sender's busiest allowed links. Its strongest idle ones fill the places left."""
    return largest_links(problem, allowed * (flow + problem.gain))
