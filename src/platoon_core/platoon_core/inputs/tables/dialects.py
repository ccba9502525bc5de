"""The field's own tables, whose headings and units are known though they do not state them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from platoon_core.inputs.tables.headings import squashed


class Dialect(NamedTuple):
    """The headings and units of a well-known kind of table, such as NGSIM's.

    A table is in a dialect if it has all of its headings.
    """

    columns: dict[str, tuple[str, str]]  # role -> heading, unit
    assumption: str = ""  # what the user is told, since the file does not say it


def _ngsim(frame: str) -> Dialect:
    columns = {"time": ("Global_Time", "ms"), "vehicle": ("Vehicle_ID", "")}
    columns |= {"x": (f"{frame}_X", "ft"), "y": (f"{frame}_Y", "ft")}
    return Dialect(columns, "read as NGSIM, in feet and milliseconds")


_EPA_TIME = {"time": ("Test Time, secs", "s")}
# SUMO's CSV takes its headings from whoever comes first, and lists vehicles under them too.
_SUMO_AFTER_A_PERSON = {
    "vehicle": ("person_id", ""),
    "x": ("person_x", ""),
    "y": ("person_y", ""),
    "lane": ("person_lane", ""),
}
_DIALECTS = (
    _ngsim("Local"),
    _ngsim("Global"),
    Dialect(_EPA_TIME),
    *(Dialect({**_EPA_TIME, "speed": (f"Target Speed, {unit}", unit)}) for unit in ("mph", "kph")),
    Dialect(_SUMO_AFTER_A_PERSON),
    Dialect({"z": ("person_z", "")}),
)
_NGSIM_HEADER = "Vehicle_ID Frame_ID Total_Frames Global_Time Local_X Local_Y Global_X Global_Y"
_NGSIM_WIDTHS = 18, 24  # of its motorways, and of its streets


def dialects_of(titles: Sequence[str]) -> list[Dialect]:
    present = set(map(squashed, titles))
    return [
        dialect
        for dialect in _DIALECTS
        if all(squashed(heading) in present for heading, _ in dialect.columns.values())
    ]


def implied_header(row: Sequence[str]) -> list[str] | None:
    """NGSIM's header if this row is from one of its text files, which have none; else None.

    Their rows begin with three counts and a time of 2004 to 2007 (Peachtree's has ten digits).
    """
    if len(row) in _NGSIM_WIDTHS and re.fullmatch(r"(\d+ ){3}11\d{8}(\d{3})?", " ".join(row[:4])):
        known = _NGSIM_HEADER.split()
        return known + [f"column {number + 1}" for number in range(len(known), len(row))]
    return None
