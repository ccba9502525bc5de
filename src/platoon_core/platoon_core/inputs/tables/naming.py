"""The settings `trace_columns` and `task_columns`: `time=Global_Time (ms),vehicle=2,x=Local_X`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from platoon_core.inputs.tables.headings import (
    DETAILS,
    HEIGHTS,
    PLACES,
    Key,
    squashed,
    understand,
    way_of,
)
from platoon_core.support.errors import InputError, quoted

_ROLES = {
    "trace_columns": ("time", "date", "vehicle", "speed", *PLACES, *HEIGHTS),
    "task_columns": ("time", "date", "vehicle", "size", *DETAILS),
}
_SHORT = {"latitude": "lat", "longitude": "lon", "altitude": "alt"}
_BEFORE_A_ROLE = re.compile(r"[,;](?=\s*\w+\s*=)")  # other commas belong to a heading
_WITH_UNIT = re.compile(r"(.*\S)\s*[(\[]([^(\[]*)[)\]]")
_ALWAYS = re.compile(r"always\s+(\S.*)", re.IGNORECASE)
_NUMBER = re.compile(r"[0-9]{1,9}")


@dataclass(frozen=True)
class Naming:
    """The columns that the user has named.

    Each named role has a heading or a column's number, and perhaps a unit.
    """

    setting: str
    sources: Mapping[Key, str]

    @property
    def only_vehicle(self) -> str:
        """The vehicle that `vehicle=always 3` gives every row to, if any."""
        match = _ALWAYS.fullmatch(self.sources.get(("vehicle", None), ""))
        return match[1] if match else ""

    @property
    def columns(self) -> dict[Key, str]:
        """The sources that are columns."""
        constant = ("vehicle", None) if self.only_vehicle else None
        return {key: source for key, source in self.sources.items() if key != constant}

    @property
    def headings(self) -> list[str]:
        """The sources that only a header can settle."""
        sources = self.columns.values()
        return [source for source in sources if not _NUMBER.fullmatch(split_unit(source)[0])]

    def argument(self, changes: Mapping[Key, str]) -> str:
        """What to type for this naming with some changes, less other ways to place vehicles."""
        moved = {role for changed, _ in changes if changed in PLACES for role in way_of(changed)}
        stale = set(PLACES) - moved if moved else set()
        kept = {key: text for key, text in self.sources.items() if key[0] not in stale}
        pairs = (f"{role_name(key)}={source}" for key, source in {**kept, **changes}.items())
        return f'{self.setting}:="{",".join(pairs)}"'


def parse_naming(setting: str, text: str) -> Naming:
    sources: dict[Key, str] = {}
    for pair in _BEFORE_A_ROLE.split(text.strip(" ,;")) if text.strip() else ():
        name, _, source = (part.strip() for part in pair.partition("="))
        heading = understand(name)
        if not source:
            raise InputError(f"{setting}: expected role=heading or role=number, not {quoted(pair)}")
        if not heading or heading.role not in _ROLES[setting]:
            roles = ", ".join(role_name((role, None)) for role in _ROLES[setting])
            raise InputError(f"{setting}: {quoted(name)} is not a role; use {roles}")
        if heading.unit:
            raise InputError(f"{setting}: in {quoted(pair)}, put the unit last, in brackets")
        if heading.car is not None and heading.role not in (*PLACES, *HEIGHTS):
            raise InputError(f"{setting}: only positions are numbered, not {quoted(name)}")
        if (heading.role, heading.car) in sources:
            raise InputError(f"{setting}: {quoted(name)} is given twice")
        sources[heading.role, heading.car] = source
    return Naming(setting, sources)


def role_name(key: Key) -> str:
    role, car = key
    return _SHORT.get(role, role) + ("" if car is None else str(car))


def split_unit(source: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(source)
    return (match[1], match[2]) if match else (source, "")


def locate(source: str, titles: Sequence[str]) -> tuple[list[int], str]:
    """The columns that a source may mean, and the unit that it adds to their heading."""
    name, unit = split_unit(source)
    if _NUMBER.fullmatch(name):
        return [int(name) - 1] * (1 <= int(name) <= len(titles)), unit
    if source in titles:
        name, unit = source, ""
    for spelling in (str, squashed, lambda title: squashed(split_unit(title)[0])):
        wanted = name if spelling is str else squashed(name)
        if found := [index for index, title in enumerate(titles) if spelling(title) == wanted]:
            return found, unit
    return [], unit
