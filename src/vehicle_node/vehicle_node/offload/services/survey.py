"""Says where a service's servers are, for a user whose call has found none."""

import contextlib
import time
from collections.abc import Iterator

from rclpy.node import Node, NodeNameNonExistentError

from platoon_core.settings.groups.services import OFFLOAD, Service

_MOST_NAMED = 5
_FRESH_SECONDS = 1.0  # many calls may be abandoned at once, and the graph is slow to read


class Survey:
    """Looks in the ROS graph for a service's servers, for a user whose call has found none."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._servers: list[tuple[str, list[str]]] = []
        self._read_at = -_FRESH_SECONDS

    def describe(self, service: Service) -> str:
        if time.monotonic() - self._read_at >= _FRESH_SECONDS:
            self._servers, self._read_at = sorted(self._read_graph()), time.monotonic()
        wanted = f"{service.package}/srv/{service.type}"
        similar = [
            name if wanted in types else f"{name} (a {types[0]})"
            for name, types in self._servers
            if (name.endswith(f"/{service.name}") or wanted in types) and f"/{OFFLOAD}/" not in name
        ]
        ours = f"{self._node.get_namespace()}/{service.name}"
        found = ", ".join(similar[:_MOST_NAMED]) or "nothing like it"
        return f"ours would be {ours}, and the graph has {found}"

    def _read_graph(self) -> Iterator[tuple[str, list[str]]]:
        """The name and types of each service that has a server.

        They are read node by node, since the list of all services has those that only a client
        names.
        """
        for name, namespace in self._node.get_node_names_and_namespaces():
            with contextlib.suppress(NodeNameNonExistentError, RuntimeError):  # it has just left
                yield from self._node.get_service_names_and_types_by_node(name, namespace)
