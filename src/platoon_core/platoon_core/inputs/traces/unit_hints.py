"""What to type if a recording's positions turn out to be in another unit."""

from typing import NamedTuple

from platoon_core.inputs.tables.headings import Key
from platoon_core.inputs.tables.table import Table


class UnitHints(NamedTuple):
    """Advice on what to type if a recording's positions turn out to be in another unit."""

    geographic: bool
    if_too_small: str
    if_too_large: str


def hints_for(table: Table, keys: list[Key]) -> UnitHints:
    def argument(unit: str, **new_roles: str) -> str:
        typed = {(new_roles.get(k[0], k[0]), k[1]): f"{table.source(k)} ({unit})" for k in keys}
        return table.naming.argument(typed)

    if keys[0][0] == "longitude":
        in_metres = f"If the file is in metres, give {argument('m', longitude='x', latitude='y')}"
        large = f"{in_metres}; if in scaled degrees, the scale, as in {argument('1e-7 deg')}"
        return UnitHints(True, f"If the file is in radians, give {argument('rad')}", large)
    small = "The file was read in metres"
    if any(role == "y" for role, _ in keys):
        small = f"If the file is in degrees, give {argument('deg', x='longitude', y='latitude')}"
    small += f"; another unit goes in brackets, as in {argument('km')}"
    return UnitHints(
        False, small, f"If the file is in another unit, name it, as in {argument('mm')}"
    )
