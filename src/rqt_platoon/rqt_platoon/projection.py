"""Lays a platoon out from left to right, whichever way its road runs."""

import numpy as np

from rqt_platoon.history import Floats


def along_and_across(x: Floats, y: Floats, servers: int = 0) -> tuple[Floats, Floats]:
    """Metres along the platoon's long axis from its tail, and to the left of that axis.

    The axis points to the leader's end. Both are NaN for a vehicle whose position is unknown.
    The last `servers` places are measured on the axis, but have no part in choosing it.
    """
    along, across = np.full((2, len(x)), np.nan)
    known = np.isfinite(x) & np.isfinite(y)
    if count := known[: len(x) - servers].sum():
        points = np.column_stack([x[known], y[known]])
        points -= points[:count].mean(axis=0)
        cars = points[:count]
        forward = np.linalg.eigh(cars.T @ cars)[1][:, -1] if cars.any() else np.array([1.0, 0.0])
        if (cars[0] - cars[-1]) @ forward < 0:
            forward = -forward
        along[known] = points @ forward
        along -= along[known][:count].min()
        across[known] = points @ np.array([-forward[1], forward[0]])
    return along, across
