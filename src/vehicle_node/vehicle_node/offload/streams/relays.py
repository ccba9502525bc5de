"""All the streams of one vehicle, as its gateway sees them."""

from collections.abc import Callable, Sequence

from platoon_core.messages import PieceRow, StreamCounts, Verdict
from platoon_core.settings.groups.streams import Topic
from platoon_core.vehicles.arrivals import Task
from platoon_ros import topics
from platoon_ros.member import Member
from platoon_ros.node import PULSE_SECONDS
from vehicle_node.offload.complaints import Complain
from vehicle_node.offload.streams.payload import Payload
from vehicle_node.offload.streams.relay import StreamRelay


class Relays:
    """A relay for each stream. A roadside server has none, as it computes only in the model."""

    def __init__(
        self,
        node: Member,
        index: int,
        origin: Callable[[], int | None],
        complain: Complain,
        on_news: Callable[[], None],
    ) -> None:
        streams = node.scenario.streams if index < node.scenario.vehicles else ()
        self._relays = [
            StreamRelay(node, stream, origin, complain, on_news, self._chain) for stream in streams
        ]
        self._index, self._incarnation = index, node.incarnation
        self._sent_counts: dict[int, StreamCounts] = {}
        if streams:
            self._send_counts = node.sender(StreamCounts, f"{node.role}/{topics.STREAM_COUNTS}")
            node.every(4 * PULSE_SECONDS, self._sent_counts.clear)  # for a monitor that missed them

    @property
    def ready(self) -> list[str]:
        return [each.stream.name for each in self._relays if each.user_node.is_ready()]

    def awaited(self, open_slot: int | None) -> str:
        """What the next slot must wait for. Inputs count only for a slot that is still open."""
        reasons = [each.awaited() for each in self._relays]
        if open_slot is not None:
            reasons += [each.awaited_for(open_slot) for each in self._relays]
        return next(filter(None, reasons), "")

    def take(self, slot: int) -> list[Task]:
        tasks = [task for each in self._relays if (task := each.take(slot))]
        if tasks:
            self._tell_counts()
        return tasks

    def follow(self, table: Sequence[PieceRow], taking_part: bool) -> None:
        for each in self._relays:
            source = self._index, each.stream.number
            each.follow([row for row in table if row.source == source], taking_part)

    def verdicts(self) -> list[Verdict]:
        return [verdict for each in self._relays for verdict in each.verdicts()]

    def tick(self) -> None:
        for each in self._relays:
            each.tick()
        self._tell_counts()

    def close(self) -> None:
        for each in self._relays:
            each.check_topics()

    def _chain(self, topic: Topic, payload: Payload) -> None:
        for each in self._relays:
            each.chain(topic, payload)

    def _tell_counts(self) -> None:
        for each in self._relays:
            counts = StreamCounts(self._index, self._incarnation, each.stream.number, **each.counts)
            if each.counts.total() and counts != self._sent_counts.get(counts.stream):
                self._sent_counts[counts.stream] = counts
                self._send_counts(counts)
