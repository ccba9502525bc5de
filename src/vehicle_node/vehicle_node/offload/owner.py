"""The caller's side: a vehicle's calls, from their request to their one response."""

import functools
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from platoon_core.messages import Answer, PieceRow, Stage
from platoon_core.settings.groups.services import (
    MAX_OPEN_BYTES,
    MAX_OPEN_CALLS,
    MAX_PAYLOAD_BYTES,
)
from platoon_core.settings.scenario import Scenario
from platoon_core.vehicles.arrivals import Task
from vehicle_node.inbox import MOST_WAITING
from vehicle_node.offload.adapter import Adapter, Respond
from vehicle_node.offload.complaints import Complain
from vehicle_node.offload.transfer import Parcel, Transfer

_SLOTS_TO_PLACE = 2  # a call that has stopped the run for a new server has a host by then


@dataclass
class _Call:
    task: Task
    respond: Respond
    counted: bool = False  # the table of pieces has shown it
    seeking: bool = False  # it had no host when the table last showed it
    returning: PieceRow | None = None  # the attempt whose response we have asked for
    response: bytes | None = None
    unobtainable: bool = False


class Owner:
    """The calls that one vehicle has made, of all its programs, until each has ended."""

    def __init__(
        self,
        scenario: Scenario,
        index: int,
        adapters: Sequence[Adapter],
        transfer: Transfer,
        complain: Complain,
    ) -> None:
        self.received = self.answered = self.abandoned = 0
        self._scenario, self._index, self._transfer = scenario, index, transfer
        self._adapters, self._complain = {each.number: each for each in adapters}, complain
        self._calls: dict[int, _Call] = {}
        self._joining: deque[Task] = deque()

    def receive(self, number: int, request: bytes, respond: Respond) -> None:
        """Take a call from the adapter of this number. `respond` is called once, or never."""
        self.received += 1
        task = Task(8 * len(request), self.received, service=number)
        if refusal := self._refusal(len(request)):
            self._give_up(task, *refusal)
            if len(self._joining) < MOST_WAITING:
                self._joining.append(task._replace(refused=True))
        else:
            self._calls[task.id] = _Call(task, respond)
            self._transfer.shelf[Parcel(self._index, task.id)] = request
            self._joining.append(task)

    def take(self, most: int) -> list[Task]:
        """The calls that join the slot that has begun."""
        return [self._joining.popleft() for _ in range(min(most, len(self._joining)))]

    def follow(self, table: Sequence[PieceRow], slot: int) -> None:
        rows = {
            row.id: row
            for row in table
            if row.owner == self._index and row.service in self._adapters
        }
        for call in list(self._calls.values()):
            row = rows.get(call.task.id)
            if row and row.stage != Stage.DROPPED:
                self._advance(call, row)
                if row.stage == Stage.UNPLACED and slot == row.moved_slot + _SLOTS_TO_PLACE:
                    self._tell(call.task, "wait", "waits for a server, which counts in its latency")
            elif row or call.counted:
                self._abandon(call, self._why_dropped(call, row, slot))

    def failures(self) -> list[Answer]:
        lost = (call.returning for call in self._calls.values() if call.unobtainable)
        return [Answer(row.attempt) for row in lost if row]

    def awaited(self) -> str:
        """What must come before the next slot may: any response that could get home in it."""
        for call in self._calls.values():
            if call.returning and call.response is None and not call.unobtainable:
                return f"a response from {self._scenario.host_name(call.returning.host)}"
        return ""

    def close(self) -> None:
        for call in list(self._calls.values()):
            self._tell(call.task, "end", "is still open at the run's end")

    def _refusal(self, size: int) -> tuple[str, str] | None:
        held = sum(call.task.bits for call in self._calls.values()) // 8
        if size > MAX_PAYLOAD_BYTES:
            return "size", (
                f"is refused: its request has {size:,} bytes, and the limit is "
                f"{MAX_PAYLOAD_BYTES >> 20} MiB"
            )
        if len(self._calls) >= MAX_OPEN_CALLS or held + size > MAX_OPEN_BYTES:
            return "flood", (
                f"is refused: {len(self._calls)} calls of {held >> 20} MiB in all are open, and "
                f"the limits are {MAX_OPEN_CALLS} calls and {MAX_OPEN_BYTES >> 20} MiB"
            )
        return None

    def _advance(self, call: _Call, row: PieceRow) -> None:
        call.counted, call.seeking = True, row.stage == Stage.UNPLACED
        if call.returning and (
            row.attempts != call.returning.attempts or row.stage < Stage.RETURNING
        ):
            self._forget_response(call)
        if row.stage >= Stage.RETURNING and not call.returning:
            call.returning = row
            deliver = functools.partial(self._on_response, call)
            self._transfer.fetch(Parcel(*row.attempt), row.host, row.result_bits // 8, deliver)
        if row.stage == Stage.HOME:
            assert call.response is not None  # or we would not have let this slot happen
            response = call.response
            self._end(call)
            self.answered += 1
            call.respond(response)

    def _on_response(self, call: _Call, response: bytes | None) -> None:
        call.response, call.unobtainable = response, response is None

    def _forget_response(self, call: _Call) -> None:
        if call.returning:
            self._transfer.cancel(Parcel(*call.returning.attempt))
        call.returning, call.response, call.unobtainable = None, None, False

    def _end(self, call: _Call) -> None:
        self._forget_response(call)
        del self._calls[call.task.id], self._transfer.shelf[Parcel(self._index, call.task.id)]

    def _abandon(self, call: _Call, reason: str) -> None:
        self._end(call)
        self._give_up(call.task, reason, f"is abandoned: {reason}")

    def _give_up(self, task: Task, kind: str, verdict: str) -> None:
        self.abandoned += 1
        self._tell(task, kind, verdict)

    def _tell(self, task: Task, kind: str, news: str) -> None:
        self._complain(self._adapters[task.service].entry, kind, f"call {task.id} {news}")

    def _why_dropped(self, call: _Call, row: PieceRow | None, slot: int) -> str:
        scenario = self._scenario
        if not row:
            return "the run went on without this vehicle"
        if scenario.drop_late and slot >= row.due_slot:
            return "it is past its deadline"
        if scenario.triage and row.attempts and not (row.failed_hosts or call.seeking):
            return "it can no longer meet its deadline"
        if slot == row.arrival_slot:
            return "this vehicle has too many open tasks"
        if failed := [k for k in range(scenario.hosts) if row.failed_hosts >> k & 1]:
            return f"there was no usable answer from {', '.join(map(scenario.host_name, failed))}"
        return (
            f"for {scenario.service_timeout:g} s no vehicle or roadside server in reach has had "
            + self._adapters[row.service].describe_absence()
        )
