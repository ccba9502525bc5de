"""What every other group builds on."""

from dataclasses import dataclass

from platoon_core.settings.declaration import setting
from platoon_core.support.errors import InputError

MAX_VEHICLES = 64
OneOrEach = float | tuple[float, ...]
_ENDLESS = 2**62


@dataclass(frozen=True)
class Run:
    """The run"""

    # fmt: off
    vehicles: int = setting(
        "integer", 8, "Number of vehicles. Unless given, a trace with positions sets it.",
        bounds=(1, MAX_VEHICLES))
    slots: int = setting(
        "integer", 3000, "Length of the run, in slots. 0 runs until it is stopped, or to the end "
        "of a trace.", bounds=(0, 1e9))
    slot_duration: float = setting(
        "number", "1 ms", "Length of a slot, τ.", unit="s", bounds=(1e-6, 1))
    seed: int = setting("integer", 0, "Seed of the tasks and the fading.", bounds=(0, 1e15))
    # fmt: on

    @property
    def end_slot(self) -> int:
        """The first slot that is not part of the run. Under `slots:=0` no run gets there."""
        return self.slots or _ENDLESS

    def by_vehicle(self, name: str) -> tuple[float, ...]:
        """A setting that has one value or one for each vehicle, as one for each."""
        values = _as_tuple(getattr(self, name))
        return values * self.vehicles if len(values) == 1 else values

    def _check(self) -> None:
        """Each group refuses the values that do not go together."""

    def _check_one_or_each(self, *names: str) -> None:
        for name in names:
            if (count := len(_as_tuple(getattr(self, name)))) not in (1, self.vehicles):
                raise InputError(f"{name}: {count} values for {self.vehicles} vehicles")


def _as_tuple(value: OneOrEach) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,)
