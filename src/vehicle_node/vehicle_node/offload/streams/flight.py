"""A stream's inputs that have joined the run, until their outputs are published."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from platoon_core.messages import Finding, PieceRow, Stage, Verdict
from platoon_core.settings.groups.services import MAX_PAYLOAD_BYTES
from platoon_core.settings.groups.streams import Stream
from platoon_core.settings.scenario import Scenario
from vehicle_node.offload.streams.arrears import Arrears
from vehicle_node.offload.streams.payload import Input, Payload

_REMEMBERED_STAMPS = 1000


class Node(Protocol):
    """The user's node on this vehicle."""

    life: int  # changes when a node appears, so also when one is started again
    live_outputs: list[int]  # the indices of those that it has publishers for

    def is_ready(self) -> bool: ...

    def is_coming(self) -> bool:
        """Whether it is not ready, but worth waiting for."""

    def has_room_for(self, given: Input) -> bool:
        """Whether DDS could carry it now, beside what other nodes have been given."""

    def give(self, given: Input) -> None: ...

    def hang_up(self) -> None:
        """Take note that the last input has ended."""

    def may_have_got_it(self) -> bool:
        """False if DDS knows that the last input has not reached it."""


@dataclass
class _Job:
    input: Input
    row: PieceRow | None = None
    outputs: list[tuple[int, Payload]] = field(default_factory=list)
    given_at: float | None = None
    verdict: Verdict | None = None

    @property
    def size(self) -> int:
        return sum(len(payload.data) for _, payload in self.outputs)


