"""Says where a service's servers are, for a user whose call has found none."""

import time

from platoon_core.settings.groups.services import Service
from platoon_ros.node import RunNode
from platoon_ros.survey import Found, by_node

_MOST_NAMED = 5
_FRESH_SECONDS = 1.0  # many calls may be abandoned at once, and the graph is slow to read


class Survey:
    """Looks in the ROS graph for a service's servers, for a user whose call has found none."""

    def __init__(self, node: RunNode) -> None:
        self._node = node
        self._servers: list[Found] = []
        self._read_at = -_FRESH_SECONDS

    def describe(self, service: Service) -> str:
        if time.monotonic() - self._read_at >= _FRESH_SECONDS:
            servers = by_node(self._node, self._node.get_service_names_and_types_by_node)
            self._servers, self._read_at = sorted(servers, key=lambda s: s.name), time.monotonic()
        wanted = service.full_type
        similar = [
            name if wanted in types else f"{name} (a {types[0]})"
            for _, name, types in self._servers
            if name.endswith(f"/{service.name}") or wanted in types
        ]
        ours = f"{self._node.get_namespace()}/{service.name}"
        found = ", ".join(similar[:_MOST_NAMED]) or "nothing like it"
        text = f"ours would be {ours}, and the graph has {found}"
        if fitting := [each for each in self._servers if wanted in each.types]:
            node, name, _ = max(fitting, key=lambda each: each.name.endswith(f"/{service.name}"))
            text += f". To use {name}, start {node} with -r {name}:={ours}"
        return text
