"""What every other group builds on."""

import math
from dataclasses import KW_ONLY, dataclass

from platoon_core.settings.declaration import setting
from platoon_core.support.errors import InputError

MAX_VEHICLES = 64
MAX_SLOTS = 10**9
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
        "integer", 3000, "Length of the run, in slots. Unless given, a trace or a task list is run "
        "to its end. 0 runs until it is stopped.", bounds=(0, MAX_SLOTS))
    slot_duration: float = setting(
        "number", "1 ms", "Length of a slot, τ.", unit="s", bounds=(1e-6, 1),
        unlikely=(1, "ms"))
    seed: int = setting("integer", 0, "Seed of the tasks and the fading.", bounds=(0, 1e15))
    _: KW_ONLY
    warm_up: float = setting(
        "number", 0, "Time at the start that the summary's means leave out. It is part of slots.",
        unit="s", bounds=(0, 1e6))
    # fmt: on

    @property
    def end_slot(self) -> int:
        """The first slot that is not part of the run. Under `slots:=0` no run gets there."""
        return self.slots or _ENDLESS

    def slots_in(self, seconds: float) -> int:
        """A time in whole slots, rounded up."""
        return math.ceil(round(seconds / self.slot_duration, 6))

    def by_vehicle(self, name: str) -> tuple[float, ...]:
        """A setting that has one value or one for each vehicle, as one for each."""
        values = _as_tuple(getattr(self, name))
        return values * self.vehicles if len(values) == 1 else values

    def _check(self) -> None:
        """Each group refuses the values that do not go together."""
        if self.slots_in(self.warm_up) >= self.end_slot:
            raise InputError(
                f"warm_up: {self.warm_up:g} s leaves nothing of a run of "
                f"{self.slots * self.slot_duration:g} s; raise slots"
            )

    def _check_one_or_each(self, *names: str) -> None:
        for name in names:
            if (count := len(_as_tuple(getattr(self, name)))) not in (1, self.vehicles) and count:
                raise InputError(
                    f"{name}: {count} values for {self.vehicles} vehicles. A comma separates "
                    "values, so write decimals with a point"
                )


def _as_tuple(value: OneOrEach) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,)
