"""A recording's heights. What is wrong with them stops only a run in which they count."""

import numpy as np

from platoon_core.inputs.faults import first_of
from platoon_core.inputs.tables.headings import HEIGHTS, Key
from platoon_core.inputs.tables.table import Table
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError, quoted


def read_heights(table: Table, place: Key) -> tuple[Array, str]:
    """Each row's height in metres beside this coordinate, or NaN; and what is wrong with them."""
    way, car = place
    likeliest = HEIGHTS[::-1] if way == "longitude" else HEIGHTS
    roles = [role for role in likeliest if (role, car) in table.naming.sources] or likeliest
    none, faults = np.full(len(table.lines), np.nan), table.faults
    if not (role := next((each for each in roles if table.has(each, car)), "")):
        return none, ""
    try:
        table.faults = []
        heights = table.numbers(role, car)
        return heights, str(first_of(table.path, table.faults)) if table.faults else ""
    except InputError as error:
        return none, str(error)
    finally:
        table.faults = faults


def filled(times: Array, heights: Array) -> Array:
    """One vehicle's heights, bridged where they are blank; zero if they all are."""
    known = np.isfinite(heights)
    return np.interp(times, times[known], heights[known]) if known.any() else np.zeros_like(times)


def uneven(table: Table, has_heights: dict[str, bool]) -> str:
    """The complaint if only some vehicles have heights, which may be far above zero."""
    lacking = [name for name, has in has_heights.items() if not has]
    if 0 < len(lacking) < len(has_heights):
        return f"{table.path}: vehicle {quoted(lacking[0])} has no heights, though others have"
    return ""
