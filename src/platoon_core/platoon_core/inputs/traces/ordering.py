"""The order of a recording's vehicles, and of each one's rows."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from platoon_core.support.arrays import Array

Rows = NDArray[np.intp]

_NUMBERED = re.compile(r"(.*\D|)(\d{1,18})")


def vehicles_in_order(names: Sequence[str]) -> list[str]:
    """The vehicles' names in the platoon's order.

    They go by their numbers if they differ in nothing else, and otherwise as they appear. SUMO
    lists a flow's `f.10` before `f.2`, so each such family is put right among its places.
    """
    families: dict[str, dict[int, int]] = {}  # stem -> place among the names -> number
    for place, name in enumerate(names):
        if match := _NUMBERED.fullmatch(name):
            families.setdefault(match[1], {})[place] = int(match[2])
    ordered = list(names)
    for stem, numbers in families.items():
        members = [names[place] for place in numbers]
        everyone = len(members) == len(names) and not re.search(r"\d", stem)
        if everyone or stem.endswith(".") or members == sorted(members):
            for place, source in zip(
                numbers, sorted(numbers, key=numbers.__getitem__), strict=True
            ):
                ordered[place] = names[source]
    return ordered


def rows_in_order(
    rows_of: Mapping[str, Rows], times: Array, places: Array, frames: Array | None
) -> dict[str, Rows]:
    """Sort rows that are merely shuffled, and leave a clock that jumps back to be refused.

    A frame counter tells the two apart. Without one the paths do: sorting by time straightens
    shuffled rows, but sends a vehicle back and forth where the clock was wrong.
    """
    mixed = {name: rows for name, rows in rows_of.items() if (np.diff(times[rows]) < 0).any()}
    key = times if frames is None else frames
    ordered = {name: rows[np.argsort(key[rows], kind="stable")] for name, rows in mixed.items()}
    before, after = (sum(_length(places[r]) for r in each.values()) for each in (mixed, ordered))
    newest_first = before > 0 and all((np.diff(times[rows]) < 0).all() for rows in mixed.values())
    shuffled = frames is not None or newest_first or after < before * (1 - 1e-9)
    return {**rows_of, **(ordered if shuffled else {})}


def _length(path: Array) -> float:
    known = path[np.isfinite(path).all(axis=1)]
    return float(np.hypot(*np.diff(known, axis=0).T).sum())
