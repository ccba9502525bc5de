"""Which column plays which role: as the user says, else by its heading, else by its dialect."""

from collections.abc import Sequence
from typing import NamedTuple

from platoon_core.inputs.tables.dialects import dialects_of
from platoon_core.inputs.tables.headings import PLACES, Key, squashed, understand, unit_in, unit_of
from platoon_core.inputs.tables.naming import Naming, locate, split_unit
from platoon_core.support.errors import quoted, suggestion

_MOST_LISTED = 40


class Column(NamedTuple):
    """Where a role's column is in a table, and which unit it is in."""

    place: int  # in a row, from 0
    unit: str
    typed_unit: bool = False  # by the user, so that nothing in the file overrides it
    rival: int | None = None  # a later column that claims the role
    assumption: str = ""


def find_columns(titles: Sequence[str], naming: Naming) -> dict[Key, Column]:
    """The column for each role: as the user names it, else by its heading, else by the dialect.

    A `ValueError` says which of the user's names is not among the titles.
    """
    found = _by_heading(titles)
    placed = any(role in PLACES for role, _ in found)
    implied = _by_dialect(titles)
    for key, column in implied:
        if not (placed and key[0] in PLACES):
            found.setdefault(key, column)
    implied_units = {(_kind(key), column.place): column.unit for key, column in implied}
    named = {}
    for key, source in naming.columns.items():
        place, unit = _located(source, titles, naming)
        stated = implied_units.get((_kind(key), place)) or unit_of(titles[place], key[0])
        named[key] = Column(place, unit_in(unit) or stated, typed_unit=bool(unit))
    taken = {column.place for column in named.values()}
    kept = {k: c for k, c in found.items() if c.place not in taken and not _displaced(k, naming)}
    for car in [car for role, car in kept if role == "z" and ("x", car) in kept | named]:
        if not (y := (kept | named).get(("y", car))):
            del kept["z", car]  # which may be the ground's second axis, as in Unity
        elif titles[y.place + 1 :][:1] == [titles[kept["z", car].place]]:
            kept["z", car] = Column(y.place + 1, kept["z", car].unit)  # of several, the one by y
    return kept | named


def listed(titles: Sequence[str]) -> str:
    shown = [quoted(title) for title in titles if title]
    return ", ".join(shown[:_MOST_LISTED]) + (", …" if shown[_MOST_LISTED:] else "")


def _by_heading(titles: Sequence[str]) -> dict[Key, Column]:
    headings = {place: found for place, title in enumerate(titles) if (found := understand(title))}
    plain = {(heading.role, heading.car) for heading in headings.values() if not heading.vague}
    columns: dict[Key, Column] = {}
    for place, heading in headings.items():
        key = heading.role, heading.car
        if not (heading.vague and key in plain):
            first = columns.get(key)
            columns[key] = first._replace(rival=place) if first else Column(place, heading.unit)
    return columns


def _by_dialect(titles: Sequence[str]) -> list[tuple[Key, Column]]:
    places = {squashed(title): place for place, title in enumerate(titles)}
    return [
        ((role, None), Column(places[squashed(heading)], unit, assumption=dialect.assumption))
        for dialect in dialects_of(titles)
        for role, (heading, unit) in dialect.columns.items()
    ]


def _located(source: str, titles: Sequence[str], naming: Naming) -> tuple[int, str]:
    places, unit = locate(source, titles)
    name = split_unit(source)[0]
    if len(places) > 1:
        numbers = " or ".join(str(place + 1) for place in places)
        raise ValueError(f"{naming.setting}: {quoted(name)} may be column {numbers}; give a number")
    if not places:
        among = f"among {listed(titles)}{suggestion(name, titles)}"
        if source not in naming.headings or not any(titles):
            among = f"among those numbered 1 to {len(titles)}"
        raise ValueError(f"{naming.setting}: no column {quoted(name)} {among}")
    return places[0], unit


def _kind(key: Key) -> str:
    return "length" if key[0] in ("x", "y", "position") else key[0]


def _displaced(key: Key, naming: Naming) -> bool:
    """Whether the user's naming rules out a column that was found by its heading or dialect.

    Naming one way to place the vehicles rules out the others that the table offers.
    """

    def way(role: str, car: int | None) -> tuple[str, bool]:
        return {"y": "x", "latitude": "longitude"}.get(role, role), car is None

    if key == ("vehicle", None) and naming.only_vehicle:
        return True
    if ways := {way(*named) for named in naming.sources if named[0] in PLACES}:
        return key[0] == "speed" or (key[0] in PLACES and way(*key) not in ways)
    profile = ("speed", None) in naming.sources and ("vehicle", None) not in naming.sources
    return profile and key[0] in ("vehicle", *PLACES)
