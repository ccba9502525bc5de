"""The positions in a wide table, with columns for each car, or a long one, with rows for each."""

import numpy as np

from platoon_core.inputs.faults import first_of
from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.tables.headings import HEIGHTS, PLACES, WAYS_TO_PLACE, Key
from platoon_core.inputs.tables.missing import lacking, likely_title
from platoon_core.inputs.tables.table import Table
from platoon_core.inputs.tables.times import read_times
from platoon_core.inputs.text import warn
from platoon_core.inputs.traces.samples import Samples, Tracks, sort_into_tracks
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError, quoted


def read_positions(table: Table, typed: bool = True) -> Tracks:
    """Names that people have `typed` are in doubt if they differ only in case."""
    samples = _wide(table) if table.cars() else _long(table, typed)
    tracks = sort_into_tracks(table, samples)
    _warn_of_one_coordinate(table, samples.keys)
    _compare_speeds(table, tracks)
    return tracks


def _wide(table: Table) -> Samples:
    cars, times = table.cars(), read_times(table)[0]
    keys = [_place_keys(table, car) for car in cars]
    if len({each[0][0] == "longitude" for each in keys}) > 1:
        raise table.error(None, "some cars are in metres and some in degrees")
    names = [str(car) for car in cars for _ in times]
    places = np.vstack([_places(table, each) for each in keys])
    lines, columns = table.lines * len(cars), [key for each in keys for key in each]
    heights, faults = zip(*(_heights(table, each[0]) for each in keys), strict=True)
    times, fault = np.tile(times, len(cars)), next(filter(None, faults), "")
    return Samples(lines, names, times, places, columns, np.concatenate(heights), fault)


def _long(table: Table, typed: bool) -> Samples:
    keys = _place_keys(table, None)
    # SUMO also writes a row for a step with an empty road, and for each pedestrian.
    rows, walkers = zip(table.vehicles(), *map(table.cells, keys), strict=True), _pedestrians(table)
    table.keep([any(row) and row[0] not in walkers for row in rows])
    if not table.lines:
        raise table.too_little("no row is a vehicle's")
    places, names = _places(table, keys), table.vehicles()
    spellings: dict[str, str] = {}
    for row, name in enumerate(names):
        if not name:
            table.reject(row, "no vehicle")
        elif (first := spellings.setdefault(name.casefold() if typed else name, name)) != name:
            table.reject(row, f"{quoted(name)} may or may not be the vehicle {quoted(first)}")
            names[row] = ""
    counts = table.detail("frame")
    counted = counts and all(count.isdecimal() and len(count) < 16 for count in counts)
    frames = np.array(list(map(float, counts))) if counted else None
    times, owners = read_times(table)[0], dict(zip(table.lines, names, strict=True))
    table.faults = [fault._replace(vehicle=owners.get(fault.line, "")) for fault in table.faults]
    return Samples(table.lines, names, times, places, keys, *_heights(table, keys[0]), frames)


def _compare_speeds(table: Table, tracks: Tracks) -> None:
    """Warn if a column of speeds, in any usual unit, belies the positions and their times."""
    stated = np.abs(table.detail_numbers("speedometer"))
    steps = np.vstack([np.diff(np.column_stack(each), axis=0) for each in tracks.by_name.values()])
    if not (len(steps) and (stated > 1).any() and (mean := np.nanmean(stated)) > 1):
        return
    driven = np.hypot(*steps[:, 1:3].T).mean() / np.median(steps[:, 0])
    if not 0.4 * driven < mean < 5 * driven:
        way_out = f"name the unit of the times or the positions in {table.naming.setting}"
        factor = table.factor(("time", None)) if table.has("time") else 0
        for unit, seconds in (("s", 1), ("ms", 1e-3), ("us", 1e-6), ("ns", 1e-9)):
            if 0.4 * driven * factor < mean * seconds < 5 * driven * factor:
                way_out = f"for times in {unit}, give {table.with_unit(('time', None), unit)}"
        found = f"its speeds average {mean:.3g}, but its positions move at {driven:.3g} m/s"
        warn(f"{table.path}: {found}; {way_out}")


