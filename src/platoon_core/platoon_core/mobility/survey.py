"""What is wrong with the part of a recording that a run covers, found before the run starts."""

import logging
import shlex
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from platoon_core.inputs.cache import warn_once
from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.traces.samples import Tracks
from platoon_core.mobility.motion import knot_slots
from platoon_core.mobility.recorded import Recorded
from platoon_core.mobility.sense import SenseCheck
from platoon_core.settings.names import server_name
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError

_FAR_METRES = 5e3
_FLAT_ENOUGH = 900e3  # metres from a map's origin, where distances are up to 1% short


def survey(scenario: Scenario, tracks: Tracks) -> None:
    platoon, path = Recorded(scenario, tracks), Path(scenario.trace)
    start = scenario.start_time
    end = start + scenario.slots * scenario.slot_duration
    stays = {name: (max(a, start), min(b, end)) for name, (a, b) in platoon.spans.items()}
    present = {name: stay for name, stay in stays.items() if stay[0] < stay[1]}
    if not scenario.vehicle_ids and len(stays) < len(tracks.by_name):
        chosen = f"the platoon is the first {len(stays)} of its {len(tracks.by_name)} vehicles"
        warn_once(path, f"{path}: no vehicle_ids, so {chosen}: {listed(list(stays))}", logging.INFO)
    if absent := [name for name in stays if name not in present]:
        message = f"{path}: not on the road from {start:g} to {end:g} s: {listed(absent)}"
        message += _ways_out(scenario, tracks, stays)
        if not present:
            raise InputError(message)
        warn_once(path, message)
    # Traffic enters one by one, so the first moment with neighbours may not be the run's first.
    seconds = knot_slots(scenario) * scenario.slot_duration
    check, axes = SenseCheck(platoon.advice), 3 if scenario.heights else 2
    for time in sorted(since - start for since, _ in present.values())[:2]:
        here, there = (platoon.at(t).position[:, :axes] for t in (time, time + seconds))
        check.refuse_nonsense(time, seconds, here, there)
    # Latitudes and longitudes were put on one plane, which fits the earth only near its origin.
    stayers = ((stay, *tracks.by_name[name]) for name, stay in present.items())
    away = min(np.interp(stay, times, np.hypot(*at.T[:2])).max() for stay, times, at in stayers)
    if tracks.unit_hints.geographic and away > _FLAT_ENOUGH:
        raise InputError(
            f"{path}: this run gets {away / 1e3:,.0f} km from the drive's first position, where "
            "the earth's curve shortens its distances; give a file of only this part"
        )
    if scenario.servers:
        _survey_servers(scenario, tracks, present)


def _survey_servers(
    scenario: Scenario, tracks: Tracks, stays: dict[str, tuple[float, float]]
) -> None:
    """Say where the platoon is, in the frame of `server_x`, if the user can hardly know."""
    places = []
    for name, (since, until) in stays.items():
        times, positions = tracks.by_name[name]
        moments = [since, *times[(since < times) & (times < until)], until]
        places.append(np.transpose([np.interp(moments, times, axis) for axis in positions.T[:2]]))
    path, route = Path(scenario.trace), np.vstack(places)
    start = "the platoon starts at x = {} m, y = {} m".format(*map(round, route[0].tolist()))
    if tracks.unit_hints.geographic:
        frame = "server_x and server_y count metres east and north from the file's first position"
        warn_once(path, f"{path}: {frame}; {start}", logging.INFO)
    servers = zip(scenario.server_x, scenario.by_server("server_y"), strict=True)
    for index, server in enumerate(servers):
        if (nearest := np.hypot(*(route - server).T).min()) > _FAR_METRES:
            warn_once(
                path,
                f"server_x and server_y: {server_name(index)} is never nearer than "
                f"{nearest / 1e3:,.0f} km to a vehicle; {start}",
            )


def a_platoon_in(tracks: Tracks, since: float, vehicles: int) -> str:
    """The arguments for the first moment with that many vehicles on the road, or with the most."""
    spans = {name: times[[0, -1]] for name, (times, _) in tracks.by_name.items() if len(times)}
    firsts, lasts = np.sort(list(spans.values()), axis=0).T
    moments = np.append(since, firsts[firsts > since])
    counts = firsts.searchsorted(moments, "right") - lasts.searchsorted(moments, "right")
    moment = moments[np.minimum(counts, vehicles).argmax()]
    names = [name for name, (first, last) in spans.items() if first <= moment < last][:vehicles]
    ids = shlex.quote(",".join(names))
    return f"vehicle_ids:={ids} start_time:={moment:.12g}" if names else ""


def _ways_out(scenario: Scenario, tracks: Tracks, names: Iterable[str]) -> str:
    times = [tracks.by_name[name].times for name in names]
    first = max(each[0] if len(each) else np.inf for each in times)
    last = min(each[-1] if len(each) else -np.inf for each in times)
    ways = ". The platoon is never on the road all at once"
    if first < last:
        ways = f". All are there with start_time:={first:.12g}, until {last:.12g} s"
    if others := a_platoon_in(tracks, scenario.start_time, scenario.vehicles):
        ways += f"; or choose {others}"
    return ways
