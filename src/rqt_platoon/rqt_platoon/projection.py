"""Lays a platoon out from left to right, whichever way its road runs."""

import numpy as np

from rqt_platoon.history import Floats


def along_and_across(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Metres along the platoon's long axis from its tail, and to the left of that axis.

    The axis points to the leader's end. Both are NaN for a vehicle whose position is unknown.
    """
    along, across = np.full((2, len(x)), np.nan)
    known = np.isfinite(x) & np.isfinite(y)
    if known.any():
        points = np.column_stack([x[known], y[known]])
        points -= points.mean(axis=0)
        forward = np.linalg.eigh(points.T @ points)[1][:, -1]
        if (points[0] - points[-1]) @ forward < 0:
            forward = -forward
        along[known] = points @ forward - (points @ forward).min()
        across[known] = points @ np.array([-forward[1], forward[0]])
    return along, across
