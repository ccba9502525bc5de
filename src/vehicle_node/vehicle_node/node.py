"""One vehicle: publishes its queues, and carries out its part of each command."""

import json
import os
from collections.abc import Callable, Sequence
from typing import Any

from platoon_msgs import msg

from platoon_core.inputs.task_lists.task_list import tasks_of
from platoon_core.messages import BadMessageError, Outcome, VehicleState
from platoon_core.settings.groups.workload import MAX_TASKS_PER_SLOT
from platoon_core.support.errors import InputError
from platoon_core.vehicles.arrivals import Task
from platoon_core.vehicles.vehicle import Vehicle
from platoon_ros import qualities, topics, wire
from platoon_ros.bus import Bus
from platoon_ros.member import Member
from platoon_ros.process import STARTERS_LEVELS
from vehicle_node.inbox import Inbox
from vehicle_node.offload.adapter import Adapter
from vehicle_node.offload.gateway import open_gateway
from vehicle_node.offload.services.adapter import service_adapters


class VehicleNode(Member):
    """The node of a vehicle or a roadside server.

    Its namespace ends in `vehicle_3` or `server_0`, say, and that is how it knows who it is.
    `make_adapters` gives it an adapter for each of the user's programs that the run offloads.
    """

    def __init__(
        self,
        bus: Bus,
        make_adapters: Callable[[Member], Sequence[Adapter]] = service_adapters,
        **options: Any,
    ) -> None:
        super().__init__("vehicle", bus, **options)
        hosts = [self.scenario.host_name(host) for host in range(self.scenario.hosts)]
        self.role = self.get_namespace().rpartition("/")[2]
        if self.role not in hosts:
            raise InputError(
                f"a vehicle's namespace must end in one of {hosts[0]} to {hosts[-1]}, "
                f"as with --ros-args -r __ns:=/{hosts[0]}"
            )
        index = hosts.index(self.role)
        listed = tasks_of(self.scenario, index)
        self._vehicle = Vehicle(
            self.scenario, index, listed, self._energy_levels()[index], self.incarnation
        )
        self._inbox = Inbox(self.scenario)
        self._begun_slot = self._reported_slot = -1
        self._rival_slots = 0
        self._held_back = False  # the state, until a real payload has come
        self._gateway = open_gateway(
            self, index, make_adapters(self), lambda: self._inbox.origin, self._release
        )
        self._send_state = self.sender(VehicleState, f"{self.role}/{topics.STATE}")
        self.receive(Outcome, topics.OUTCOME, self._on_outcome)
        if index < self.scenario.vehicles:
            task_topic = topics.of_vehicle(index, topics.TASK)
            self.listen(msg.Task, task_topic, self._on_task, qualities.EVERY_ONE)
        if self._inbox.origin is None:
            self.listen(msg.TimeBase, topics.TIME_BASE, self._on_time_base, qualities.LATEST)

    def _energy_levels(self) -> Sequence[float]:
        if levels := json.loads(os.environ.get(STARTERS_LEVELS, "[]")):
            return list(levels)
        from platoon_core.settling.levels import energy_levels

        return energy_levels(self.scenario)

    def in_run(self, topic: str) -> str:
        return f"{self.get_namespace().rpartition('/')[0]}/{topic}"

    def repeat(self, slot: int) -> None:
        vehicle, gateway = self._vehicle, self._gateway
        if slot == 0 and self._inbox.origin is None:
            return  # a task may yet be stamped for this slot
        if self._begun_slot < vehicle.state.slot:
            self._begun_slot = vehicle.state.slot
            vehicle.join(self._inbox.take(vehicle.state.slot, self._room))
            vehicle.join(gateway.take(self._room))
        self._held_back = bool(self.waiting_for())
        if self._held_back:
            return
        if self._reported_slot < vehicle.state.slot:
            self._reported_slot = vehicle.state.slot
            vehicle.join(gateway.take_inputs(vehicle.state.slot))
        self._send_state(gateway.report(vehicle.state, vehicle.joined))

    def waiting_for(self) -> str:
        is_open = self._reported_slot < self._begun_slot
        return self._gateway.awaited(self._begun_slot if is_open else None)

    def close(self) -> None:
        super().close()
        self._gateway.close()

    def pulse(self) -> None:
        super().pulse()
        if (complaints := self._inbox.complaints) and self.is_due("stamps"):
            more = f" ({len(complaints) - 1} more like it)" if complaints[1:] else ""
            self.complain("stamps", complaints[0] + more)
            complaints.clear()

    @property
    def _room(self) -> int:
        return max(MAX_TASKS_PER_SLOT - len(self._vehicle.joined), 0)

    def _release(self) -> None:
        if self._held_back:
            self.repeat(self._vehicle.state.slot)

    def _on_outcome(self, outcome: Outcome) -> None:
        if outcome.slot < self._vehicle.state.slot:
            return
        self._check(outcome)
        self.last_outcome = outcome
        self._held_back, vehicle = False, self._vehicle
        taking_part = outcome.incarnation[vehicle.index] == vehicle.state.incarnation
        self._gateway.follow(outcome, taking_part)
        vehicle.act(outcome)
        if outcome.slot + 1 < self.scenario.end_slot:
            self.repeat(outcome.slot + 1)

    def _check(self, outcome: Outcome) -> None:
        k, state = self._vehicle.index, self._vehicle.state
        if outcome.incarnation[k] == state.incarnation:
            change = outcome.received_bits[k] - outcome.sent_bits[k] - outcome.computed_bits[k]
            lost = state.queue_bits + change - outcome.outstanding_bits[k]
            dropped = lost > 0 and outcome.pieces is not None  # as a whole task can be
            if outcome.slot != state.slot or (lost and not dropped):
                raise BadMessageError(f"it does not follow from {self.role}'s slot {state.slot}")
        # Our own earlier life may have a last slot. After that it is a rival.
        rival = outcome.incarnation[k] not in (0, state.incarnation)
        self._rival_slots = self._rival_slots + 1 if rival else 0
        if self._rival_slots > 2:
            raise InputError(
                f"two nodes claim {self.role}, so this one leaves; do two runs share a namespace?"
            )

    def _on_task(self, task: msg.Task) -> None:
        self._inbox.put(Task(task.bits, task.id), wire.from_time(task.stamp))

    def _on_time_base(self, base: msg.TimeBase) -> None:
        self._inbox.set_origin(base.origin if base.known else None)
