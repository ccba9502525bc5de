"""The door between a host's part in the lock-step and the user's programs."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from platoon_msgs.srv import CountCalls

from platoon_core.messages import Chunk, Outcome, Serving, VehicleState
from platoon_core.settings.groups.services import CALLS
from platoon_core.vehicles.arrivals import Task
from platoon_ros import qualities, topics
from platoon_ros.member import Member
from vehicle_node.offload.adapter import Adapter
from vehicle_node.offload.complaints import Complaints
from vehicle_node.offload.owner import Owner
from vehicle_node.offload.streams.relays import Relays
from vehicle_node.offload.transfer import Transfer
from vehicle_node.offload.worker import Worker

_TICK = 0.02  # seconds


class Gateway:
    """What a vehicle's node asks of offloading. This one is for a run that has none."""

    def take(self, most: int) -> Sequence[Task]:
        """The calls that join the slot that has begun."""
        return ()

    def take_inputs(self, slot: int) -> Sequence[Task]:
        """The streams' inputs that join this slot. Ask once, when nothing is `awaited`."""
        return ()

    def follow(self, outcome: Outcome, taking_part: bool) -> None:
        """Act on what a slot has done to the calls."""

    def awaited(self, open_slot: int | None) -> str:
        """What the next slot must wait for, in words. It is open until its inputs are taken."""
        return ""

    def report(self, state: VehicleState, joined: Sequence[Task]) -> VehicleState:
        """The state with news of the calls. Its last tasks are those that have `joined`."""
        return state

    def close(self) -> None:
        """Say what is left unsaid, at the run's end."""


def open_gateway(
    node: Member,
    index: int,
    adapters: Sequence[Adapter],
    origin: Callable[[], int | None],
    on_news: Callable[[], None],
) -> Gateway:
    """The gateway of this host. It calls `on_news` when what it has `awaited` may have come.

    `origin` gives the stamp of slot 0, once that is known.
    """
    if not node.scenario.programs:
        return Gateway()
    return _ToPrograms(node, index, adapters, origin, on_news)


class _ToPrograms(Gateway):
    def __init__(
        self,
        node: Member,
        index: int,
        adapters: Sequence[Adapter],
        origin: Callable[[], int | None],
        on_news: Callable[[], None],
    ) -> None:
        scenario = node.scenario
        self._adapters, self._on_news = adapters, on_news
        self._complaints = Complaints(node)
        uplink = node.sender(Chunk, f"{node.role}/{topics.UPLINK}")
        self._transfer = Transfer(index, uplink, scenario.service_timeout)
        shared = self._transfer, self._complaints.add
        self._owner = Owner(scenario, index, adapters, *shared)
        self._workers = {
            each.number: Worker(scenario, index, each.program, *shared, on_news)
            for each in adapters
        }
        self._streams = Relays(node, index, origin, self._complaints.add, on_news)
        if index < scenario.vehicles:
            for each in adapters:
                each.accept(functools.partial(self._owner.receive, each.number))
        node.receive(
            Chunk, f"{node.role}/{topics.DOWNLINK}", self._on_chunk, qualities.HEARD_IN_BULK
        )
        node.create_service(CountCalls, node.in_run(f"{node.role}/{CALLS}"), self._count)
        node.every(_TICK, self._tick)

    def take(self, most: int) -> Sequence[Task]:
        return self._owner.take(most)

    def take_inputs(self, slot: int) -> Sequence[Task]:
        return self._streams.take(slot)

    def follow(self, outcome: Outcome, taking_part: bool) -> None:
        table = (outcome.pieces or ()) if taking_part else ()
        self._owner.follow(table, outcome.slot)  # first, as it may want what a worker lets go of
        for number, worker in self._workers.items():
            worker.follow([row for row in table if row.service == number])
        self._streams.follow(table, taking_part)

    def awaited(self, open_slot: int | None) -> str:
        slow = (each.program.name for each in self._workers.values() if each.is_awaited())
        answer = next((f"an answer from {name}" for name in slow), "")
        return answer or self._owner.awaited() or self._streams.awaited(open_slot)

    def report(self, state: VehicleState, joined: Sequence[Task]) -> VehicleState:
        tasks = [*[Task(0)] * (len(state.task_bits) - len(joined)), *joined]
        workers = self._workers.values()
        serving = Serving(
            [worker.offer for worker in workers],
            [task.service for task in tasks],
            [task.refused for task in tasks],
            [*self._owner.failures(), *(answer for each in workers for answer in each.answers())],
            self._streams.verdicts(),
        )
        return state._replace(serving=serving)

    def close(self) -> None:
        self._owner.close()
        self._streams.close()
        self._complaints.say(everything=True)

    def _on_chunk(self, chunk: Chunk) -> None:
        self._transfer.hear(chunk)
        self._on_news()

    def _tick(self) -> None:
        self._transfer.chase()
        for worker in self._workers.values():
            worker.watch()
        for adapter in self._adapters:
            adapter.tick()
        self._streams.tick()
        self._complaints.say()
        self._on_news()

    def _count(self, _: Any, response: Any) -> Any:
        owner, workers = self._owner, self._workers
        offered = [each.name for each in self._adapters if workers[each.number].offer]
        response.offered = offered + self._streams.ready
        response.received, response.answered = owner.received, owner.answered
        response.abandoned = owner.abandoned
        return response
