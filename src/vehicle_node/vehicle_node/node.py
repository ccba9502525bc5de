"""One vehicle: publishes its queues, and carries out its part of each command."""

import re
from typing import Any

from platoon_msgs import msg

from platoon_core.arrivals import Task
from platoon_core.errors import InputError
from platoon_core.exchange import Outcome
from platoon_core.files.task_list import listed_tasks
from platoon_core.scenario import MAX_TASK_BITS
from platoon_core.vehicle import Vehicle
from platoon_ros import topics, wire
from platoon_ros.identity import new_incarnation
from platoon_ros.member import Member
from platoon_ros.wire import BadMessageError

_MOST_WAITING_TASKS = 10_000
_REMEMBERED_IDS = 10_000


class VehicleNode(Member):
    """Its namespace ends in `vehicle_3`, say, and that is how it knows which vehicle it is."""

    def __init__(self, **options: Any) -> None:
        super().__init__("vehicle", **options)
        match = re.search(r"/vehicle_(\d+)$", self.get_namespace())
        if not match or int(match[1]) >= self.scenario.vehicles:
            last = topics.vehicle_name(self.scenario.vehicles - 1)
            raise InputError(f"a vehicle's namespace must end in one of vehicle_0 to {last}")
        index = int(match[1])
        self.role = topics.vehicle_name(index)
        listed = listed_tasks(self.scenario)[index]
        self._vehicle = Vehicle(self.scenario, index, listed, new_incarnation())
        self._recent_ids: dict[int, None] = {}
        self._rival_slots = 0
        self._state = self.publisher(msg.VehicleState, topics.of_vehicle(index, topics.STATE))
        self.listen(msg.Outcome, topics.OUTCOME, self._on_outcome)
        task_topic = topics.of_vehicle(index, topics.TASK)
        self.listen(msg.Task, task_topic, self._on_task, topics.EVERY_ONE, this_run_only=False)

    def in_run(self, topic: str) -> str:
        return f"{self.get_namespace().rpartition('/')[0]}/{topic}"

    def repeat(self, slot: int) -> None:
        self._state.publish(wire.to_message(self._vehicle.state, self.identity.fingerprint))

    def _on_outcome(self, message: msg.Outcome) -> None:
        outcome = wire.read_outcome(message, self.scenario.vehicles)
        if outcome.slot < self._vehicle.state.slot:
            return
        self._check(outcome)
        self.last_outcome = message
        self._vehicle.act(outcome)
        if outcome.slot + 1 < self.scenario.slots:
            self.repeat(outcome.slot + 1)

    def _check(self, outcome: Outcome) -> None:
        k, state = self._vehicle.index, self._vehicle.state
        if outcome.incarnation[k] == state.incarnation:
            change = outcome.received_bits[k] - outcome.sent_bits[k] - outcome.computed_bits[k]
            if (outcome.slot, outcome.outstanding_bits[k]) != (
                state.slot,
                state.queue_bits + change,
            ):
                raise BadMessageError(f"it does not follow from {self.role}'s slot {state.slot}")
        # Our own earlier life may have a last slot. After that it is a rival.
        rival = outcome.incarnation[k] not in (0, state.incarnation)
        self._rival_slots = self._rival_slots + 1 if rival else 0
        if self._rival_slots > 2:
            raise InputError(
                f"two nodes claim {self.role}, so this one leaves; do two runs share a namespace?"
            )

    def _on_task(self, task: msg.Task) -> None:
        if not 1 <= task.bits <= MAX_TASK_BITS:
            raise BadMessageError(f"a task has 1 to {MAX_TASK_BITS} bits, not {task.bits}")
        if len(self._vehicle.submitted) >= _MOST_WAITING_TASKS:
            raise BadMessageError(f"{_MOST_WAITING_TASKS} tasks are waiting to join the queue")
        if task.id and task.id in self._recent_ids:
            raise BadMessageError(f"task {task.id} has come before")
        self._recent_ids[task.id] = None
        if len(self._recent_ids) > _REMEMBERED_IDS:
            del self._recent_ids[next(iter(self._recent_ids))]
        self._vehicle.submitted.append(Task(task.bits, task.id))
