"""The arrays that the model computes with."""

import functools
from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
Complex = npt.NDArray[np.complexfloating[Any, Any]]
Flags = npt.NDArray[np.bool_]
Indices = npt.NDArray[np.int64]


def read_only(values: npt.ArrayLike) -> Array:
    """A copy that a policy cannot change by accident."""
    return locked(np.array(values, np.float64, order="C"))


def locked(array: Array) -> Array:
    """The array itself, which from now on cannot be changed."""
    array.setflags(write=False)
    return array


@functools.cache
def counting(count: int) -> Array:
    """The column 0, 1, 2 and so on."""
    return read_only(np.arange(count)[:, None])


def as_complex(points: Array) -> Complex:
    """Points [..., 2] as x + iy."""
    return np.ascontiguousarray(points, np.float64).view(np.complex128)[..., 0]
