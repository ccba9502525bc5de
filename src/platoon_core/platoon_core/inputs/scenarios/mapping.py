"""A YAML file of names and values. Values stay text, for each setting to read in its own way."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from platoon_core.inputs.text import decode, file_error, read_bytes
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
    return re.sub(r"[\s-]+", "_", key.strip().lower())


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
    for key, node in pairs:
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
