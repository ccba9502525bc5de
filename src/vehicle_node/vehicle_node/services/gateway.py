"""A vehicle's or a roadside server's part in offloading services."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from platoon_msgs.srv import CountCalls

from platoon_core.messages import Chunk, Outcome, Serving, VehicleState
from platoon_core.settings.groups.services import CALLS, OFFLOAD
from platoon_core.vehicles.arrivals import Task
from platoon_ros import topics
from platoon_ros.member import Member
from platoon_ros.service_types import service_type
from vehicle_node.services.complaints import Complaints
from vehicle_node.services.courier import Courier
from vehicle_node.services.endpoints import StandIn, UserServer
from vehicle_node.services.host import Host
from vehicle_node.services.owner import Owner
from vehicle_node.services.survey import Survey

_TICK = 0.02  # seconds


class Gateway:
    """`on_news` is called when what it has `awaited` may have come."""

    def __init__(self, node: Member, index: int, on_news: Callable[[], None]) -> None:
        scenario = node.scenario
        self._node, self._index, self._on_news = node, index, on_news
        self._complaints = Complaints(node)
        uplink = node.sender(Chunk, f"{node.role}/{topics.UPLINK}")
        self._courier = courier = Courier(index, uplink, scenario.service_timeout)
        self.owner = Owner(scenario, index, courier, self._complain_of_call, Survey(node).describe)
        self._hosts: dict[str, Host] = {}
        self._stand_ins: list[StandIn] = []
        for number, service in enumerate(scenario.offloaded(), 1):
            kind = service_type(service)
            server = UserServer(node, kind, self._own(service.name))
            host = Host(scenario, index, server, courier, self._complaints.add, on_news)
            self._hosts[service.name] = host
            if index < scenario.vehicles:
                receive = functools.partial(self.owner.receive, number)
                self._stand_ins.append(StandIn(node, kind, self._offloaded(service.name), receive))
        node.receive(Chunk, f"{node.role}/{topics.DOWNLINK}", self._on_chunk, topics.HEARD_IN_BULK)
        node.create_service(CountCalls, self._own(CALLS), self._count)
        node.every(_TICK, self._tick)

    def follow(self, outcome: Outcome, taking_part: bool) -> None:
        table = (outcome.pieces or ()) if taking_part else ()
        self.owner.follow(table, outcome.slot)  # first, as it may want what a host lets go of
        for number, host in enumerate(self._hosts.values(), 1):
            host.follow([row for row in table if row.service == number])

    def awaited(self) -> str:
        """What the next slot must wait for, in words."""
        servers = (host.server.name for host in self._hosts.values() if host.is_awaited())
        return next((f"an answer from {name}" for name in servers), "") or self.owner.awaited()

    def report(self, state: VehicleState, joined: Sequence[Task]) -> VehicleState:
        """The state's last tasks are those that have `joined` from outside."""
        tasks = [*[Task(0)] * (len(state.task_bits) - len(joined)), *joined]
        hosts = self._hosts.values()
        serving = Serving(
            [host.offer for host in hosts],
            [task.service for task in tasks],
            [task.refused for task in tasks],
            [*self.owner.failures(), *(answer for host in hosts for answer in host.answers())],
        )
        return state._replace(serving=serving)

    def close(self) -> None:
        self.owner.close()
        self._complaints.say(everything=True)

    def _offloaded(self, service: str) -> str:
        return self._own(f"{OFFLOAD}/{service}")

    def _own(self, name: str) -> str:
        return self._node.in_run(f"{self._node.role}/{name}")

    def _on_chunk(self, chunk: Chunk) -> None:
        self._courier.hear(chunk)
        self._on_news()

    def _tick(self) -> None:
        self._courier.chase()
        for host in self._hosts.values():
            host.watch()
        for stand_in in self._stand_ins:
            stand_in.retry()
        self._complaints.say()
        self._on_news()

    def _count(self, _: Any, response: Any) -> Any:
        owner = self.owner
        response.offered = [name for name, host in self._hosts.items() if host.offer]
        response.received, response.answered = owner.received, owner.answered
        response.abandoned = owner.abandoned
        return response

    def _complain_of_call(self, service: str, kind: str, text: str) -> None:
        self._complaints.add(self._offloaded(service), kind, text)
