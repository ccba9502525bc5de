"""What the monitor learns of the user's clients and cameras, which no slot's record tells."""

import dataclasses
import time

from platoon_core.messages import StreamCounts
from platoon_core.results.summary import Summary
from platoon_core.settings.groups.services import OFFLOAD, Service
from platoon_core.settings.groups.streams import Stream
from platoon_core.settings.names import absolute_name, vehicle_name
from platoon_ros import qualities, survey, topics
from platoon_ros.member import Member

_SUMMED = "skipped", "late", "lost", "late_outputs", "doubtful"


class Senders:
    """Follows those who send calls and inputs: whether there are any, whether they keep the run's
    time, and what the vehicles have counted of their messages."""

    def __init__(self, node: Member) -> None:
        self._node, self._scenario = node, node.scenario
        self._counts: dict[tuple[int, int, int], StreamCounts] = {}
        self._keeps_time: dict[str, bool] = {}  # by the sender's node
        self._running_since: float | None = None
        self._named: set[str] = set()
        for vehicle in range(node.scenario.vehicles) if node.scenario.streams else ():
            topic = topics.of_vehicle(vehicle, topics.STREAM_COUNTS)
            node.receive(StreamCounts, topic, self._hear, qualities.HEARD_IN_BULK)

    def amend(self, summary: Summary) -> Summary:
        streams = {name: dict(figures) for name, figures in summary.streams.items()}
        for stream in self._scenario.streams:
            figures = streams[stream.name]
            for key in _SUMMED:
                figures[key] = (figures.get(key) or 0) + self._total(stream, key)
            lateness = self._total(stream, "late_slots") * self._scenario.slot_duration
            figures["mean_lateness_seconds"] = (
                lateness / late if (late := figures["late"]) else None
            )
        keep_time = all(self._keeps_time.values()) and bool(self._keeps_time)
        return dataclasses.replace(summary, streams=streams, senders_keep_time=keep_time)

    def look(self, summary: Summary) -> None:
        """Call it about once a second while the run goes."""
        self._running_since = self._running_since or time.monotonic()
        clock = self._node.resolve_topic_name(topics.CLOCK)
        followers = self._node.get_subscriptions_info_by_topic(clock)
        on_time = {absolute_name(each.node_namespace, each.node_name) for each in followers}
        for sender in self._senders_by_arrival():
            self._keeps_time[sender] = self._keeps_time.get(sender) or sender in on_time
        for stream in self._scenario.streams:
            self._keeps_time[stream.name] = True  # stamps put its inputs in their slots
        if survey.is_time_to_ask(self._scenario, summary.slots, self._running_since):
            self.say_who_is_missing(summary, at_the_end=False)

    def say_who_is_missing(self, summary: Summary, at_the_end: bool = True) -> None:
        """Log once why a service or a stream has had nothing. The summary has the warning."""
        figures = summary.calls | summary.streams
        for program in self._scenario.programs:
            if program.name in self._named or any(figures[program.name].values()):
                continue
            if isinstance(program, Stream):
                cause = self._describe_missing_inputs(program)
            else:
                cause = self._describe_missing_calls(program, at_the_end)
            if cause:
                self._named.add(program.name)
                self._node.get_logger().info(cause)

    def _describe_missing_inputs(self, stream: Stream) -> str:
        first = stream.inputs[0]
        silence = survey.describe_silence(
            self._node, self._on_vehicles(first.name), first.full_type
        )
        return f"no vehicle has had an input of {stream.name}: {silence}"

    def _describe_missing_calls(self, service: Service, at_the_end: bool) -> str:
        """Nothing, while a client may yet come: calls are often made by hand."""
        ours = self._on_vehicles(f"{OFFLOAD}/{service.name}")
        clients = list(survey.by_node(self._node, self._node.get_client_names_and_types_by_node))
        strays = [each for each in clients if service.full_type in each.types]
        if any(each.name in ours for each in strays) or not (strays or at_the_end):
            return ""
        nearest = survey.nearest(ours, service.full_type, clients)
        return f"no client calls {ours[0]}, or its like on another vehicle; {nearest}"

    def _senders_by_arrival(self) -> set[str]:
        """The nodes whose calls or inputs join the run whenever they happen to arrive."""
        node, services = self._node, self._scenario.offloaded()
        senders = set()
        if entries := {n for each in services for n in self._on_vehicles(f"{OFFLOAD}/{each.name}")}:
            clients = survey.by_node(node, node.get_client_names_and_types_by_node)
            senders |= {client for client, name, _ in clients if name in entries}
        for stream in self._scenario.streams:
            if self._total(stream, "unstamped"):
                for name in self._on_vehicles(stream.inputs[0].name):
                    senders.update(node.publishers_of(name))
        return senders

    def _on_vehicles(self, name: str) -> list[str]:
        vehicles = map(vehicle_name, range(self._scenario.vehicles))
        return [self._node.resolve_topic_name(f"{vehicle}/{name}") for vehicle in vehicles]

    def _hear(self, counts: StreamCounts) -> None:
        self._counts[counts.vehicle, counts.incarnation, counts.stream] = counts

    def _total(self, stream: Stream, key: str) -> int:
        return sum(getattr(c, key) for c in self._counts.values() if c.stream == stream.number)
