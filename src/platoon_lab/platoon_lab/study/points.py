"""Where NOMA is compared with OMA: on the way from the paper's world, and around the highway."""

import dataclasses
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from platoon_core.loading import load_scenario
from platoon_core.mobility.spacing import platoon_spacing
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError

# Each step adds its settings, at the highway's values, to those before.
LADDER = {
    "The paper's world": (),
    "A car's power": ("max_power",),
    "Antennas and noise figure": ("antenna_gain", "noise_figure"),
    "Attenuated Shannon": ("link_efficiency",),
    "A cap on each carrier": ("max_spectral_efficiency",),
    "Half duplex": ("half_duplex",),
    "Two receivers": ("max_receivers",),
    "The highway's channel": ("channel", "carrier_frequency", "csi_delay"),
}
# Two more steps, which are no part of the scenario `highway`.
BEYOND: dict[str, dict[str, Any]] = {
    "A residual of 1%": {"sic_residual": 0.01},
    "A control delay of 5 ms": {"control_delay": 5e-3},
}
RADIOS: dict[str, dict[str, Any]] = {
    "A car's radio": {},
    "Full duplex, any receivers, and no cap unless it is varied": {
        "max_spectral_efficiency": 0,
        "half_duplex": False,
        "max_receivers": 0,
    },
}
AXES = {
    "spacing": (8, 15, 30, 60, 120),  # metres
    "power": (3, 13, 23, 33),  # dBm
    "cap": (2.2, 4.4, 6, 8, 12),  # bit/s/Hz
    "trucks": (0, 1, 3),
}
# These are mapped in the paper's world too, where there is a lead for them to take.
IMPERFECTIONS = {
    "sic_residual": (1e-6, 1e-4, 1e-3, 1e-2, 1e-1),
    "control_delay": (0, 1e-3, 2e-3, 5e-3, 10e-3, 20e-3),
}


class Point(NamedTuple):
    """One scenario of the study, and its place in the figures."""

    experiment: str  # "ladder", or one of AXES or IMPERFECTIONS
    series: str
    value: float
    scenario: Scenario


def points(base: Scenario) -> Iterator[Point]:
    """Every point of the study: the ladder's steps, and then each axis's values.

    `base` is in the paper's world, and has all that the study does not vary.
    """
    highway, scenario = load_scenario("highway"), base
    for name in itertools.chain(*LADDER.values(), ["trucks"], IMPERFECTIONS):
        if getattr(base, name) != getattr(Scenario, name):
            raise InputError(f"{name}: the study sets it; try other values with `platoon sweep`")
    for step, (name, settings) in enumerate(LADDER.items()):
        scenario = dataclasses.replace(scenario, **{k: getattr(highway, k) for k in settings})
        yield Point("ladder", name, step, scenario)
    yield from _beyond(scenario)
    for axis, values in AXES.items():
        for series, radio in RADIOS.items():
            for value in values:
                changes = radio | _settings(axis, value, scenario)
                yield Point(axis, series, value, dataclasses.replace(scenario, **changes))
    worlds = {next(iter(RADIOS)): scenario, next(iter(LADDER)): base}
    for axis, values in IMPERFECTIONS.items():
        for series, world in worlds.items():
            for value in values:
                changes = {axis: value}
                yield Point(axis, series, value, dataclasses.replace(world, **changes))


def _beyond(scenario: Scenario) -> Iterator[Point]:
    for step, (name, settings) in enumerate(BEYOND.items(), len(LADDER)):
        scenario = dataclasses.replace(scenario, **settings)
        yield Point("ladder", name, step, scenario)


def _settings(axis: str, value: float, highway: Scenario) -> dict[str, Any]:
    if axis == "spacing":  # at the same speed, so that estimates age as fast
        scale = value / platoon_spacing(highway.speed, highway)
        return {name: scale * getattr(highway, name) for name in ("min_spacing", "time_headway")}
    if axis == "trucks":  # evenly spread among the cars
        places = range(1, int(value) + 1)
        return {"trucks": sorted({k * highway.vehicles // (int(value) + 1) for k in places})}
    return {"max_power": f"{value} dBm"} if axis == "power" else {"max_spectral_efficiency": value}
