"""The arrays that the model computes with."""

from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
Complex = npt.NDArray[np.complexfloating[Any, Any]]
Flags = npt.NDArray[np.bool_]
Indices = npt.NDArray[np.int64]


def read_only(values: npt.ArrayLike) -> Array:
    """A copy that a policy cannot change by accident."""
    array = np.array(values, dtype=np.float64, order="C")
    array.setflags(write=False)
    return array


def as_complex(points: Array) -> Complex:
    """Points [..., 2] as x + iy."""
    return np.ascontiguousarray(points, np.float64).view(np.complex128)[..., 0]
