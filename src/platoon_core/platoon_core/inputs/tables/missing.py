"""The refusal of a table that lacks a role: the headings seen, and the argument to type."""

import re
from collections.abc import Sequence

from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.tables.headings import Key, unit_of, words
from platoon_core.inputs.tables.naming import role_name
from platoon_core.inputs.tables.table import Table
from platoon_core.support.errors import InputError

_SENDERS = "veh|car|agent|track|object|actor|node|device|user|src|source"
# For each role, the likeliest pattern first.
_PATTERNS = {
    "time": (r"time|stamp", r"arriv|release|submit|epoch|clock|\bts?\b", r"frame|step|sec|date"),
    "vehicle": (rf"({_SENDERS})\w* ?(id|name|no)", r"^id$|child frame"),
    "x": (r"\bx\b|east", r"^x|x$"),
    "y": (r"\by\b|north|lateral", r"^y|(pos|coord|loc|^p)y$"),
    "longitude": (r"\blo?ng?\b|longitude",),
    "latitude": (r"\blat\b|latitude",),
    "speed": (r"speed|vel",),
    "size": (r"size", r"bytes|bits|length|data"),
}


def likely_title(table: Table, role: str) -> str | None:
    """The unused title that most likely plays a role, if any.

    The guess is good enough to offer in a message, but never to read a column by.
    """
    spelled = {title: words(title) for title in table.unused_titles()}
    for pattern in _PATTERNS.get(role, ()):
        for title, text in spelled.items():
            if re.search(pattern, text):
                return title
    return None


def require(table: Table, roles: Sequence[str], without_vehicle: str = "") -> None:
    """Raise an `InputError` if the table has no column for one of these roles.

    `without_vehicle` says what else to do if no column names the vehicle.
    """
    dated = ["time"] if table.has("date") else []
    if keys := [(role, None) for role in roles if not table.has(role) and role not in dated]:
        cause = f"no column for {' or '.join(map(role_name, keys))}"
        otherwise = without_vehicle if ("vehicle", None) in keys else ""
        raise lacking(table, [*keys, *table.doubled(roles)], cause, otherwise)


def lacking(table: Table, keys: Sequence[Key], cause: str, otherwise: str = "") -> InputError:
    def guess(key: Key) -> str:
        if table.has(*key):
            return table.source(key)
        if not (title := likely_title(table, key[0])):
            return "HEADING" if any(table.titles) else "NUMBER"
        unit = unit_of(title, key[0])
        if unit == "px":
            return f"{title} (METRES_PER_PIXEL m)"
        return title if unit in title.lower() or " " not in unit else f"{title} ({unit})"

    seen = f"The headings are {listed(table.titles)}. Name the columns"
    if not any(table.titles):
        seen = f"There is no header, and the first row is {listed(table.first_row)}. "
        seen += "Number the columns from 1"
    argument = table.naming.argument({key: guess(key) for key in keys})
    message = f"{cause}. {seen}, with any unit but SI in brackets, as in {argument}"
    return table.error(None, f"{message}; {otherwise}" if otherwise else message)
