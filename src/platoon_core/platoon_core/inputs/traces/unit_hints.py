"""What to type if a recording's positions turn out to be in another unit."""

from collections.abc import Mapping
from typing import NamedTuple

from platoon_core.inputs.tables.headings import Key
from platoon_core.inputs.tables.naming import Naming


class UnitHints(NamedTuple):
    """Advice on what to type if a recording's positions turn out to be in another unit."""

    naming: Naming
    sources: Mapping[Key, str]  # the columns that the positions were read from

    @property
    def geographic(self) -> bool:
        return any(role == "longitude" for role, _ in self.sources)

    @property
    def if_too_small(self) -> str:
        if self.geographic:
            return f"If the file is in radians, give {self._argument('rad')}"
        in_km = f"another unit goes in brackets, as in {self._argument('km')}"
        if not any(role == "y" for role, _ in self.sources):
            return f"The file was read in metres; {in_km}"
        in_degrees = self._argument("deg", x="longitude", y="latitude")
        return f"If the file is in degrees, give {in_degrees}; {in_km}"

    @property
    def if_too_large(self) -> str:
        if self.geographic:
            in_metres = self._argument("m", longitude="x", latitude="y")
            scaled = f"if in scaled degrees, the scale, as in {self._argument('1e-7 deg')}"
            return f"If the file is in metres, give {in_metres}; {scaled}"
        return f"If the file is in another unit, name it, as in {self._argument('mm')}"

    def _argument(self, unit: str, **new_roles: str) -> str:
        return self.naming.argument(
            {
                (new_roles.get(role, role), car): f"{source} ({unit})"
                for (role, car), source in self.sources.items()
            }
        )
