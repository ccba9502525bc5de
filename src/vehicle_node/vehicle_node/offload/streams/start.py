"""What slot 0 waits for, so that a fast run is not over before the user's nodes are up."""

import math
import time

from platoon_core.settings.groups.streams import Stream
from platoon_ros import topics
from platoon_ros.member import Member
from vehicle_node.offload.streams.inlet import Inlet
from vehicle_node.offload.streams.user_node import STARTING_SECONDS, UserNode


class Start:
    """One vehicle's wait for a stream's camera and node. `first` is None if a stream feeds it."""

    def __init__(
        self, node: Member, stream: Stream, first: Inlet | None, user_node: UserNode
    ) -> None:
        self._node, self._first, self._user_node = node, first, user_node
        self._name = f"{node.get_namespace()}/{stream.name}"
        names = stream.inputs[0].name, stream.inner(stream.outputs[0])
        vehicles = range(node.scenario.vehicles)
        self._signs = [node.in_run(topics.of_vehicle(k, name)) for k in vehicles for name in names]
        self._until = time.monotonic() + STARTING_SECONDS
        self._first_sign_at = math.inf

    def awaited(self) -> str:
        now, first, user_node = time.monotonic(), self._first, self._user_node
        if not (user_node.is_there or (first and first.publishers)):
            # This vehicle may have no such stream, so it waits only for the others to show theirs.
            if self._first_sign_at > now and any(map(self._node.count_publishers, self._signs)):
                self._first_sign_at = now
            until = min(self._until, self._first_sign_at + 2 * topics.DISCOVERY_SECONDS)
            return f"nodes for {self._name}" if now < until else ""
        if user_node.is_coming():
            return f"the node in {self._name}"
        if first and not first.publishers and now < self._until:
            return f"a publisher of {first.name}"
        return ""