def roles_needed(table: Table) -> list[str]:
    """The roles of the layout that the table seems to be in, whether or not it has them yet."""

    def seems(role: str) -> bool:
        return table.has(role) or likely_title(table, role) is not None

    if table.cars():
        return ["time"]
    way = next((way for way in WAYS_TO_PLACE if all(map(table.has, way))), None)
    way = way or next((way for way in WAYS_TO_PLACE[:2] if all(map(seems, way))), None)
    if not table.has("vehicle") and (table.has("speed") or (not way and seems("speed"))):
        return ["time", "speed"]
    if not way and not seems("vehicle") and table.width == 2:
        return ["time", "speed"]
    return ["time", "vehicle", *(way or ("x", "y"))]


def _place_keys(table: Table, car: int | None) -> list[Key]:
    for way in WAYS_TO_PLACE:
        if all(table.has(role, car) for role in way):
            return [(role, car) for role in way]
    # An x alone is the distance along the road, unless its y may be under another heading.
    some_y = any(table.has("y", each) for each in table.cars()) or likely_title(table, "y")
    if table.has("x", car) and not some_y:
        return [("x", car)]
    raise _no_positions(table, car)


def _warn_of_one_coordinate(table: Table, keys: list[Key]) -> None:
    """Warn if other columns put in doubt that a lone coordinate is the distance along the road."""
    sources = {key: table.source(key) for key in keys}
    roles, spare = {role for role, _ in sources}, table.spare_numbers()
    alone = f"{table.path}: {listed(list(sources.values()))} alone is the distance along the road"
    if roles == {"x"} and len(spare) >= len(sources):
        xs = {key: table.naming.sources.get(key, source) for key, source in sources.items()}
        ys = {("y", car): source for (_, car), source in zip(xs, spare, strict=False)}
        along = table.naming.argument({("position", car): text for (_, car), text in xs.items()})
        plane = f"name the other coordinate, as in {table.naming.argument(xs | ys)}"
        warn(f"{alone}, and {listed(spare)} is not read; {plane}, or confirm with {along}")
    roads = set(table.detail("edge")) or {lane.rpartition("_")[0] for lane in table.detail("lane")}
    if roles in ({"x"}, {"position"}) and len(roads - {""}) > 1:
        way_out = "if it restarts on each, as SUMO's pos does, give x and y or a total distance"
        warn(f"{alone}, but the vehicles are on several edges; {way_out}")


def _no_positions(table: Table, car: int | None) -> InputError:
    degrees = any(table.has(role, car) for role in WAYS_TO_PLACE[1])
    roles = [role for role in roles_needed(table) if role in PLACES] or WAYS_TO_PLACE[degrees]
    whose = "" if car is None else f" for car {car}"
    cause = f"no positions{whose}: they are x and y, lat and lon, or position along the road"
    return lacking(table, [(role, car) for role in roles], cause)


def _places(table: Table, keys: list[Key]) -> Array:
    columns = [table.numbers(*key) for key in keys]
    return np.column_stack([*columns, np.zeros_like(columns[0])][:2])


def _heights(table: Table, place: Key) -> tuple[Array, str]:
    """Each row's height in metres beside this coordinate, or NaN; and what is wrong with them.

    That is kept apart from the table's faults, since it stops only a run in which heights count.
    """
    way, car = place
    likeliest = HEIGHTS[::-1] if way == "longitude" else HEIGHTS
    roles = [role for role in likeliest if (role, car) in table.naming.sources] or likeliest
    none, faults = np.full(len(table.lines), np.nan), table.faults
    if not (role := next((each for each in roles if table.has(each, car)), "")):
        return none, ""
    try:
        table.faults = []
        heights = table.numbers(role, car)
        return heights, str(first_of(table.path, table.faults)) if table.faults else ""
    except InputError as error:
        return none, str(error)
    finally:
        table.faults = faults


def _pedestrians(table: Table) -> set[str]:
    """The names of the pedestrians in a table of SUMO's.

    They have its default type for them, or are on an edge and never in a lane.
    """

    def having(detail: str, value: str = "") -> set[str]:
        rows = zip(table.vehicles(), table.detail(detail), strict=False)
        return {name for name, cell in rows if (cell == value if value else cell)}

    in_lanes = having("lane")  # nobody, in a mesoscopic simulation
    return having("type", "DEFAULT_PEDTYPE") | (having("edge") - in_lanes if in_lanes else set())
