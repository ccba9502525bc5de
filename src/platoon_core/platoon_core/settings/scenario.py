"""Every setting of a run. The defaults are the paper's Table II."""

import dataclasses
import math
import statistics
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from platoon_core.settings.declaration import NO_LIMIT, Setting
from platoon_core.settings.groups.offloading import Pieces, Servers
from platoon_core.settings.groups.operation import Graph, Output
from platoon_core.settings.groups.positions import Positions
from platoon_core.settings.groups.radio import Radio
from platoon_core.settings.groups.run import Run
from platoon_core.settings.groups.scheduling import Scheduling
from platoon_core.settings.groups.services import Services
from platoon_core.settings.groups.streams import STREAM_PREFIX, Streams, stream_value
from platoon_core.settings.groups.workload import Workload
from platoon_core.support.errors import InputError, quoted, suggestion


@dataclass(frozen=True)
class Scenario(
    Graph, Output, Positions, Radio, Streams, Services, Pieces, Servers, Workload, Scheduling, Run
):
    """A checked set of settings, in SI units. `load_scenario` also reads the files it names."""

    # Those that came up while it was loaded.
    warnings: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    # By owner, of the tasks that stand in for a list's in a pilot. The processors keep their own.
    pilot_cycles_per_bit: tuple[float, ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        for name, declared in SETTINGS.items():
            object.__setattr__(self, name, declared.parse(name, getattr(self, name)))
        self._check()
        self.truck_indices()
        if self.solver == "sca" and self.max_spectral_efficiency:
            raise InputError(
                "max_spectral_efficiency: the paper's method, sca, knows no such cap. "
                "Set it to 0, or use solver:=fast or solver:=conic"
            )

    def by_host(self, name: str) -> tuple[float, ...]:
        """The vehicles' values of a setting, and then the servers'."""
        if name == "energy_coefficient":
            return self._energy_coefficients()
        vehicles = self.by_vehicle(name)
        if name == "max_frequency":
            return vehicles + self.by_server("server_frequency")
        own = {"arrival_rate": 0.0, "energy_budget": math.inf, "max_power": max(vehicles)}
        return vehicles + (own.get(name, statistics.fmean(vehicles)),) * self.servers

    def _energy_coefficients(self) -> tuple[float, ...]:
        """[host] ξ, as it is given or from the power at the highest frequency:  P = ξ f³."""

        def of(powers: tuple[float, ...], frequencies: tuple[float, ...]) -> tuple[float, ...]:
            return tuple(power / f**3 for power, f in zip(powers, frequencies, strict=False))

        vehicles = of(self.by_vehicle("processor_power"), self.by_vehicle("max_frequency"))
        servers = of(self.by_server("server_power"), self.by_server("server_frequency"))
        return (vehicles or self.by_vehicle("energy_coefficient")) + (
            self.by_server("server_energy_coefficient") or servers
        )

    def truck_indices(self) -> list[int]:
        """The indices of the vehicles that are trucks.

        An id in `vehicle_ids` wins over an index.
        """
        known = {str(index): index for index in range(self.vehicles)}
        known |= {name: index for index, name in enumerate(self.vehicle_ids)}
        if unknown := [name for name in self.trucks if name not in known]:
            last = self.vehicles - 1
            raise InputError(
                f"trucks: {quoted(unknown[0])} is neither 0 to {last} nor a vehicle's id"
            )
        return [known[name] for name in self.trucks]

    def as_parameters(self) -> dict[str, object]:
        """Every setting as a ROS parameter. Lists become text, since ROS has no empty list."""
        values = {name: _plain(getattr(self, name)) for name in SETTINGS}
        return {k: ",".join(map(str, v)) if isinstance(v, list) else v for k, v in values.items()}

    def shared_settings(self) -> dict[str, object]:
        """The settings that decide the result, as plain values."""
        return {name: _plain(getattr(self, name)) for name in SETTINGS if not SETTINGS[name].local}

    def changed_settings(self) -> dict[str, Any]:
        """The settings that differ from those of a run with no arguments."""
        return {k: getattr(self, k) for k in SETTINGS if getattr(self, k) != getattr(_PAPER, k)}


def _plain(value: object) -> object:
    """A value that JSON, YAML and ROS can all hold."""
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return NO_LIMIT if value == math.inf else value


SETTINGS: dict[str, Setting] = {
    each.name: each.metadata["setting"] for each in dataclasses.fields(Scenario) if each.metadata
}
_PAPER = Scenario()

# Each group's title, and the names of its settings.
GROUPS = {
    str(group.__doc__): [name for name in SETTINGS if name in vars(group)]
    for group in reversed(Scenario.__bases__)
}

# The settings that name a class with parameters of its own.
DECIDERS = ("policy", "placement")
# Settings whose names the user completes, such as policy.horizon: each prefix, and the declared
# setting that holds all of its kind.
FAMILIES = {f"{name}.": f"{name}_parameters" for name in DECIDERS}
FAMILIES[STREAM_PREFIX] = "stream_parameters"


def lists_every_setting(names: Collection[str]) -> bool:
    """Whether a file with these settings was written by a run or by `ros2 param dump`."""
    return sum(name in SETTINGS for name in names) > len(SETTINGS) / 2


def is_of_a_family(name: str) -> bool:
    return name.startswith(tuple(FAMILIES))


def decider_of(name: str) -> str:
    """Whose parameter a setting is: `policy` for policy.horizon, and empty for most settings."""
    return next((each for each in DECIDERS if name.startswith(f"{each}.")), "")


def parse_setting(name: str, value: object) -> Any:
    """A setting's value in its own type, or an error that names the setting."""
    if decider_of(name):
        return value  # its class knows its type
    if name.startswith(STREAM_PREFIX):
        return stream_value(name, value)
    if name == "slots" and str(value).endswith("s"):
        raise InputError("slots: it is a count of slots; with those of 1 ms, 10 s are slots:=10000")
    return find_setting(name).parse(name, value)


def gathered(given: Mapping[str, Any]) -> dict[str, Any]:
    """Parsed settings, with each one of a family moved into the setting that holds the family."""
    settings = {name: value for name, value in given.items() if name in SETTINGS}
    for prefix, holder in FAMILIES.items():
        own = (f"{k.removeprefix(prefix)}={v}" for k, v in given.items() if k.startswith(prefix))
        settings[holder] = [*given.get(holder, ()), *own]
    return settings


def find_setting(name: str) -> Setting:
    if decider := decider_of(name):
        return Setting("text", "", f"One of the {decider}'s own parameters.")
    if name.startswith(STREAM_PREFIX):
        return Setting("text", "", "One of a stream's settings.")
    if name in ("scenario", "params_file"):
        raise InputError(f"{name}: it cannot be given here; give it as an argument")
    if name not in SETTINGS:
        aliases = {"v": "lyapunov_weight", "k": "vehicles", "duration": "slots"}
        aliases |= dict.fromkeys(("stream", "streams"), "stream.NAME.inputs")
        others = [
            "scenario",
            "params_file",
            STREAM_PREFIX + (name.partition(".")[2] or "NAME.inputs"),
        ]
        nearest = suggestion(aliases.get(name.lower(), name), [*SETTINGS, *others])
        raise InputError(f"unknown setting {quoted(name)}{nearest}")
    return SETTINGS[name]
