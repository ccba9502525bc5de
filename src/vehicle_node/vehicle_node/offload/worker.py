"""The worker's side: the calls that have come to this host, and the program that answers them."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from platoon_core.messages import Answer, Attempt, Offer, PieceRow, Stage
from platoon_core.settings.groups.services import MAX_PAYLOAD_BYTES
from platoon_core.settings.scenario import Scenario
from vehicle_node.offload.adapter import Program
from vehicle_node.offload.complaints import Complain
from vehicle_node.offload.transfer import Parcel, Transfer

_TIMEOUTS_OF_DOUBT = 6  # for which a server that has left a call unanswered is the last resort


@dataclass
class _Job:
    row: PieceRow
    answer: Answer | None = None


class Worker:
    """The calls of one program that this host is to compute.

    The program gets one call at a time, in the order of their arrival. So its queue never
    overflows, and the time that it takes is that of one call.
    """

    def __init__(
        self,
        scenario: Scenario,
        index: int,
        program: Program,
        transfer: Transfer,
        complain: Complain,
        on_news: Callable[[], None],
    ) -> None:
        self.program, self._transfer, self._index = program, transfer, index
        self._scenario, self._complain, self._on_news = scenario, complain, on_news
        clock = scenario.by_host("max_frequency")[index]
        self._cycles_in_a_slot = clock * scenario.slot_duration + 1
        self._jobs: dict[Attempt, _Job] = {}
        self._current: _Job | None = None
        self._called_at: float | None = None
        self._there, self._doubted_until = False, 0.0
        self._in_demand = False  # a call has no host

    @property
    def offer(self) -> Offer:
        if not self._there:
            return Offer.ABSENT
        return Offer.DOUBTFUL if time.monotonic() < self._doubted_until else Offer.READY

    def follow(self, calls: Sequence[PieceRow]) -> None:
        """Of the program's calls, take those that are here, with their requests delivered."""
        self._in_demand = any(row.stage == Stage.UNPLACED for row in calls)
        here = (row for row in calls if row.host == self._index)
        wanted = {
            row.attempt: row for row in here if row.stage in (Stage.COMPUTING, Stage.RETURNING)
        }
        for attempt in self._jobs.keys() - wanted.keys():
            self._transfer.shelf.pop(Parcel(*attempt), None)
            if self._jobs.pop(attempt) is self._current and self._called_at is None:
                self._transfer.cancel(Parcel(attempt.owner, attempt.id))
                self._current = None
        for attempt, row in wanted.items():
            self._jobs.setdefault(attempt, _Job(row)).row = row
        self._work()

    def answers(self) -> list[Answer]:
        """The answers to report to the scheduler in this slot.

        Failures are told at once. A response is told in the slot that needs it, however early it
        came, so that the server's speed leaves no mark on the run.
        """
        told = (job for job in self._jobs.values() if self._is_due(job) or _has_failed(job))
        return [job.answer for job in told if job.answer]

    def is_awaited(self) -> bool:
        """Whether the next slot must wait for the server. After a failure it does not, so that
        the scheduler can move the other calls."""
        if not self._there:  # or the time that DDS needs would count in a call's latency
            return self._in_demand and self.program.is_coming()
        jobs = self._jobs.values()
        lacking = any(self._is_due(job) and not job.answer for job in jobs)
        return lacking and not any(map(_has_failed, jobs))

    def watch(self) -> None:
        """Fail a call whose program has vanished or timed out, and start the next.

        Call it every few milliseconds.
        """
        self._there, timeout = self.program.is_there(), self._scenario.service_timeout
        if not self._there:
            self._doubted_until = 0.0
        if self._called_at is not None:
            if not self._there:
                self._fail("vanished", "has vanished in mid-call")
            elif time.monotonic() - self._called_at > timeout:
                self._doubted_until = time.monotonic() + _TIMEOUTS_OF_DOUBT * timeout
                self._fail("timeout", f"has not answered in {timeout:g} s; see service_timeout")
        self._work()

    def _is_due(self, job: _Job) -> bool:
        """Whether the modelled processor could finish it in the next slot."""
        return job.row.lacks_answer and job.row.left <= self._cycles_in_a_slot

    def _work(self) -> None:
        if self._current or not self._there or any(map(_has_failed, self._jobs.values())):
            return
        self._current = job = next((job for job in self._jobs.values() if not job.answer), None)
        if job:
            request = Parcel(job.row.owner, job.row.id)
            self._transfer.fetch(request, job.row.owner, job.row.bits // 8, self._on_request)

    def _on_request(self, request: bytes | None) -> None:
        if request is None:
            self._fail("no request", "never got a request, as its owner fell silent")
            return
        try:
            self._called_at = time.monotonic()
            self.program.call(request, self._on_response)
        except ValueError as error:
            self._fail("wrong type", f"cannot be called: {error}")

    def _on_response(self, response: bytes, seconds: float) -> None:
        self._doubted_until = 0.0
        if len(response) > MAX_PAYLOAD_BYTES:
            limit = MAX_PAYLOAD_BYTES >> 20
            trouble = f"has answered with {len(response):,} bytes, and the limit is {limit} MiB"
            self._fail("size", trouble)
        else:
            self._finish(response, seconds)
        self._on_news()

    def _fail(self, kind: str, trouble: str) -> None:
        self.program.hang_up()
        self._complain(self.program.name, kind, f"the server {trouble}")
        self._finish(b"", 0.0)

    def _finish(self, response: bytes, seconds: float) -> None:
        job, self._current, self._called_at = self._current, None, None
        if job and job.row.attempt in self._jobs:
            job.answer = Answer(job.row.attempt, 8 * len(response), seconds)
            self._transfer.shelf[Parcel(*job.row.attempt)] = response
        self._work()


def _has_failed(job: _Job) -> bool:
    return job.answer is not None and not job.answer.bits
