"""Cholesky factors of one matrix in a stack. At these sizes, loops beat a call to LAPACK.

The factor L overwrites the lower triangle, with the reciprocals of its diagonal.
"""

import math

from platoon_core.slot import Array

# A pivot that cancellation has eaten marks a direction that the step should leave alone.
_LOST_PIVOT = 1e-15


def factor(stack: Array, which: int, size: int) -> None:
    for i in range(size):
        for j in range(i):
            entry = stack[which, i, j]
            for k in range(j):
                entry -= stack[which, i, k] * stack[which, j, k]
            stack[which, i, j] = entry * stack[which, j, j]
        pivot = stack[which, i, i]
        for k in range(i):
            pivot -= stack[which, i, k] ** 2
        stack[which, i, i] = 1 / math.sqrt(max(pivot, _LOST_PIVOT * stack[which, i, i]))


def forward(stack: Array, which: int, size: int, vector: Array, start: int) -> None:
    """Solve L y = v in place, for the v that begins at `start`."""
    for i in range(size):
        entry = vector[start + i]
        for k in range(i):
            entry -= stack[which, i, k] * vector[start + k]
        vector[start + i] = entry * stack[which, i, i]


def backward(stack: Array, which: int, size: int, vector: Array, start: int) -> None:
    """Solve Lᵀ y = v in place."""
    for i in range(size - 1, -1, -1):
        entry = vector[start + i] * stack[which, i, i]
        vector[start + i] = entry
        for k in range(i):
            vector[start + k] -= stack[which, i, k] * entry
