"""Calls of real services: which hosts can take one, and what follows from a host's answer."""

import time
from collections.abc import Sequence

import numpy as np

from platoon_core.messages import ABSENT, DOUBTFUL, READY, Piece, VehicleState
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Flags

_SECOND_CHANCE = 2  # with fewer attempts, a call may go again to a host that has failed it


class Dispatch:
    """Servers come and go in wall time, so a call's wait for one is timed in that. It is all that
    is kept between slots, and a scheduler that restarts merely waits anew."""

    def __init__(self, scenario: Scenario) -> None:
        self.services = scenario.offloaded()
        self._scenario = scenario
        self._unoffered_since: dict[tuple[int, ...], float] = {}
        self._unoffered_before: dict[tuple[int, ...], float] = {}
        self.hear([])

    def hear(self, members: Sequence[VehicleState]) -> None:
        """Begin a slot."""
        self._unoffered_before, self._unoffered_since = self._unoffered_since, {}
        reports = [member.serving for member in members]
        none = [ABSENT] * len(self.services)
        self._offers = [report.offers if report else none for report in reports]
        answers = [answer for report in reports if report for answer in report.answers]
        # An owner that cannot get the response has the last word.
        self._answers = {each.attempt: each for each in sorted(answers, key=lambda a: -a.bits)}

    def with_answer(self, call: Piece) -> tuple[Piece, bool]:
        """The call as its host has reported it, and whether that attempt has failed."""
        answer = self._answers.get(call.attempt)
        if answer and not answer.bits:
            return call._replace(failed_hosts=call.failed_hosts | 1 << call.host), True
        if answer and not call.answered:
            size, seconds = answer.bits, answer.server_time
            call = call._replace(result_bits=size, answered=True, server_time=seconds)
        return call, False

    def should_move(self, call: Piece, reach: Flags) -> bool:
        """Whether its server has vanished, or has left another call unanswered while there is a
        better one."""
        offer = self._offers[call.host][call.service - 1]
        if offer == DOUBTFUL:
            return bool((self._ranks(call)[reach] == READY).any())
        return offer == ABSENT

    def hosts(self, call: Piece, reach: Flags) -> Flags:
        """[host] Those that a placement may choose from: of all in reach, the most reliable."""
        ranks = self._ranks(call) * reach
        best: Flags = (ranks == ranks.max()) & (ranks > 0)
        return best

    def is_hopeless(self, call: Piece, slot: int) -> bool:
        """Whether to give up on a call that has no host in this slot."""
        patience = self._scenario.service_timeout
        if self._ranks(call).any():  # the road may yet bring one in reach
            return (slot - call.moved_slot) * self._scenario.slot_duration >= patience
        if any(offers[call.service - 1] for offers in self._offers):
            # Every server has had its chance. But the offers date from before the wait for the
            # last of them, so hear one more slot's.
            return slot > call.moved_slot
        now = time.monotonic()
        since = self._unoffered_since[call[:4]] = self._unoffered_before.get(call[:4], now)
        return now - since >= patience

    def _ranks(self, call: Piece) -> np.ndarray:
        """[host] Its offer; less if it has failed this call, and 0 if it is not to get it."""
        failed = DOUBTFUL / 2 if call.attempts < _SECOND_CHANCE else 0
        offers = (each[call.service - 1] for each in self._offers)
        return np.array(
            [min(o, failed) if call.failed_hosts >> k & 1 else o for k, o in enumerate(offers)]
        )
