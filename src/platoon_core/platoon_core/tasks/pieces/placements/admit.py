"""Our placement, which promises deadlines and keeps them. It uses only the public interface."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from platoon_core.support.arrays import Array, Flags
from platoon_core.tasks.pieces.placements.base import Piece, Situation, SlotPlan
from platoon_core.tasks.pieces.placements.promises import Promises
from platoon_core.tasks.pieces.placements.rules import Thrifty

# The least and the most that a host runs at, as multiples of the clock that pays. Both fall as its
# energy queue grows, so a host that overspends makes fewer promises, and keeps its budget.
_LEAST, _MOST = 2.2, 7.0
# Each task may count on a share of the most. With one limit for all, like tasks would all lose
# their promises at once, and a small error in a queue's level would cost much energy.
_LIMITS = np.geomspace(0.75, 1, 31).tolist()
_AT_EASE = 1 / 3  # a task that can end within this share of its deadline goes the quickest way
_CROWDING = 100.0  # how much dearer airtime is when the band is booked up to the deadline
_CHANCE = 8.0  # in deadlines, the further lateness that a chance of a promise is worth
_IDLE_SHARE = 0.25  # of a band or processor that has promises to keep
_TARGET_SHARES = np.array([1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 100])  # of η₀


class Admit(Thrifty):
    """The placement that promises a task its deadline if that makes no other task late.

    Of the hosts that would be in time it takes `thrifty`'s cheapest, with airtime the dearer the
    fuller the band is. It keeps no state: the promises follow from the open pieces in each slot.
    """

    def place(self, piece: Piece, situation: Situation) -> int:
        reach, unhurried = situation.in_reach(piece.owner), situation.finish_time(piece)
        host = _cheapest(unhurried + self._band_weight * sum(situation.airtime(piece)) / 2, reach)
        if unhurried[host] * self.scenario.pieces <= _AT_EASE * piece.deadline:
            return host
        siblings = [each for each in situation.pieces if each.task == piece.task]
        others = [each for each in situation.pieces if each.task != piece.task]
        rate = situation.rates_at(self._targets).max(axis=0)
        promises = self._promises(others, situation, rate)
        finish = np.full(len(reach), math.inf)
        for host in np.flatnonzero(reach).tolist():
            finish[host] = promises.finish_time([*siblings, _placed(piece, host, situation)])
        if (finish < math.inf).any():
            return self._host_in_time(piece, situation, promises, finish)
        # It may yet get a promise, if the links go well or it needs less band than another task.
        cost = self._cost_when_late(piece, situation, promises)
        soonest = _cheapest(unhurried, reach)
        task = [*siblings, _placed(piece, soonest, situation)]
        if self._promises([], situation, rate).finish_time(task) < math.inf:
            cost[soonest] -= _CHANCE * piece.deadline
        return _cheapest(cost, reach)

    def plan_slot(self, situation: Situation) -> SlotPlan:
        rates = situation.rates_at(self._targets)
        if not (self.scenario.deadline or (self.scenario.tasks and _has_deadlines(situation))):
            busiest = divmod(int(situation.backlog.argmax()), len(situation.present))
            return SlotPlan(outage_target=self._best_target(rates, [busiest]))
        promises = self._promises(situation.pieces, situation, rates.max(axis=0))
        order = promises.in_order() + [p for p in situation.pieces if p.deadline == math.inf]
        links = (each.link for each in (*order, *situation.pieces) if not each.wait)
        return SlotPlan(
            order=order if self.scenario.triage else None,
            frequency=_frequencies(promises, situation, self.scenario.triage),
            outage_target=self._best_target(rates, filter(None, links)),
        )

    @functools.cached_property
    def _targets(self) -> tuple[float, ...]:
        return tuple((self.scenario.outage_probability * _TARGET_SHARES).tolist())

    def _best_target(self, rates: Array, links: Iterable[tuple[int, int]]) -> float | None:
        """The one for the first link. An outage also risks a deadline, so success counts twice."""
        for sender, receiver in links:
            own = zip(rates[:, sender, receiver].tolist(), self._targets, strict=True)
            return max(own, key=lambda each: each[0] * (1 - each[1]))[1]
        return None

    def _promises(self, pieces: Iterable[Piece], situation: Situation, rate: Array) -> Promises:
        due = itertools.takewhile(lambda piece: piece.deadline < math.inf, pieces)
        most, highest = _MOST * situation.clock, situation.slot.parameters.max_frequencies

        def clock(piece: Piece) -> float:
            limit = _LIMITS[hash(piece.task) % len(_LIMITS)]
            return min(limit * most.item(piece.host), highest.item(piece.host))

        return Promises(due, situation, rate, clock, anyway=not self.scenario.triage)

    def _host_in_time(
        self, piece: Piece, situation: Situation, promises: Promises, finish: Array
    ) -> int:
        in_time, finish = finish < math.inf, np.minimum(finish, piece.deadline)
        longest = piece.cycles / _clock(situation, _MOST) + piece.deadline - finish
        least = _clock(situation, _LEAST)
        clock = np.maximum(least, piece.cycles / longest)
        # `finish` is the soonest, but a host hurries only as much as its promises need.
        finish = np.clip((situation.cycles + piece.cycles) / least, finish, piece.deadline)
        airtime = sum(situation.airtime(piece, promises.rate))
        booked = (promises.booked(None) + airtime / 2) / piece.deadline
        crowding = _CROWDING * booked * self._band_weight * airtime
        return _cheapest(self._cost(piece, situation, finish, clock) + crowding, in_time)

    def _cost_when_late(self, piece: Piece, situation: Situation, promises: Promises) -> Array:
        """[host] When it would end on what the promises leave idle, and its priced energy."""
        cycles, backlog = situation.cycles + piece.cycles, situation.backlog.copy()
        for each in situation.hopeless:
            cycles[each.host] += each.cycles
            backlog[each.owner, each.host] += each.bits
        idle = [_IDLE_SHARE if promises.booked(host) else 1.0 for host in range(len(cycles))]
        airtime = sum(situation.airtime(piece))
        queued = (backlog / np.maximum(situation.rate, situation.slot.parameters.least_rate)).sum()
        delay = situation.control_delay + 2 * situation.server_delay
        clock = _clock(situation, _LEAST)
        cost: Array = cycles / (clock * idle) + self._energy_cost(piece, situation, clock)
        cost += (airtime > 0) * ((queued + airtime) / _IDLE_SHARE + delay)
        return cost


def _has_deadlines(situation: Situation) -> bool:
    return any(each.deadline < math.inf for each in (*situation.pieces[:1], *situation.hopeless))


def _frequencies(promises: Promises, situation: Situation, triage: bool) -> dict[int, float]:
    """By host, the clock that just keeps its promises, within its least and its most."""
    frequency = dict(enumerate((_LEAST * situation.clock).tolist()))
    cycles = defaultdict[int, int](int)
    for seconds, host, more in sorted(promises.computing()):
        cycles[host] += more
        needed = cycles[host] / seconds if seconds > 0 else math.inf
        most = _MOST * situation.clock[host]
        if triage or needed <= most:  # without triage, the promises include lost causes
            frequency[host] = max(frequency[host], min(needed, most))
    return frequency


def _clock(situation: Situation, multiple: float) -> Array:
    clock: Array = np.minimum(multiple * situation.clock, situation.slot.parameters.max_frequencies)
    return clock


def _cheapest(cost: Array, among: Flags) -> int:
    return int(np.where(among, cost, math.inf).argmin())


def _placed(piece: Piece, host: int, situation: Situation) -> Piece:
    if host == piece.owner:
        return piece._replace(host=host, bits=0, result_bits=0)
    return piece._replace(host=host, wait=situation.control_delay)
