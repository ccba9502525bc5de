"""Calls of real services: which hosts can take one, and what follows from a host's answer."""

import time
from collections.abc import Sequence

import numpy as np

from platoon_core.messages import Offer, PieceRow, Serving, TaskKey
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Flags

_SECOND_CHANCE = 2  # with fewer attempts, a call may go again to a host that has failed it


class Dispatch:
    """The scheduler's view of the users' programs, from what the hosts report in a slot.

    Programs come and go in wall time, so a call's wait for one is timed in that. The wait is all
    that is kept between slots, and a scheduler that restarts merely waits anew.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.services = {service.number: service for service in scenario.offloaded()}
        self._scenario = scenario
        self._unoffered_since: dict[TaskKey, float] = {}
        self._unoffered_before: dict[TaskKey, float] = {}
        self.hear([])

    def hear(self, reports: Sequence[Serving | None]) -> None:
        """Begin a slot, with each host's report."""
        self._unoffered_before, self._unoffered_since = self._unoffered_since, {}
        none = [Offer.ABSENT] * len(self.services)
        offers = (report.offers if report else none for report in reports)
        self._offers = [dict(zip(self.services, own, strict=True)) for own in offers]
        answers = [answer for report in reports if report for answer in report.answers]
        # An owner that cannot get the response has the last word.
        self._answers = {each.attempt: each for each in sorted(answers, key=lambda a: -a.bits)}

    def with_answer(self, call: PieceRow) -> tuple[PieceRow, bool]:
        """The call as its host has reported it, and whether that attempt has failed."""
        answer = self._answers.get(call.attempt)
        if answer and not answer.bits:
            return call._replace(failed_hosts=call.failed_hosts | 1 << call.host), True
        if answer and not call.answered:
            size, seconds = answer.bits, answer.server_time
            call = call._replace(result_bits=size, answered=True, server_time=seconds)
        return call, False

    def should_move(self, call: PieceRow, reach: Flags) -> bool:
        """Whether its server has vanished, or has left another call unanswered while there is a
        better one."""
        offer = self._offers[call.host][call.service]
        if offer == Offer.DOUBTFUL:
            return bool((self._ranks(call)[reach] == Offer.READY).any())
        return offer == Offer.ABSENT

    def hosts(self, call: PieceRow, reach: Flags) -> Flags:
        """[host] Those that a placement may choose from: of all in reach, the most reliable."""
        ranks = self._ranks(call) * reach
        best: Flags = (ranks == ranks.max()) & (ranks > 0)
        return best

    def is_hopeless(self, call: PieceRow, slot: int) -> bool:
        """Whether to give up on a call that has no host in this slot."""
        patience = self._scenario.service_timeout
        if self._ranks(call).any():  # the road may yet bring one in reach
            return (slot - call.moved_slot) * self._scenario.slot_duration >= patience
        if any(offers[call.service] for offers in self._offers):
            # Every server has had its chance. But the offers date from before the wait for the
            # last of them, so hear one more slot's.
            return slot > call.moved_slot
        now = time.monotonic()
        since = self._unoffered_since[call.task] = self._unoffered_before.get(call.task, now)
        return now - since >= patience

    def _ranks(self, call: PieceRow) -> np.ndarray:
        """[host] How fit each is for a call: its offer, less if it has failed it, 0 if unfit."""
        failed = Offer.DOUBTFUL / 2 if call.attempts < _SECOND_CHANCE else 0
        offers = (each[call.service] for each in self._offers)
        return np.array(
            [min(o, failed) if call.failed_hosts >> k & 1 else o for k, o in enumerate(offers)]
        )
