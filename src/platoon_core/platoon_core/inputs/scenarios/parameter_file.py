"""Our settings in a ROS parameter file, which may hold other nodes' parameters too."""

import difflib
import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import yaml

from platoon_core.inputs.scenarios.mapping import Entry, Pairs, entries_of, with_streams_flat
from platoon_core.inputs.text import file_error
from platoon_core.settings.declaration import split_list
from platoon_core.settings.groups.offloading import MAX_SERVERS
from platoon_core.settings.groups.run import MAX_VEHICLES
from platoon_core.settings.groups.streams import STREAM_PREFIX, STREAM_SETTINGS
from platoon_core.settings.names import absolute_name, server_name, vehicle_name
from platoon_core.settings.scenario import SETTINGS, is_of_a_family, lists_every_setting
from platoon_core.support.errors import quoted

_log = logging.getLogger(__name__)
_NODES = [
    *("scheduler", "channel", "mobility", "monitor"),
    *(f"{vehicle_name(index)}/vehicle" for index in range(MAX_VEHICLES)),
    *(f"{server_name(index)}/server" for index in range(MAX_SERVERS)),
]
# A dump of one of our nodes has these too.
_NOT_SETTINGS = ("qos_overrides", "start_type_description_service", "summary_file")


class Section(NamedTuple):
    """One `ros__parameters` block, and the nodes that it is for."""

    nodes: str  # such as /scheduler, /lane/** or /**/monitor
    pairs: Pairs

    @property
    def is_shared(self) -> bool:
        """Whether it may be meant for other nodes than ours."""
        return self.nodes.endswith("*")

    def nodes_in(self, namespace: str) -> list[str]:
        """Those of our nodes in a namespace that it is for."""
        wildcards = {"**": r"(/\w+)*", "*": r"/\w+"}
        parts = self.nodes.strip("/").split("/")
        pattern = "".join(wildcards.get(part) or f"/{re.escape(part)}" for part in parts)
        return [node for node in _NODES if re.fullmatch(pattern, absolute_name(namespace, node))]


def sections_of(pairs: Pairs, above: str = "") -> Iterator[Section]:
    """The sections of a ROS parameter file; none if the file has another format.

    Keys may nest, as a namespace and then a node.
    """
    for key, value in pairs:
        if isinstance(value, yaml.MappingNode):
            if key.value == "ros__parameters":
                yield Section(above or "/**", list(with_streams_flat(value.value)))
            else:
                yield from sections_of(value.value, absolute_name(above, str(key.value).strip("/")))


def own_namespace(sections: Sequence[Section]) -> str:
    """The namespace of the first of our nodes that is named, as in a `ros2 param dump`."""
    ends = ((section.nodes, f"/{node}") for section in sections for node in _NODES)
    return next((name.removesuffix(end) for name, end in ends if name.endswith(end)), "")


def settings_in(path: Path, sections: Sequence[Section], *namespaces: str) -> dict[str, Entry]:
    """The settings that these sections give to our nodes in these namespaces.

    As in ROS, the later section wins. A value for one host is named as in `max_frequency[2]`.
    """
    won: dict[str, Entry] = {}
    of_nodes: dict[tuple[str, int], Entry] = {}  # by name and namespace
    misplaced = []
    for place, nodes, section in _in_order(path, sections, namespaces):
        entries = entries_of(
            path, [pair for pair in section.pairs if _is_ours(path, section, pair[0])]
        )
        is_for_one_node = len(nodes) == 1 and not lists_every_setting(entries)  # and is no dump
        host = re.match(r"(vehicle|server)_(\d+)/", nodes[0]) if is_for_one_node else None
        for name, entry in entries.items():
            if host and name in SETTINGS and not SETTINGS[name].local:
                if _is_for_one(host[1], name, entry):
                    won[f"{name}[{host[2]}]"] = entry
                else:
                    misplaced.append((name, entry))
                continue
            own = not section.is_shared and name != "use_sim_time"
            if own and (earlier := of_nodes.setdefault((name, place), entry)).value != entry.value:
                cause = f"{name} differs from line {earlier.line}, but all nodes share it"
                raise file_error(path, entry.line, cause)
            won = {k: v for k, v in won.items() if k.partition("[")[0] != name} | {name: entry}
    for name, entry in misplaced:
        if name not in won or won[name].value != entry.value:
            cause = f"this {name} would hold for the whole run, and not for one host"
            raise file_error(path, entry.line, f"{cause}; put it under /**")
    return won


def _in_order(
    path: Path, sections: Sequence[Section], namespaces: Sequence[str]
) -> list[tuple[int, list[str], Section]]:
    """The sections that are for our nodes, each with its namespace's place and those nodes."""
    found = []
    for section in sections:
        matches = [
            (k, nodes) for k, name in enumerate(namespaces) if (nodes := section.nodes_in(name))
        ]
        if matches:
            found.append((*matches[-1], section))
        elif section.nodes_in("") and any(_is_a_setting(str(k.value)) for k, _ in section.pairs):
            _log.warning(
                "%s: as in ROS, the section for %s does not hold in %s; write /**%s",
                *(path.name, section.nodes, namespaces[-1], section.nodes),
            )
    names = [section.nodes for section in sections]  # ROS joins those of one name, at the first
    return sorted(found, key=lambda each: names.index(each[2].nodes))


def _is_for_one(kind: str, name: str, entry: Entry) -> bool:
    """Whether this is a single value of a setting that each vehicle, or each server, has."""
    has_each = SETTINGS[name].kind in ("numbers", "one or each") and name != "service_cycles"
    fits = name.startswith("server_") == (kind == "server")
    return has_each and fits and len(split_list(entry.value)) == 1


def _is_ours(path: Path, section: Section, key: yaml.Node) -> bool:
    name = str(key.value)
    if not section.is_shared:
        return name.partition(".")[0] not in _NOT_SETTINGS
    ours = _is_a_setting(name)
    if not ours and (near := difflib.get_close_matches(name, _names_like(name), 1, 0.85)):
        cause = f"{quoted(name)} is left to other nodes; did you mean '{near[0]}'?"
        _log.warning("%s", file_error(Path(path.name), key.start_mark.line + 1, cause))
    return ours


def _is_a_setting(name: str) -> bool:
    # A camera's driver may have parameters under `stream` too.
    return name in _names_like(name) or (
        is_of_a_family(name) and not name.startswith(STREAM_PREFIX)
    )


def _names_like(name: str) -> list[str]:
    """The settings, with those that a stream would have if this were one of its settings."""
    parts = name.split(".")
    own = [f"{STREAM_PREFIX}{parts[1]}.{key}" for key in STREAM_SETTINGS] if len(parts) == 3 else []
    return [*SETTINGS, *own]
