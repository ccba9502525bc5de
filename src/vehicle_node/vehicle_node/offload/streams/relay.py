"""One stream on one vehicle, between the user's topics and the run."""

import functools
import time
from collections import Counter
from collections.abc import Callable, Sequence

from platoon_core.messages import PieceRow, Verdict
from platoon_core.settings.groups.services import LARGE_MESSAGE_ADVICE, MAX_PAYLOAD_BYTES
from platoon_core.settings.groups.streams import Stream, Topic
from platoon_core.vehicles.arrivals import Task
from platoon_ros import qualities
from platoon_ros.interface_types import message_type
from platoon_ros.member import Member
from platoon_ros.survey import describe_silence, is_time_to_ask
from vehicle_node.offload.complaints import Complain
from vehicle_node.offload.streams.flight import Flight
from vehicle_node.offload.streams.inlet import Inlet
from vehicle_node.offload.streams.intake import Intake
from vehicle_node.offload.streams.payload import Payload
from vehicle_node.offload.streams.start import Start
from vehicle_node.offload.streams.user_node import UserNode

_SECONDS_BETWEEN_LOOKS = 0.1


class StreamRelay:
    """A stream's two ends on a vehicle: the topics that its camera and its consumers use, and the
    same topics a namespace further down, where the user's node has them.

    `on_output` gets what it publishes, for any other stream that takes that as an input.
    """

    def __init__(
        self,
        node: Member,
        stream: Stream,
        origin: Callable[[], int | None],
        complain: Complain,
        on_news: Callable[[], None],
        on_output: Callable[[Topic, Payload], None],
    ) -> None:
        self.stream = stream
        self.counts: Counter[str] = Counter()
        self._node, self._on_news, self._on_output = node, on_news, on_output
        self._name = f"{node.get_namespace()}/{stream.name}"
        self._complain = functools.partial(complain, self._name)
        self._intake = Intake(stream, node.scenario, origin, self.counts, self._complain)
        self.user_node = UserNode(node, stream, self._hear_output, self._on_loss, self._complain)
        shared = self.counts, self._complain
        self._flight = Flight(stream, node.scenario, self.user_node, self._publish, *shared)
        self._outlets = [
            node.create_publisher(
                message_type(topic), self._outer(topic), qualities.FOR_ANY_CONSUMER
            )
            for topic in stream.outputs
        ]
        chained = [topic for each in node.scenario.streams for topic in each.outputs]
        self._inlets = {
            index: Inlet(
                node, self._outer(topic), topic, functools.partial(self._hear, index), self._on_loss
            )
            for index, topic in enumerate(stream.inputs)
            if topic not in chained
        }
        self._start = Start(node, stream, self._inlets.get(0), self.user_node)
        self._taking_part = True
        self._looked_at = self._ready_since = self._settled_at = 0.0
        self._checked_topics = False

    def chain(self, topic: Topic, payload: Payload) -> None:
        """Take another stream's output, if it is an input of this one. It needs no DDS, and its
        stamp is that of the other's input, so it joins the next slot."""
        if topic in self.stream.inputs:
            self._put(self.stream.inputs.index(topic), payload, by_stamp=False)

    def awaited_for(self, slot: int) -> str:
        """What must come before this slot's input can be taken, in words."""
        if slot == 0 and (starting := self._start.awaited()):
            return starting
        if (index := self._intake.awaited(slot)) is not None:
            return f"a message on {self._inlets[index].name}"
        if self._intake.has_input_for(slot) and self.user_node.is_coming():
            return f"the node in {self._name}"
        return ""

    def awaited(self) -> str:
        if time.monotonic() < self._settled_at:
            return f"the consumers of {self._name} to react"
        return f"an output from {self._name}" if self._flight.is_awaited() else ""

    def take(self, slot: int) -> Task | None:
        """The task that joins this slot."""
        if not (new := self._intake.take(slot)):
            return None
        if not self._taking_part:  # the vehicle is off the road
            self.counts["skipped"] += 1
            return None
        task = Task(8 * new.size, new.id, service=self.stream.number)
        if new.size > MAX_PAYLOAD_BYTES:
            self._complain("size", f"input {new.id} is refused: {self._oversize(0, new.size)}")
        elif not self.user_node.is_ready():
            self._complain(
                "no node", f"input {new.id} is abandoned: {self.user_node.describe_absence()}"
            )
        else:
            self._flight.add(new)
            return task
        return task._replace(refused=True)

    def follow(self, rows: Sequence[PieceRow], taking_part: bool) -> None:
        self._taking_part = taking_part
        self._flight.follow(rows)

    def verdicts(self) -> list[Verdict]:
        return self._flight.verdicts()

    def tick(self) -> None:
        """Do whatever cannot wait for a message. It is called every few milliseconds."""
        if time.monotonic() - self._looked_at >= _SECONDS_BETWEEN_LOOKS:
            self._looked_at = time.monotonic()
            self._look_at_inputs()
            self._look_at_node()
        self._flight.watch()

    def check_topics(self) -> None:
        """Say once which topics are silent, on a vehicle that has the node."""
        if self._checked_topics or not self.user_node.is_there:
            return
        self._checked_topics = True
        come = [self._intake.received > 0, *(each.has_come for each in self._intake.companions)]
        silences = [
            describe_silence(self._node, [inlet.name], inlet.topic.full_type)
            for index, inlet in self._inlets.items()
            if not come[index]
        ]
        for text in silences + self.user_node.missing_outputs():
            self._complain(text, text)

    def _look_at_inputs(self) -> None:
        for index, inlet in self._inlets.items():
            had_publishers = bool(inlet.publishers)
            inlet.look()
            if index:
                companion = self._intake.companions[index - 1]
                companion.live, companion.latched = bool(inlet.publishers), inlet.latched
            elif bool(inlet.publishers) != had_publishers:
                self._intake.note_sender(is_there=not had_publishers)

    def _look_at_node(self) -> None:
        user_node, log = self.user_node, self._node.get_logger()
        was_there, life = user_node.is_there, user_node.life
        user_node.look()
        if was_there and (user_node.life != life or not user_node.is_there):
            self._flight.doubt_last_silences()
            log.info(f"lost the node in {self._name}")
        if user_node.life != life:
            log.info(f"found the node in {self._name}")
        outcome = self._node.last_outcome
        if not (outcome and user_node.is_ready()):
            self._ready_since = self._looked_at
        elif is_time_to_ask(self._node.scenario, outcome.slot, self._ready_since):
            self.check_topics()

    def _hear(self, index: int, payload: Payload) -> None:
        self._put(index, payload, by_stamp=True)
        self._on_news()

    def _put(self, index: int, payload: Payload, by_stamp: bool) -> None:
        if not index:
            self._intake.put(payload, by_stamp)
        elif len(payload.data) <= MAX_PAYLOAD_BYTES:
            self._intake.put_further(index - 1, payload)
        else:
            self._complain(
                "size", f"a message is refused: {self._oversize(index, len(payload.data))}"
            )

    def _oversize(self, index: int, size: int) -> str:
        name = self.stream.inputs[index].name
        return f"it has {size:,} bytes on {name}, and the limit is {MAX_PAYLOAD_BYTES >> 20} MiB"

    def _on_loss(self, count: int) -> None:
        self.counts["lost"] += count
        self._complain("lost", f"DDS has lost {count} of its messages. {LARGE_MESSAGE_ADVICE}")

    def _hear_output(self, index: int, payload: Payload) -> None:
        self._flight.hear(index, payload)
        self._on_news()

    def _publish(self, index: int, payload: Payload) -> None:
        self._outlets[index].publish(payload.data)
        self._settled_at = time.monotonic() + self.stream.settle
        self._on_output(self.stream.outputs[index], payload)

    def _outer(self, topic: Topic) -> str:
        return self._node.in_run(f"{self._node.role}/{topic.name}")