class Flight:
    """The inputs of one vehicle's stream that are tasks of the run.

    The node gets one input at a time, so its queue never overflows and its outputs can be paired
    by order. It gets each input once, however often the modelled host changes.
    """

    def __init__(
        self,
        stream: Stream,
        scenario: Scenario,
        node: Node,
        publish: Callable[[int, Payload], None],
        counts: Counter[str],
        complain: Callable[[str, str], None],
    ) -> None:
        self._stream, self._node, self._publish = stream, node, publish
        self._counts, self._complain = counts, complain
        clocks = scenario.by_host("max_frequency")
        self._cycles_in_a_slot = [clock * scenario.slot_duration + 1 for clock in clocks]
        self._far_too_late = 0.1 / stream.rate / scenario.slot_duration if stream.rate else math.inf
        self._jobs: dict[int, _Job] = {}  # in the order of joining
        self._unknown: list[int] = []  # ids of rows that we have no input for
        self._current: _Job | None = None
        self._life = node.life  # of the node that got the current input
        self._given_stamps: deque[int | None] = deque(maxlen=_REMEMBERED_STAMPS)
        self._published_slot = -1
        self._silent_in_a_row = 0
        self._is_first_since_a_loss = False
        self._arrears = Arrears(stream.timeout)

    def add(self, new: Input) -> None:
        """Take an input that joins the slot that has begun."""
        # The run could not wait for a camera's first frame. If that came far too late, it would
        # keep the next one waiting, for a reason that is no part of the model.
        for job in self._jobs.values():
            if job.input.late_by - new.late_by > self._far_too_late:
                job.verdict = Verdict(self._stream.number, job.input.id, Finding.SKIPPED)
        self._jobs[new.id] = _Job(new)

    def follow(self, rows: Sequence[PieceRow]) -> None:
        """Act on this stream's rows in a slot's outcome."""
        by_id = {row.id: row for row in rows}
        self._unknown = [r.id for r in rows if r.id not in self._jobs and r.stage < Stage.HOME]
        for label, job in list(self._jobs.items()):
            job.row = row = by_id.get(label)
            if not row or row.stage >= Stage.HOME:
                del self._jobs[label]
            if row and row.stage == Stage.HOME and row.result_bits:
                self._bring_home(job, row)
        self._work()

    def hear(self, index: int, payload: Payload) -> None:
        """Take a message that the node has published on the output of this index."""
        by_order = not payload.stamp or payload.stamp not in self._given_stamps
        job = self._current if by_order else self._given_with(payload.stamp)
        if not job or not (job is self._current or job.outputs):
            self._drop_late(index)
            if index == min(self._node.live_outputs, default=index):
                self._arrears.settle_one()
            return
        if by_order and self._arrears:
            self._arrears.note_provisional()
            if any(index == earlier for earlier, _ in job.outputs):
                self._arrears.settle_one()
                while job.outputs:
                    self._drop_late(job.outputs.pop()[0])
        self._add_output(job, index, payload)
        self.watch()

    def verdicts(self) -> list[Verdict]:
        """What to report in this slot. Outputs are told in the slot that needs them, however early
        they came, so that the node's speed leaves no mark on the run."""
        told = [Verdict(self._stream.number, label, Finding.LOST) for label in self._unknown]
        for job in self._jobs.values():
            if job.verdict and (job.verdict.finding != Finding.COMPUTED or self._is_due(job)):
                told.append(job.verdict)
        return told

    def is_awaited(self) -> bool:
        """Whether the next slot must wait for the node."""
        return any(self._is_due(job) and not job.verdict for job in self._jobs.values())

    def watch(self) -> None:
        """End the input that the node has, if it is done or overdue, and give it the next.

        Call it every few milliseconds.
        """
        job, node = self._current, self._node
        if job and job.given_at is not None and not self._arrears.is_undecided:
            seconds = time.monotonic() - job.given_at
            if job.outputs and {index for index, _ in job.outputs} >= set(node.live_outputs):
                self._finish(job, seconds)
            elif node.life != self._life or not node.is_ready():
                self._lose(job, "gone", "the node has gone in the middle of it")
            elif seconds > self._stream.timeout:
                self._time_out(job, seconds)
        self._work()

    def doubt_last_silences(self) -> None:
        """Take the news that the node has gone. If it was killed, that was some time ago."""
        self._counts["doubtful"] += self._silent_in_a_row
        self._silent_in_a_row, self._is_first_since_a_loss = 0, True
        self._arrears.clear()

    def _is_due(self, job: _Job) -> bool:
        """Whether the modelled processor could finish it in the next slot."""
        row = job.row
        if not row or row.stage != Stage.COMPUTING or row.answered:
            return False
        return row.left <= self._cycles_in_a_slot[row.host]

    def _work(self) -> None:
        while not self._current and (job := self._next_job()) and not self._node.is_coming():
            if not self._node.is_ready():
                self._lose(job, "gone", "the node has gone")
                continue
            if not self._node.has_room_for(job.input):
                return
            self._current, self._life = job, self._node.life
            self._given_stamps.append(job.input.first.stamp)
            self._node.give(job.input)
            job.given_at = time.monotonic()

    def _next_job(self) -> _Job | None:
        fresh = [job for job in self._jobs.values() if job.given_at is None and not job.verdict]
        delivered = [job for job in fresh if job.row and job.row.stage == Stage.COMPUTING]
        if not delivered:
            return None
        # Across a hand-over, an input can be delivered before an older one.
        return fresh[0] if self._stream.stateful else delivered[0]

    def _given_with(self, stamp: int | None) -> _Job | None:
        given = (job for job in (self._current, *self._jobs.values()) if job and job.given_at)
        return next((job for job in given if job.input.first.stamp == stamp), None)

    def _drop_late(self, index: int) -> None:
        self._counts["late_outputs"] += 1
        self._complain(
            "late output",
            f"a message on {self._stream.outputs[index].name} is dropped, as no input waits for "
            f"it. If the node is slow, raise stream.{self._stream.name}.timeout",
        )

    def _add_output(self, job: _Job, index: int, payload: Payload) -> None:
        if (size := job.size + len(payload.data)) <= MAX_PAYLOAD_BYTES:
            job.outputs.append((index, payload))
        else:
            self._lose(
                job,
                "output's size",
                f"with {self._stream.outputs[index].name} its outputs have {size:,} bytes, and the "
                f"limit is {MAX_PAYLOAD_BYTES >> 20} MiB",
            )

    def _time_out(self, job: _Job, seconds: float) -> None:
        if not (job.outputs or self._node.may_have_got_it()):
            timeout = self._stream.timeout
            self._lose(job, "undelivered", f"no receipt in {timeout:g} s; has the node crashed?")
            return
        self._finish(job, seconds)
        if job.outputs:
            lacking = set(self._node.live_outputs) - {index for index, _ in job.outputs}
            self._complain(
                "partial",
                f"we waited {seconds:.1f} s in vain for {self._stream.outputs[min(lacking)].name}, "
                f"and input {job.input.id} is answered without it",
            )

    def _finish(self, job: _Job, seconds: float) -> None:
        if self._is_first_since_a_loss and not job.outputs:
            # DDS may lose the first best-effort message to the successor of a killed process.
            self._counts["doubtful"] += 1
        else:
            self._silent_in_a_row = 0 if job.outputs else self._silent_in_a_row + 1
        self._is_first_since_a_loss = False
        if job.outputs:
            self._arrears.clear()
        else:
            self._arrears.add(time.monotonic() - seconds)
        name, figures = (self._stream.number, job.input.id), (8 * job.size, round(seconds, 6))
        job.verdict = job.verdict or Verdict(*name, Finding.COMPUTED, *figures)
        self._hang_up()

    def _lose(self, job: _Job, kind: str, reason: str) -> None:
        self._complain(kind, f"input {job.input.id} is abandoned: {reason}")
        job.verdict = Verdict(self._stream.number, job.input.id, Finding.LOST)
        if job is self._current:
            self._hang_up()

    def _hang_up(self) -> None:
        self._current = None
        self._node.hang_up()

    def _bring_home(self, job: _Job, row: PieceRow) -> None:
        if row.arrival_slot > self._published_slot:
            self._published_slot = row.arrival_slot
            for index, payload in job.outputs:
                self._publish(index, payload)
