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
from platoon_core.settings.groups.offloading import MAX_SERVERS
from platoon_core.settings.groups.run import MAX_VEHICLES
from platoon_core.settings.groups.streams import STREAM_PREFIX, STREAM_SETTINGS
from platoon_core.settings.names import absolute_name, server_name, vehicle_name
from platoon_core.settings.scenario import SETTINGS, is_of_a_family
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

    def applies_in(self, namespace: str) -> bool:
        wildcards = {"**": r"(/\w+)*", "*": r"/\w+"}
        parts = self.nodes.strip("/").split("/")
        pattern = "".join(wildcards.get(part) or f"/{re.escape(part)}" for part in parts)
        return any(re.fullmatch(pattern, absolute_name(namespace, node)) for node in _NODES)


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

    A run has one scenario, so a setting for any of its nodes is for all of them.

    A node's own section wins over a wildcard's, unlike in ROS. Then a later namespace wins.
    """
    ranked: dict[tuple[bool, int], dict[str, Entry]] = {}
    for section in sections:
        places = [place for place, name in enumerate(namespaces) if section.applies_in(name)]
        if not places:
            if section.applies_in("") and any(
                _is_a_setting(str(k.value)) for k, _ in section.pairs
            ):
                _log.warning(
                    "%s: as in ROS, the section for %s does not hold in %s; write /**%s",
                    *(path, section.nodes, namespaces[-1], section.nodes),
                )
            continue
        entries = ranked.setdefault((not section.is_shared, places[-1]), {})
        ours = [(key, value) for key, value in section.pairs if _is_ours(path, section, key)]
        for name, entry in entries_of(path, ours).items():
            earlier, entries[name] = entries.get(name, entry), entry
            if earlier.value != entry.value and not section.is_shared and name != "use_sim_time":
                cause = f"{name} differs from line {earlier.line}, but all nodes share it"
                raise file_error(path, entry.line, cause)
    won = {name: entry for rank in sorted(ranked) for name, entry in ranked[rank].items()}
    for name, entry in ranked.get((False, len(namespaces) - 1), {}).items():
        if entry.line > won[name].line and entry.value != won[name].value:
            cause = f"ROS would let this {name} win, as the later; we take the node's own, from"
            way_out = f"line {won[name].line}. Put the wildcard's section first, and both agree"
            _log.warning("%s", file_error(path, entry.line, f"{cause} {way_out}"))
    return won


def _is_ours(path: Path, section: Section, key: yaml.Node) -> bool:
    name = str(key.value)
    if not section.is_shared:
        return name.partition(".")[0] not in _NOT_SETTINGS
    ours = _is_a_setting(name)
    if not ours and (near := difflib.get_close_matches(name, _names_like(name), 1, 0.85)):
        cause = f"{quoted(name)} is left to other nodes; did you mean '{near[0]}'?"
        _log.warning("%s", file_error(path, key.start_mark.line + 1, cause))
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
