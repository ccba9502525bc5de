"""A recorded drive: one speed profile, a wide or a long table of positions, or SUMO's FCD."""

import gzip
import io
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from platoon_core.errors import quoted
from platoon_core.files.fcd import read_fcd
from platoon_core.files.samples import DECIMALS, Samples, Tracks, check_increasing, sort_into_tracks
from platoon_core.files.table import Table
from platoon_core.files.text import MAX_FILE_BYTES, decode, file_error, read_bytes, too_large
from platoon_core.slot import Array

_FASTEST = 200.0  # m/s


class Profile(NamedTuple):
    times: Array
    speeds: Array
    duration: float


def read_trace(path: Path, max_gap: float) -> Profile | Tracks:
    """Times count from the file's earliest. `max_gap` is the longest blank in a speed profile."""
    data = _unzipped(path, read_bytes(path))
    if data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
        return sort_into_tracks(path, read_fcd(path, decode(path, data)))
    table = Table(path, data)
    if table.cars():
        return sort_into_tracks(path, _wide(table))
    if table.has("vehicle"):
        return sort_into_tracks(path, _long(table))
    if table.has("speed"):
        return _profile(table, max_gap)
    raise table.error(
        None, "no positions: give time and speed; time, vehicle, x and y; or time, x1, y1, x2, …"
    )


def _unzipped(path: Path, data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise file_error(path, None, f"damaged gzip data: {error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise too_large(path, MAX_FILE_BYTES)
    return data


def _places(table: Table, car: int | None) -> tuple[Array, bool]:
    """One vehicle's coordinates, and whether they are degrees. Metres win where both are given."""
    for first, second in (("x", "y"), ("longitude", "latitude")):
        if table.has(first, car) and table.has(second, car):
            columns = table.numbers(first, car), table.numbers(second, car)
            return np.column_stack(columns), first == "longitude"
    if table.has("position", car):
        along = table.numbers("position", car)
        return np.column_stack([along, np.zeros_like(along)]), False
    whose = "" if car is None else f" for car {car}"
    raise table.error(
        None, f"no positions{whose}: give x and y, lat and lon, or position along the road"
    )


def _long(table: Table) -> Samples:
    places, geographic = _places(table, None)
    names = table.texts("vehicle")
    spellings: dict[str, str] = {}
    for row, name in enumerate(names):
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            raise table.error(row, f"{quoted(name)} may or may not be the vehicle {quoted(first)}")
    return Samples(table.lines, names, table.times()[0], places, geographic)


def _wide(table: Table) -> Samples:
    cars, times = table.cars(), table.times()[0]
    check_increasing(table.path, table.lines, times)
    places, geographic = zip(*(_places(table, car) for car in cars), strict=True)
    if len(set(geographic)) > 1:
        raise table.error(None, "some cars are in metres and some in degrees")
    names = [str(car) for car in cars for _ in times]
    lines = table.lines * len(cars)
    return Samples(lines, names, np.tile(times, len(cars)), np.vstack(places), geographic[0])


def _profile(table: Table, max_gap: float) -> Profile:
    times, speeds = table.times()[0], np.round(table.numbers("speed"), DECIMALS)
    times = np.round(times - times[0], DECIMALS)
    check_increasing(table.path, table.lines, times)
    if (wrong := (speeds < 0) | (speeds > _FASTEST)).any():
        row = int(wrong.argmax())
        raise table.error(row, f"a speed of {speeds[row]:g} m/s is outside 0 to {_FASTEST:g}")
    known = np.flatnonzero(~np.isnan(speeds))
    if len(known) < 2:
        raise table.error(0, "a speed profile needs two speeds or more")
    edges = np.concatenate([[0], known, [len(times) - 1]])
    blank = np.diff(np.concatenate([[-1], known, [len(times)]])) > 1
    if (long := blank & (np.diff(times[edges]).round(DECIMALS) > max_gap)).any():
        row = int(edges[long.argmax()]) + bool(long.argmax())
        raise table.error(row, f"no speed for longer than max_gap ({max_gap:g} s)")
    return Profile(times, np.interp(times, times[known], speeds[known]), float(times[-1]))
