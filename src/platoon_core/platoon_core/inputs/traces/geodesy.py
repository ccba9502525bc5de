"""Latitude and longitude as metres on a plane."""

import numpy as np

from platoon_core.support.arrays import Array

_EQUATORIAL_RADIUS = 6378137.0  # WGS 84
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_STRAY = 1.0  # degrees that part a wrong fix from all of the drive


def east_north(degrees: Array) -> Array:
    """Metres east and north, from degrees as [row, (longitude, latitude)].

    They are projected on the plane that touches the drive's first point. Distances between
    neighbours are off by about 1e-4 at 100 km from that point.
    """
    known = np.isfinite(degrees).all(axis=1)
    if not known.any():
        return degrees
    longitude, latitude = np.radians(degrees).T
    middle = np.percentile(degrees[known], 50, axis=0, method="higher")
    away = np.hypot(*((degrees - middle + 180) % 360 - 180).T)
    outwards = np.sort(away[known])
    edge = outwards[(np.diff(outwards, append=np.inf) > _STRAY).argmax()]
    origin = int((away <= edge).argmax())
    radius = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    from_axis = radius * np.cos(latitude)
    along_axis = radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    turn = longitude - longitude[origin]
    outward = from_axis * np.cos(turn) - from_axis[origin]
    north = np.cos(latitude[origin]) * (along_axis - along_axis[origin])
    return np.column_stack([from_axis * np.sin(turn), north - np.sin(latitude[origin]) * outward])
