"""Follows each task's bits from queue to queue, until the last of them is computed."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from platoon_core.inputs.task_lists.task_list import TaskDetails
from platoon_core.messages import NEVER, Command, Outcome
from platoon_core.settings.scenario import Scenario
from platoon_core.tasks.tracker import EndedTask, Tracker, due_slot
from platoon_core.vehicles.hidden import HiddenBits, Part

MAX_OPEN_TASKS = 20_000
_UNKNOWN = -1  # bits that were queued before we began to watch


@dataclass(slots=True)
class _OpenTask:
    vehicle: int
    id: int
    bits: int
    arrival_slot: int
    remaining: int
    due_slot: int
    hosts: set[int]
    home_slot: int = 0  # in which the last of its results so far is back from a server


class _Queue:
    """One vehicle's parts of tasks, by serial number. The oldest task leaves first."""

    def __init__(self, scenario: Scenario, host: int) -> None:
        self.parts: dict[int, int] = {}
        self.hidden = HiddenBits(scenario, host)
        self._oldest: list[int] = []

    def put(self, serial: int, bits: int, slot: int = 0, hidden_slots: int = 0) -> None:
        if hidden_slots:
            self.hidden.add(slot + hidden_slots, bits, serial)
        elif serial in self.parts:
            self.parts[serial] += bits
        else:
            self.parts[serial] = bits
            heapq.heappush(self._oldest, serial)

    def take(self, bits: int) -> list[Part]:
        taken: list[Part] = []
        while bits and self._oldest:
            serial = self._oldest[0]
            held = self.parts[serial]
            if held > bits:
                self.parts[serial] = held - bits
                taken.append((serial, bits))
                break
            del self.parts[heapq.heappop(self._oldest)]
            taken.append((serial, held))
            bits -= held
        return taken

    def compute(self, bits: int, kept: int) -> list[Part]:
        """Take the bits that it computes, of the `kept` that it has not sent. Hidden ones cannot
        have been sent, and are computed last."""
        shown = min(bits, kept - self.hidden.bits)
        return self.take(shown) + self.hidden.take(bits - shown)

    def show(self, slot: int) -> None:
        for part in self.hidden.show(slot):
            self.put(*part)


class BitTracker(Tracker):
    """A copy of the vehicles' queues that knows which task each bit belongs to.

    Past `MAX_OPEN_TASKS`, new tasks still queue, but as nameless bits, so memory stays bounded.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._busy_slots = 0
        self._scenario, self._details = scenario, TaskDetails(scenario)
        self._queues = [_Queue(scenario, host) for host in range(scenario.hosts)]
        self._return_slots = [back for _, back in scenario.wire_slots()]
        self._delayed = bool(scenario.control_delay) or any(scenario.by_server("server_delay"))
        self._returning: list[tuple[int, int, int]] = []  # a heap: home slot, last host, serial
        self._open: dict[int, _OpenTask] = {}
        self._serial = 0
        self._next_slot = 0
        self._incarnation: Sequence[int] = ()

    def open_tasks(self) -> list[tuple[int, int]]:
        return [(task.arrival_slot, task.due_slot) for task in self._open.values()]

    def figures(self) -> dict[str, Any]:
        return {"decisions": self._busy_slots}

    def follow(self, command: Command, outcome: Outcome) -> list[EndedTask]:
        if command.slot != self._next_slot:
            self._restart(command)
        self._next_slot = command.slot + 1
        ended = self._abandon(command) if command.incarnation != self._incarnation else []
        if any(command.queue_bits):
            self._admit(command)
            self._compute(command, outcome)
            self._move(command, outcome)
        while self._returning and self._returning[0][0] <= command.slot:
            if (serial := heapq.heappop(self._returning)[-1]) in self._open:
                ended.append(self._end(serial, command.slot, abandoned=False))
        return ended

    def _admit(self, command: Command) -> None:
        for vehicle, bits, label in zip(
            command.task_vehicle, command.task_bits, command.task_id, strict=True
        ):
            deadline, *_ = self._details.of(vehicle, command.slot, label, bits)
            due = due_slot(command.slot, deadline, self._scenario.slot_duration)
            self._arrive(_OpenTask(vehicle, label, bits, command.slot, bits, due, set()))
        if self._delayed:
            for queue in self._queues:
                queue.show(command.slot)
        self._busy_slots += not self._delayed or any(queue.parts for queue in self._queues)

    def _compute(self, command: Command, outcome: Outcome) -> None:
        for host, computed in enumerate(command.computed_bits):
            queue, parts = self._queues[host], []
            if queue.hidden.bits:
                parts = queue.compute(computed, command.queue_bits[host] - outcome.sent_bits[host])
            elif computed:
                parts = queue.take(computed)
            for serial, bits in parts:
                if task := self._open.get(serial):
                    task.hosts.add(host)
                    task.remaining -= bits
                    if wire := self._return_slots[host]:
                        task.home_slot = max(task.home_slot, command.slot + wire)
                    if not task.remaining:
                        home_slot = max(task.home_slot, command.slot)
                        heapq.heappush(self._returning, (home_slot, host, serial))

    def _move(self, command: Command, outcome: Outcome) -> None:
        # Take everything before putting any, since bits cannot be forwarded as they arrive.
        moving = [
            (receiver, self._queues[sender].take(bits))
            for sender, receiver, bits, delivered in zip(
                command.link_sender,
                command.link_receiver,
                command.link_bits,
                outcome.link_delivered,
                strict=True,
            )
            if delivered
        ]
        for receiver, parts in moving:
            queue = self._queues[receiver]
            for serial, bits in parts:
                queue.put(serial, bits, command.slot + 1, queue.hidden.wire_slots)

    def _arrive(self, task: _OpenTask) -> None:
        tracked = len(self._open) < MAX_OPEN_TASKS
        if tracked or self._serial in self._open:  # a row of untracked tasks shares one serial
            self._serial += 1
        if tracked:
            self._open[self._serial] = task
        self.untracked += not tracked
        queue = self._queues[task.vehicle]
        queue.put(self._serial, task.bits, task.arrival_slot, queue.hidden.task_slots)

    def _abandon(self, command: Command) -> list[EndedTask]:
        ended = []
        for vehicle, before in enumerate(self._incarnation):
            if before != command.incarnation[vehicle]:
                self._queues[vehicle].show(NEVER)
                lost = sorted(self._queues[vehicle].parts.keys() & self._open.keys())
                ended += [self._end(serial, command.slot, abandoned=True) for serial in lost]
                self._queues[vehicle] = _Queue(self._scenario, vehicle)
        self._incarnation = command.incarnation
        return ended

    def _restart(self, command: Command) -> None:
        """Begin again after a gap in the record, knowing how much is queued but not whose it is."""
        self.untracked += len(self._open)
        self._open, self._incarnation = {}, command.incarnation
        held = list(command.queue_bits)
        for vehicle, bits in zip(command.task_vehicle, command.task_bits, strict=True):
            held[vehicle] -= bits
        self._queues = [_Queue(self._scenario, host) for host in range(len(held))]
        for queue, bits in zip(self._queues, held, strict=True):
            queue.put(_UNKNOWN, bits)

    def _end(self, serial: int, slot: int, abandoned: bool) -> EndedTask:
        task = self._open.pop(serial)
        latency = round((slot + 1 - task.arrival_slot) * self._scenario.slot_duration, 9)
        timing = task.arrival_slot, slot, latency
        return EndedTask(
            task.vehicle, task.id, task.bits, *timing, abandoned, task.due_slot, sorted(task.hosts)
        )
