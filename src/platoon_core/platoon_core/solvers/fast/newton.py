"""The Newton system of the interior point, solved block by block.

`primal` and `dual` hold the complementary pairs: first the variables and the multipliers of their
signs, then the slack and multiplier of each block's constraint, then those of each row. With the
first two kinds eliminated, the system is

    H_b dx_b + A_bᵀ dλ = rhs_b,        sum_b A_b dx_b - (slack / λ) dλ = rhs_rows.

Each H_b = L Lᵀ is small. With W_b = L⁻¹ A_bᵀ, the rows' multipliers come from the Schur complement
slack / λ + sum_b W_bᵀ W_b, whose size grows with the vehicles and not with the links.
"""

from typing import NamedTuple

import numpy as np

from platoon_core.slot import Array
from platoon_core.solvers.fast.capacity import capacity
from platoon_core.solvers.fast.program import Program
from platoon_core.solvers.fast.triangular import backward, factor, forward


class System(NamedTuple):
    constraint: Array  # [block, then row] each left side minus its right
    normal: Array  # [variable] gradient of its block's constraint
    gradient: Array  # [variable] of the Lagrangian, without the signs' multipliers
    hessian: Array  # [block, own variable, own variable] H, then L
    whitened: Array  # [block, own variable, own row] W
    schur: Array  # [1, row, row]


def new_system(program: Program) -> System:
    blocks, width, _ = program.coupling.shape
    variables, rows = len(program.linear), len(program.limit)
    return System(
        np.empty(blocks + rows),
        np.empty(variables),
        np.empty(variables),
        np.empty((blocks, width, width)),
        np.empty(program.coupling.shape),
        np.empty((1, rows, rows)),
    )


def linearise(program: Program, system: System, primal: Array, dual: Array) -> float:
    """Evaluate the constraints and the derivatives at a point, and return its objective."""
    variables, blocks = len(program.linear), len(program.row_count)
    constraint, normal, gradient, hessian, _, _ = system
    for row in range(len(program.limit)):
        constraint[blocks + row] = -program.limit[row]
    objective = 0.0
    for b in range(blocks):
        start, multiplier = program.first[b], dual[variables + b]
        if b < program.carriers:
            constraint[b] = capacity(program, b, primal, multiplier, normal, hessian)
        else:
            constraint[b], normal[start] = primal[start] - program.upper[start], 1.0
            hessian[b, 0, 0] = 6 * program.cubic[start] * primal[start]
        size = program.first[b + 1] - start
        for i in range(start, start + size):
            curved = program.cubic[i] * primal[i] ** 2
            objective += (program.linear[i] + curved) * primal[i]
            gradient[i] = program.linear[i] + 3 * curved + multiplier * normal[i]
        for own in range(program.row_count[b]):
            row = blocks + program.rows[b, own]
            price, used = dual[variables + row], 0.0
            for i in range(size):
                used += program.coupling[b, i, own] * primal[start + i]
                gradient[start + i] += program.coupling[b, i, own] * price
            constraint[row] += used
    return objective


def factorise(program: Program, system: System, primal: Array, dual: Array) -> None:
    variables, blocks, rows = len(program.linear), len(program.row_count), len(program.limit)
    _, normal, _, hessian, whitened, schur = system
    for row in range(rows):
        for other in range(row):
            schur[0, row, other] = 0.0
        schur[0, row, row] = primal[variables + blocks + row] / dual[variables + blocks + row]
    for b in range(blocks):
        start, count = program.first[b], program.row_count[b]
        size = program.first[b + 1] - start
        stiffness = dual[variables + b] / primal[variables + b]
        for i in range(size):
            for j in range(i + 1):
                hessian[b, i, j] += stiffness * normal[start + i] * normal[start + j]
            hessian[b, i, i] += dual[start + i] / primal[start + i]
        factor(hessian, b, size)
        for own in range(count):
            for i in range(size):
                entry = program.coupling[b, i, own]
                for k in range(i):
                    entry -= hessian[b, i, k] * whitened[b, k, own]
                whitened[b, i, own] = entry * hessian[b, i, i]
            for other in range(own + 1):
                entry = 0.0
                for i in range(size):
                    entry += whitened[b, i, own] * whitened[b, i, other]
                one, two = program.rows[b, own], program.rows[b, other]
                schur[0, max(one, two), min(one, two)] += entry
    factor(schur, 0, rows)


def direction(
    program: Program,
    system: System,
    primal: Array,
    dual: Array,
    target: Array,
    primal_step: Array,
    dual_step: Array,
) -> None:
    """The Newton step towards  primal * dual = target,  with every constraint met."""
    variables, blocks, rows = len(program.linear), len(program.row_count), len(program.limit)
    constraint, normal, gradient, hessian, whitened, schur = system
    rows_at = variables + blocks
    for row in range(rows):
        pair = rows_at + row
        dual_step[pair] = constraint[blocks + row] + target[pair] / dual[pair]
    for b in range(blocks):
        start, pair = program.first[b], variables + b
        size = program.first[b + 1] - start
        push = (dual[pair] * constraint[b] + target[pair]) / primal[pair]
        for i in range(start, start + size):
            primal_step[i] = target[i] / primal[i] - gradient[i] - push * normal[i]
        forward(hessian, b, size, primal_step, start)
        for own in range(program.row_count[b]):
            entry = 0.0
            for i in range(size):
                entry += whitened[b, i, own] * primal_step[start + i]
            dual_step[rows_at + program.rows[b, own]] += entry

    forward(schur, 0, rows, dual_step, rows_at)
    backward(schur, 0, rows, dual_step, rows_at)

    for b in range(blocks):
        start, pair = program.first[b], variables + b
        size = program.first[b + 1] - start
        for own in range(program.row_count[b]):
            change = dual_step[rows_at + program.rows[b, own]]
            for i in range(size):
                primal_step[start + i] -= whitened[b, i, own] * change
        backward(hessian, b, size, primal_step, start)
        primal_step[pair] = -constraint[b] - primal[pair]
        for i in range(start, start + size):
            primal_step[pair] -= normal[i] * primal_step[i]
    for pair in range(rows_at):
        dual_step[pair] = (target[pair] - dual[pair] * primal_step[pair]) / primal[pair] - dual[
            pair
        ]
    for pair in range(rows_at, rows_at + rows):
        primal_step[pair] = (target[pair] - primal[pair] * dual_step[pair]) / dual[pair] - primal[
            pair
        ]
