"""Notices trucks that the spacing law would put into each other."""

import itertools
import math
from pathlib import Path

import numpy as np

from platoon_core.inputs.traces.trace import Profile, read_trace
from platoon_core.mobility.spacing import NEAR_MAX_SPEED, platoon_spacing
from platoon_core.radio.blockage import CAR, TRUCK
from platoon_core.settings.scenario import Scenario


def overlap(scenario: Scenario) -> str:
    """Why the spacing law would put a truck into its neighbour; empty if it would not."""
    trucks = scenario.truck_indices()
    if not trucks or (speed := slowest_spaced_speed(scenario)) is None:
        return ""
    lengths = [(TRUCK if k in trucks else CAR).length for k in range(scenario.vehicles)]
    needed = max((sum(pair) / 2 for pair in itertools.pairwise(lengths)), default=0.0)
    if (spacing := platoon_spacing(speed, scenario)) >= needed:
        return ""
    return (
        f"trucks: they are {TRUCK.length:g} m long, so neighbours' centres need {needed:g} m, but "
        f"at {speed * 3.6:.3g} km/h the spacing is {spacing:.1f} m. Raise time_headway, or give "
        f"min_spacing:={math.ceil(scenario.min_spacing + needed - spacing)}"
    )


def slowest_spaced_speed(scenario: Scenario) -> float | None:
    """The run's lowest speed in m/s, or None unless the spacing law places the vehicles."""
    if not scenario.trace:
        return scenario.speed if scenario.cruises else None
    trace = read_trace(Path(scenario.trace), scenario.max_gap, scenario.trace_columns)
    if not isinstance(trace, Profile):
        return None
    start = scenario.start_time
    moments = trace.times.clip(start, start + scenario.end_slot * scenario.slot_duration)
    slowest = float(np.interp(moments, trace.times, trace.speeds).min())
    return min(slowest, NEAR_MAX_SPEED * scenario.max_speed)
