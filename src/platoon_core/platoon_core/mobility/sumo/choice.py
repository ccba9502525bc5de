"""Which of SUMO's vehicles form the platoon, when the user does not say."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from platoon_core.mobility.sumo.simulation import (
    LONGEST_GAP,
    LOOK_AHEAD,
    Platoon,
    Simulation,
    TooFewVehiclesError,
)
from platoon_core.settings.scenario import Scenario

_WAIT_FOR_CHAIN = 60.0  # simulated seconds
# SUMO does not name a vehicle's car-following model, but only CACC has this parameter.
_CACC_ONLY = "carFollowModel.caccCommunicationsOverrideMode"


def choose_platoon(simulation: Simulation, scenario: Scenario) -> Platoon:
    """The tightest chain of vehicles that follow each other, or else the closest group.

    A simulation begins with empty roads, so the start is put off until there is a platoon.
    """
    simulation.advance_to(simulation.step_at(scenario.start_time))
    platoon = _first_platoon(simulation, scenario)
    if not platoon.scattered or not _to_come(simulation.api):
        return platoon
    # SUMO counts a flow as one vehicle to come, so more may be on their way than it says.
    while simulation.time - scenario.start_time < _WAIT_FOR_CHAIN and not simulation.exhausted:
        simulation.advance_to(simulation.step + 1)
        if simulation.api.vehicle.getIDCount() >= scenario.vehicles:
            later = _best_now(simulation, scenario)
            if not later.scattered:
                return later
    return platoon if simulation.rewind() else _first_platoon(simulation, scenario)


def _to_come(api: Any) -> int:
    return int(api.simulation.getMinExpectedNumber() - api.vehicle.getIDCount())


def _first_platoon(simulation: Simulation, scenario: Scenario) -> Platoon:
    """A chain, or the closest group once too few vehicles are known to be coming to make one."""
    api, count, most = simulation.api, scenario.vehicles, 0
    while True:
        on_road = api.vehicle.getIDCount()
        most = max(most, on_road)
        waited = simulation.time - scenario.start_time
        if on_road >= count:
            platoon = _best_now(simulation, scenario)
            if platoon.widest_gap is None or waited >= _WAIT_FOR_CHAIN or _to_come(api) < count:
                return platoon
        elif simulation.exhausted or waited > LOOK_AHEAD:
            error = TooFewVehiclesError(
                f"vehicles: SUMO has at most {most} on the road at once, not {count}, from "
                f"start_time {scenario.start_time:g} s to {simulation.time:g} s"
            )
            error.most = most
            raise error
        simulation.advance_to(simulation.step + 1)


def _best_now(simulation: Simulation, scenario: Scenario) -> Platoon:
    api, on_road = simulation.api, sorted(simulation.api.vehicle.getIDList())
    timing = max(scenario.start_time, simulation.time), simulation.step_length
    if chain := _tightest_chain(api, on_road, scenario.vehicles):
        return Platoon(tuple(chain), *timing)
    group = _closest_group(api, on_road, scenario.vehicles)
    places = map(api.vehicle.getPosition, group)
    widest_gap = max(itertools.starmap(math.dist, itertools.pairwise(places)))
    return Platoon(tuple(group), *timing, widest_gap)


def _tightest_chain(api: Any, on_road: Sequence[str], count: int) -> list[str]:
    """The tightest chain of `count` vehicles, leader first; empty if there is none.

    More CACC followers count for more than tightness.
    """
    chains = list(_chains(api, on_road, count))
    if not chains:
        return []
    cacc = {name for name in on_road if api.vehicle.getParameter(name, _CACC_ONLY)}

    def rank(chain: tuple[list[str], float]) -> tuple[int, float]:
        names, length = chain
        return -len(cacc.intersection(names[1:])), length

    return min(chains, key=rank)[0]


def _chains(api: Any, on_road: Sequence[str], count: int) -> Iterator[tuple[list[str], float]]:
    """Each chain of `count` vehicles, with the sum of its gaps."""
    ahead = {name: api.vehicle.getLeader(name, LONGEST_GAP) or ("", 0.0) for name in on_road}
    for last in on_road:
        chain, length = [last], 0.0
        while len(chain) < count:
            leader, gap = ahead[chain[-1]]
            if leader not in ahead or leader in chain or gap > LONGEST_GAP:
                break
            chain.append(leader)
            length += gap
        else:
            yield chain[::-1], length


def _closest_group(api: Any, on_road: Sequence[str], count: int) -> list[str]:
    """The vehicles that fit the smallest circle around one of them, in its direction of travel."""
    places = np.array([complex(*api.vehicle.getPosition(name)) for name in on_road])
    centre = int(np.argmin([np.sort(np.abs(places - place))[count - 1] for place in places]))
    group = np.argsort(np.abs(places - places[centre]), kind="stable")[:count]
    bearing = math.radians(api.vehicle.getAngle(on_road[centre]))  # clockwise from north
    progress = places.real * math.sin(bearing) + places.imag * math.cos(bearing)
    return [on_road[index] for index in sorted(group, key=lambda index: -progress[index])]
