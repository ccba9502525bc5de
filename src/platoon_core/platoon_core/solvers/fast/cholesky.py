"""Cholesky factors H = L Lᵀ, and solves with them. At these sizes, loops beat a call to LAPACK.

Among a carrier's rates, the lower triangle of H is that of u vᵀ, plus a diagonal. L keeps that
form, with another v, so factoring and solving take time in proportion to the links. Only the last
rows, for band and power, are dense. In the Schur complement u = v = 0: the caps' rows, which share
no block, are diagonal, and the rest are dense.
"""

import math
from typing import NamedTuple

import numpy as np

from platoon_core.support.arrays import Array

# A pivot that cancellation has eaten marks a direction that the step should leave alone.
_LOST_PIVOT = 1e-15


class Matrix(NamedTuple):
    """The lower triangle of H. `factor` overwrites it with L, whose diagonal it stores inverted."""

    rates: int  # how many rows have the form u vᵀ
    diagonal: Array  # [row]
    u: Array  # [rate]
    v: Array  # [rate]
    dense: Array  # [row - rates, column] left of the diagonal


def indices(begin: int, end: int) -> range:
    """A range of unsigned numbers, which spares a hot loop numba's test for a negative index."""
    return range(np.uint64(begin), np.uint64(end))


def factor(matrix: Matrix) -> None:
    rates, diagonal, u, v, dense = matrix
    squares = 0.0
    for i in range(rates):
        diagonal[i] = _inverse_root(diagonal[i], u[i] ** 2 * squares)
        v[i] = (v[i] - u[i] * squares) * diagonal[i]
        squares += v[i] ** 2
    for i in range(rates, len(diagonal)):
        row, squares = dense[i - rates], 0.0
        forward(matrix, row, 0, i)
        for k in range(i):
            squares += row[k] ** 2
        diagonal[i] = _inverse_root(diagonal[i], squares)


def _inverse_root(entry: float, taken: float) -> float:
    return 1 / math.sqrt(max(entry - taken, _LOST_PIVOT * entry))


def forward(matrix: Matrix, y: Array, begin: int, end: int) -> None:
    """Solve the rows of L up to `end` in place, for a right side that is zero before `begin`."""
    rates, diagonal, u, v, dense = matrix
    carried = 0.0
    for i in indices(begin, rates):
        y[i] = (y[i] - u[i] * carried) * diagonal[i]
        carried += v[i] * y[i]
    for i in range(max(begin, rates), end):
        entry = y[i]
        for k in indices(begin, i):
            entry -= dense[i - rates, k] * y[k]
        y[i] = entry * diagonal[i]


def backward(matrix: Matrix, y: Array) -> None:
    """Solve with Lᵀ in place."""
    rates, diagonal, u, v, dense = matrix
    for i in range(len(diagonal) - 1, rates - 1, -1):
        y[i] = entry = y[i] * diagonal[i]
        for k in range(i):
            y[k] -= dense[i - rates, k] * entry
    carried = 0.0
    for i in range(rates - 1, -1, -1):
        y[i] = (y[i] - v[i] * carried) * diagonal[i]
        carried += u[i] * y[i]
