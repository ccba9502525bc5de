"""A YAML file of names and values. Values stay text, for each setting to read in its own way."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from platoon_core.inputs.text import decode, file_error, read_bytes
from platoon_core.settings.groups.streams import STREAM_PREFIX
from platoon_core.support.errors import InputError, quoted

MAX_BYTES = 128 * 2**10
MAX_DEPTH = 8
MAX_ALIASES = 100

Pairs = list[tuple[Any, Any]]  # the YAML nodes of keys and their values


class Entry(NamedTuple):
    """A setting's value as a file gives it, and its line there."""

    line: int
    value: str | list[str]


def plain_name(key: str) -> str:
    """A key as a setting's name: `Max Power` and `max-power` both mean max_power."""
    name = re.sub(r"[\s-]+", "_", key.strip().lower())
    if name.startswith(STREAM_PREFIX) and name.count(".") == 2:
        stream = key.split(".")[1].strip()  # it is part of a ROS name, so it stays as it is
        return f"{STREAM_PREFIX}{stream}.{name.rpartition('.')[2]}"
    return name


def read_pairs(path: Path) -> Pairs:
    text = decode(path, read_bytes(path, MAX_BYTES)).replace("\t", " ").replace("\xa0", " ")
    try:
        _check_size(path, text)
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise file_error(path, line, f"bad YAML: {error.problem}") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise file_error(path, line, "bad YAML: a character that is not allowed") from None
    if root is None:
        return []
    if not isinstance(root, yaml.MappingNode):
        raise file_error(path, root.start_mark.line + 1, "expected lines of `name: value`")
    return list(root.value)


def entries_of(path: Path, pairs: Pairs) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    lines: dict[str, int] = {}
    for key, node in with_streams_flat(pairs):
        line = key.start_mark.line + 1
        name, unit = _split_unit(_text(path, line, key))
        if name in lines:
            raise file_error(path, line, f"{quoted(name)} is given twice; see line {lines[name]}")
        lines[name] = line
        if isinstance(node, yaml.MappingNode) and name.endswith(("_columns", "_parameters")):
            typed = ",".join(
                f"{_text(path, line, k)}={_text(path, line, v)}" for k, v in node.value
            )
            form = json.dumps(typed, ensure_ascii=False)
            raise file_error(path, line, f"settings are not nested; write {name}: {form}")
        if isinstance(node, yaml.SequenceNode):
            entries[name] = Entry(line, [_text(path, line, item) + unit for item in node.value])
        elif (value := _text(path, line, node)) not in ("", "~", "null") or node.style:
            entries[name] = Entry(line, (value if node.style else value.rstrip(",; ")) + unit)
    return entries


def with_streams_flat(pairs: Pairs) -> Iterator[tuple[Any, Any]]:
    """The pairs, with what is nested under `stream` as `stream.NAME.inputs` and so on."""
    for key, node in pairs:
        name = f"{key.value}."
        if not name.lower().startswith(STREAM_PREFIX):
            yield key, node
        elif isinstance(node, yaml.MappingNode) and name.count(".") < 3:
            inner = [(_scalar(f"{name}{each.value}", each), value) for each, value in node.value]
            yield from with_streams_flat(inner)
        else:
            yield key, _as_topics(node)


def _as_topics(node: yaml.Node) -> yaml.Node:
    """A list of `topic:type`, where a blank after the colon has made YAML read mappings."""
    if isinstance(node, yaml.ScalarNode):
        return node
    items: list[yaml.Node] = []
    for item in node.value if isinstance(node, yaml.SequenceNode) else [node]:
        if isinstance(item, yaml.MappingNode):
            items += [_scalar(f"{name.value}:{kind.value}", name) for name, kind in item.value]
        else:
            items.append(item)
    return yaml.SequenceNode(node.tag, items)


def _scalar(text: str, where: yaml.Node) -> yaml.ScalarNode:
    return yaml.ScalarNode(where.tag, text, where.start_mark)


def _check_size(path: Path, text: str) -> None:
    depth = aliases = 0
    for event in yaml.parse(text, Loader=yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        if depth > MAX_DEPTH or aliases > MAX_ALIASES:
            cause = f"over {MAX_DEPTH} levels of nesting, or over {MAX_ALIASES} aliases"
            raise file_error(path, event.start_mark.line + 1 if event.start_mark else None, cause)


def _text(path: Path, line: int, node: yaml.Node) -> str:
    if not isinstance(node, yaml.ScalarNode):
        raise file_error(path, line, "expected a value or a flat list; settings are not nested")
    return str(node.value)


def _split_unit(key: str) -> tuple[str, str]:
    """A key's name, and the unit to add to its value. `speed (km/h): 60` means `speed: 60 km/h`."""
    match = re.fullmatch(r"([^(\[]*)[(\[]([^(\[]*)[)\]]", key)
    return (plain_name(match[1]), f" {match[2]}") if match else (plain_name(key), "")
