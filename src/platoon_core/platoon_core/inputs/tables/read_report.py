"""What a table was read as, and what in it may say otherwise."""

import re

from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.tables.headings import known_units, unit_in, words
from platoon_core.inputs.tables.naming import role_name
from platoon_core.inputs.tables.table import ASSUMED, Table
from platoon_core.inputs.text import log, warn
from platoon_core.support.errors import quoted

_MOST_SHOWN = 12
_MENTION = re.compile(r"(?:\bin\s|[(\[:=])\s*([\w/]+)", re.IGNORECASE)


def report_reading(table: Table) -> None:
    """Tell the user what a table was read as, and what in it was ignored.

    Call it once the table has been read.
    """
    unread = table.unread_titles()
    assumed = [key for key, unit in table.read.items() if unit.endswith(ASSUMED)]
    if unread or assumed:
        parts = [
            f"{role_name(key)} from {quoted(table.source(key))}" + (f" ({unit})" if unit else "")
            for key, unit in table.read.items()
        ]
        read = ", ".join(parts[:_MOST_SHOWN]) + (", …" if parts[_MOST_SHOWN:] else "")
        rest = f"; not read: {listed(unread)}" if unread else ""
        log.info(f"{table.path}: read {read}{rest}; see {table.naming.setting}")
    measured = [key for key, unit in table.read.items() if unit]
    if titles := [title for title in unread if re.search(r"\bunits?\b", words(title))]:
        key = next((key for key in measured if key[0] != "time"), measured[0])
        way_out = f"a column has one unit for all rows, given as in {table.with_unit(key, 'UNIT')}"
        warn(f"{table.path}: ignoring {listed(titles)}; {way_out}")
    mentioned = dict.fromkeys(map(unit_in, _MENTION.findall("\n".join(table.comments))))
    for unit in mentioned:
        if meant := next((key for key in assumed if known_units(key[0]).get(unit, 1) != 1), None):
            typed = table.with_unit(meant, unit)
            way_out = f"if it is the unit of {role_name(meant)}, give {typed}"
            warn(f"{table.path}: ignoring {quoted(unit)} in a title or comment; {way_out}")
