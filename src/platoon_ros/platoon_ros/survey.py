"""What the ROS graph has, for a user whose node or camera we do not find where we look."""

import contextlib
import difflib
import itertools
import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from rclpy.node import NodeNameNonExistentError

from platoon_core.settings.groups.services import LARGE_MESSAGE_ADVICE, OFFLOAD
from platoon_core.settings.names import absolute_name
from platoon_core.settings.scenario import Scenario
from platoon_ros import topics
from platoon_ros.node import RunNode

_SECONDS_BEFORE_ASKING = 5.0  # of wall time
_SHORTEST_RUN = 0.5  # simulated seconds; a slow run may not have reached a camera's first frame
_SINGLE_NODES = "scheduler", "channel", "mobility", "monitor"
_HOST_NODE = re.compile(r".*/(vehicle_\d+/vehicle|server_\d+/server)")
_VEHICLE = re.compile(r"/vehicle_\d+/")


class Found(NamedTuple):
    """A topic or a service that one of the user's nodes has."""

    node: str
    name: str
    types: list[str]


def is_time_to_ask(scenario: Scenario, slot: int, silent_since: float) -> bool:
    """Whether a topic that has been silent since this monotonic time is worth a warning."""
    periods = (2 / stream.rate for stream in scenario.streams if stream.rate)
    far_enough = slot * scenario.slot_duration >= max([_SHORTEST_RUN, *periods])
    return far_enough and time.monotonic() - silent_since > _SECONDS_BEFORE_ASKING


def by_node(node: RunNode, read: Callable[[str, str], Any]) -> Iterator[Found]:
    """All that `read` finds in the user's nodes.

    `read` is a method such as `node.get_client_names_and_types_by_node`. The graph's own lists do
    not tell a server from a client, or a publisher from a subscriber.
    """
    ours = {node.resolve_topic_name(node.in_run(name)) for name in _SINGLE_NODES}
    for name, namespace in node.get_node_names_and_namespaces():
        full_name = absolute_name(namespace, name)
        if not (full_name in ours or _HOST_NODE.fullmatch(full_name)):
            with contextlib.suppress(NodeNameNonExistentError, RuntimeError):  # it has just left
                yield from (Found(full_name, *each) for each in read(name, namespace))


def nearest(wanted: Sequence[str], kind: str, found: Iterable[Found]) -> str:
    """Of the names `found`, the one most like any of those `wanted`, as the end of a sentence."""
    ending = "/" + wanted[0].rpartition("/")[2]
    alike = sorted(each for each in found if kind in each.types or each.name.endswith(ending))
    if not alike:
        return f"none of your nodes has a {kind}"
    pairs = itertools.product(alike, wanted)
    (owner, name, types), ours = max(pairs, key=lambda pair: _likeness(pair[0], pair[1], kind))
    if kind not in types:
        return f"the nearest is {name}, but that is a {types[0]} and not a {kind}"
    remedy = f"-r {name}:={ours}"
    relative = name.removeprefix(owner.rpartition("/")[0])
    if ours.endswith(relative) and f"/{OFFLOAD}/" not in ours:
        remedy += f", or move all its relative names with -r __ns:={ours.removesuffix(relative)}"
    return f"the nearest is {name}; if that is meant, start {owner} with {remedy}"


def _likeness(found: Found, ours: str, kind: str) -> tuple[bool, bool, float]:
    """Whether it is not another vehicle's, whether it fits, and then how alike its name is."""
    could_be_ours = _VEHICLE.findall(found.name) in ([], _VEHICLE.findall(ours))
    fits = kind in found.types or found.name == ours
    return could_be_ours, fits, difflib.SequenceMatcher(None, ours, found.name).ratio()


def nearest_topic(node: RunNode, wanted: Sequence[str], kind: str, published: bool) -> str:
    """The same for a topic that should be `published`, or else subscribed to."""
    subscribed = node.get_subscriber_names_and_types_by_node
    read = node.get_publisher_names_and_types_by_node if published else subscribed
    return nearest(wanted, kind, by_node(node, read))


def describe_silence(node: RunNode, names: Sequence[str], kind: str) -> str:
    """Why nothing may have come on any of these topics, on which we listen."""
    for name in names:
        if any(each.topic_type == kind for each in node.get_publishers_info_by_topic(name)):
            hint = _stopped_clock(node, node.publishers_of(name)) or LARGE_MESSAGE_ADVICE
            return f"nothing has come on {name}, although it has a publisher. {hint}"
    listened = " to ".join(dict.fromkeys([names[0], names[-1]]))
    hint = nearest_topic(node, names, kind, published=True)
    return f"nothing has come on {listened}, on which we listen; {hint}"


def _stopped_clock(node: RunNode, publishers: Sequence[str]) -> str:
    """A remedy, if one of these nodes follows a clock that nobody publishes."""
    ours = node.resolve_topic_name(node.in_run(topics.CLOCK))
    for owner, name, types in by_node(node, node.get_subscriber_names_and_types_by_node):
        follows_a_clock = owner in publishers and "rosgraph_msgs/msg/Clock" in types
        if follows_a_clock and name != ours and not node.count_publishers(name):
            return f"{owner} waits for a time on {name}; start it with -r {name}:={ours}"
    return ""
