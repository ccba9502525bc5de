"""The Newton system of the interior point, solved block by block.

`primal` and `dual` hold the complementary pairs: first the variables and the multipliers of their
signs, then the slack and multiplier of each block's constraint, then those of each row. With the
first two kinds eliminated, the system is

    H_b dx_b + A_bᵀ dλ = rhs_b,        sum_b A_b dx_b - (slack / λ) dλ = rhs_rows.

Each H_b = L Lᵀ is small. With W_b = L⁻¹ A_bᵀ, the rows' multipliers come from the Schur complement
slack / λ + sum_b W_bᵀ W_b, whose dense part grows with the vehicles and not with the links.
"""

from typing import NamedTuple

import numpy as np

from platoon_core.solvers.fast.capacity import capacity
from platoon_core.solvers.fast.cholesky import Matrix, backward, factor, forward, indices
from platoon_core.solvers.fast.program import Program
from platoon_core.support.arrays import Array


class System(NamedTuple):
    """The arrays of the Newton system, which every iteration fills again."""

    constraint: Array  # [block, then row] each left side minus its right
    normal: Array  # [variable] gradient of its block's constraint
    gradient: Array  # [variable] of the Lagrangian, without the signs' multipliers
    generators: Array  # [3, variable] the diagonal, u and v of each H_b
    borders: Array  # [block, 2, own variable] its dense rows
    whitened: Array  # [block, own row, own variable] Wᵀ; zero, and not set, before the row's span
    schur: Matrix


def new_system(program: Program) -> System:
    (blocks, own_rows), width = program.weight.shape, program.widest
    variables, rows, caps = len(program.linear), len(program.limit), program.caps
    return System(
        np.empty(blocks + rows),
        np.empty(variables),
        np.empty(variables),
        np.empty((3, variables)),
        np.empty((blocks, 2, width)),
        np.empty((blocks, own_rows, width)),
        Matrix(caps, np.empty(rows), np.zeros(caps), np.zeros(caps), np.empty((rows - caps, rows))),
    )


def _hessian(program: Program, system: System, block: int) -> Matrix:
    start, stop, all_of = program.first[block], program.first[block + 1], system.generators
    rates = max(stop - start - 2, 0)
    return Matrix(
        rates, all_of[0][start:stop], all_of[1][start:], all_of[2][start:], system.borders[block]
    )


def linearise(program: Program, system: System, primal: Array, dual: Array) -> float:
    """Evaluate the constraints and the derivatives at a point, and return its objective."""
    variables, blocks = len(program.linear), len(program.row_count)
    constraint, normal, gradient = system.constraint, system.normal, system.gradient
    for row in range(len(program.limit)):
        constraint[blocks + row] = -program.limit[row]
    objective = 0.0
    for b in range(blocks):
        start, multiplier = program.first[b], dual[variables + b]
        hessian = _hessian(program, system, b)
        if b < program.carriers:
            x = primal[start:]
            constraint[b] = capacity(program, b, x, multiplier, normal[start:], hessian)
        else:
            constraint[b], normal[start] = primal[start] - program.upper[start], 1.0
            hessian.diagonal[0] = 6 * program.cubic[start] * primal[start]
        for i in range(start, program.first[b + 1]):
            curved = program.cubic[i] * primal[i] ** 2
            objective += (program.linear[i] + curved) * primal[i]
            gradient[i] = program.linear[i] + 3 * curved + multiplier * normal[i]
        for own in range(program.row_count[b]):
            row, weight = blocks + program.rows[b, own], program.weight[b, own]
            for i in indices(start + program.span[b, own, 0], start + program.span[b, own, 1]):
                constraint[row] += weight * primal[i]
                gradient[i] += weight * dual[variables + row]
    return objective


def factorise(program: Program, system: System, primal: Array, dual: Array) -> None:
    variables, blocks = len(program.linear), len(program.row_count)
    caps, diagonal, _, _, dense = system.schur
    for row in range(len(dense)):
        dense[row, : caps + row] = 0.0
    for row in range(len(diagonal)):
        diagonal[row] = primal[variables + blocks + row] / dual[variables + blocks + row]
    for b in range(blocks):
        start, hessian = program.first[b], _hessian(program, system, b)
        size, normal = len(hessian.diagonal), system.normal[start:]
        # Add the barriers. Among the rates the normal is v, so the form u vᵀ survives.
        stiffness = dual[variables + b] / primal[variables + b]
        for i in range(size):
            hessian.diagonal[i] += stiffness * normal[i] ** 2 + dual[start + i] / primal[start + i]
            if i < hessian.rates:
                hessian.u[i] += stiffness * normal[i]
            else:
                for j in range(i):
                    hessian.dense[i - hessian.rates, j] += stiffness * normal[i] * normal[j]
        factor(hessian)

        whitened = system.whitened[b]
        for own in range(program.row_count[b]):
            begin, end = program.span[b, own, 0], program.span[b, own, 1]
            for i in indices(begin, size):
                whitened[own, i] = program.weight[b, own] if i < end else 0.0
            forward(hessian, whitened[own], begin, size)
            for other in range(own + 1):
                entry, first = 0.0, max(begin, program.span[b, other, 0])
                for i in indices(first, size):
                    entry += whitened[own, i] * whitened[other, i]
                one, two = program.rows[b, own], program.rows[b, other]
                if one != two:
                    dense[max(one, two) - caps, min(one, two)] += entry
                else:  # a cap's row is entered twice, and gets both cross terms
                    diagonal[one] += entry if other == own else 2 * entry
    factor(system.schur)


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
    constraint, normal, whitened = system.constraint, system.normal, system.whitened
    rows_at = variables + blocks
    row_step = dual_step[rows_at:]
    for row in range(rows):
        row_step[row] = constraint[blocks + row] + target[rows_at + row] / dual[rows_at + row]
    for b in range(blocks):
        start, stop, pair = program.first[b], program.first[b + 1], variables + b
        push = (dual[pair] * constraint[b] + target[pair]) / primal[pair]
        for i in range(start, stop):
            primal_step[i] = target[i] / primal[i] - system.gradient[i] - push * normal[i]
        step = primal_step[start:stop]
        forward(_hessian(program, system, b), step, 0, len(step))
        for own in range(program.row_count[b]):
            entry = 0.0
            for i in indices(program.span[b, own, 0], len(step)):
                entry += whitened[b, own, i] * step[i]
            row_step[program.rows[b, own]] += entry

    forward(system.schur, row_step, 0, rows)
    backward(system.schur, row_step)

    for b in range(blocks):
        start, stop, pair = program.first[b], program.first[b + 1], variables + b
        step = primal_step[start:stop]
        for own in range(program.row_count[b]):
            change = row_step[program.rows[b, own]]
            for i in indices(program.span[b, own, 0], len(step)):
                step[i] -= whitened[b, own, i] * change
        backward(_hessian(program, system, b), step)
        primal_step[pair] = -constraint[b] - primal[pair]
        for i in range(start, stop):
            primal_step[pair] -= normal[i] * primal_step[i]
    for pair in range(rows_at):
        dual_step[pair] = (target[pair] - dual[pair] * primal_step[pair]) / primal[pair] - dual[
            pair
        ]
    for pair in range(rows_at, rows_at + rows):
        primal_step[pair] = (target[pair] - primal[pair] * dual_step[pair]) / dual[pair] - primal[
            pair
        ]
