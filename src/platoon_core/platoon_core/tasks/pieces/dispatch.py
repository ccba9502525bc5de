"""Calls of the user's programs: which hosts can take one, and what follows from their answers."""

import statistics
import time
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from platoon_core.messages import Drop, Offer, PieceRow, Serving, Stage, TaskKey
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Flags
from platoon_core.tasks.pieces.stages import answered, dropped, unplaced
from platoon_core.tasks.pieces.stream_rules import StreamRules

_REMEMBERED_RESULTS = 8
_LAST_RESORT = Offer.DOUBTFUL / 2  # the rank of a host that has failed this very call


class Dispatch:
    """The scheduler's view of the users' programs, from what the hosts report in a slot.

    Programs come and go in wall time, so a call's wait for one is timed in that. That wait and the
    sizes of recent results are kept between slots. A scheduler that restarts begins both anew.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.programs = {program.number: program for program in scenario.programs}
        self.streams = StreamRules(scenario)
        self._scenario, self._services = scenario, [each.number for each in scenario.offloaded()]
        self._results = {number: deque[int](maxlen=_REMEMBERED_RESULTS) for number in self.programs}
        self._unoffered_since: dict[TaskKey, float] = {}
        self._unoffered_before: dict[TaskKey, float] = {}
        self.hear([])

    def hear(self, reports: Sequence[Serving | None]) -> None:
        """Begin a slot, with each host's report."""
        self._unoffered_before, self._unoffered_since = self._unoffered_since, {}
        none = [Offer.ABSENT] * len(self._services)
        offers = (report.offers if report else none for report in reports)
        self._offers = [dict(zip(self._services, own, strict=True)) for own in offers]
        answers = [answer for report in reports if report for answer in report.answers]
        # An owner that cannot get the response has the last word.
        self._answers = {each.attempt: each for each in sorted(answers, key=lambda a: -a.bits)}
        self.streams.hear(reports)

    def as_reported(self, row: PieceRow, reach: Callable[[int], Flags], slot: int) -> PieceRow:
        """A call or an input after this slot's reports. `reach` gives an owner's hosts in reach."""
        if self.streams.has(row):
            now = self.streams.with_verdict(row)
        else:
            now = row if row.stage == Stage.UNPLACED else self._with_answer(row, reach, slot)
        if now.answered and not row.answered:
            self._results[row.service].append(now.result_bits)
        return now

    def expected_result(self, row: PieceRow) -> int:
        """The bits of its result, by its program's last ones; until there is one, a guess."""
        return round(statistics.fmean(self._results[row.service] or [row.result_bits]))

    def hosts(self, call: PieceRow, reach: Flags) -> Flags:
        """[host] Those that a placement may choose from: of all in reach, the most reliable."""
        if self.streams.has(call):
            return reach
        ranks = self._ranks(call) * reach
        best: Flags = (ranks == ranks.max()) & (ranks > 0)
        return best

    def is_hopeless(self, call: PieceRow, slot: int) -> bool:
        """Whether to give up on a call that has no host in this slot."""
        patience = self._scenario.service_timeout
        if self._ranks(call).any():  # the road may yet bring one in reach
            return (slot - call.moved_slot) * self._scenario.slot_duration >= patience
        now = time.monotonic()
        since = self._unoffered_since[call.task] = self._unoffered_before.get(call.task, now)
        return now - since >= patience

    def _with_answer(self, call: PieceRow, reach: Callable[[int], Flags], slot: int) -> PieceRow:
        answer = self._answers.get(call.attempt)
        if answer and not answer.bits:
            failed = call._replace(failed_hosts=call.failed_hosts | 1 << call.host)
            # After two failures the request is the likely cause, and would bring down every server.
            return (
                dropped([failed], Drop.BY_OWNER)[0] if call.failed_hosts else unplaced(failed, slot)
            )
        if call.answered:
            return call
        if answer:
            return answered(call, answer.bits, answer.server_time)
        return unplaced(call, slot) if self._should_move(call, reach) else call

    def _should_move(self, call: PieceRow, reach: Callable[[int], Flags]) -> bool:
        """Whether its server has vanished, or has left another call unanswered while there is a
        better one."""
        offer = self._offers[call.host][call.service]
        if offer == Offer.DOUBTFUL:
            return bool((self._ranks(call)[reach(call.owner)] == Offer.READY).any())
        return offer == Offer.ABSENT

    def _ranks(self, call: PieceRow) -> np.ndarray:
        """[host] How fit each is for a call: its offer, less if it has failed it, 0 if unfit."""
        offers = (each[call.service] for each in self._offers)
        return np.array(
            [
                min(o, _LAST_RESORT) if call.failed_hosts >> k & 1 else o
                for k, o in enumerate(offers)
            ]
        )
