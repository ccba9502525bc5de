"""The convex program in the form that the interior point works on.

    minimise    sum_i linear_i x_i + cubic_i x_i³
    subject to  x >= 0,   c_b(x_b) <= 0 for each block b,   sum_b A_b x_b <= limit

A carrier's block is (rates from strongest to weakest, band, power), and its c is in `capacity`.
A clock, or the longest queue, is a block of one, whose c is its upper bound. The rows of A couple
the blocks: each vehicle's queue, the band, and for each sender what it holds and its power. Under
a cap, a row for each carrier comes before them:  sum_j R_j - cap w <= 0.

The problem of `pose_links` has only carriers. A row for each link's backlog takes the place of the
rows for queues and for what senders hold, so idle vehicles add nothing.
"""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from platoon_core.radio.superposition import strongest_first
from platoon_core.solvers.problem import Problem, per_link
from platoon_core.solvers.scaling import Scaled
from platoon_core.support.arrays import Array, Indices

Senders = npt.NDArray[np.bool_]  # [vehicle] whose links are in the program


class Program(NamedTuple):
    """The program's blocks, variables and rows, as flat arrays."""

    carriers: int  # the first blocks
    caps: int  # the first rows: one for each carrier, or none
    first: Indices  # [block + 1] where each block's variables begin
    sender: Indices  # [carrier]
    weakest_snr: Array  # [carrier]
    self_noise: Array  # [carrier]
    receiver: Indices  # [variable] of a rate
    step: Array  # [variable] of a rate: Δ_j times the weakest gain; a carrier's add up to one
    linear: Array  # [variable]
    cubic: Array  # [variable]
    upper: Array  # [variable] no optimum lies above
    initial: Array  # [variable] a point inside
    row_count: Indices  # [block] how many rows it touches
    rows: Indices  # [block, own row] which they are
    span: Indices  # [block, own row, 2] the own variables that enter it: from, and up to
    weight: Array  # [block, own row] their one coefficient in A_b
    widest: int  # the most variables in a block
    limit: Array  # [row]
    constant: float  # what the objective lacks of the problem's


def lay_out(problem: Problem, scaled: Scaled, senders: Senders) -> Program:
    vehicles = len(scaled.queue)
    links = np.zeros(vehicles, np.int64)
    for k in range(vehicles):
        for n in range(vehicles):
            links[k] += senders[k] and scaled.snr[k, n] > 0
    program = _allocate(problem, scaled, links)
    limit, first, queue_rows = program.limit, program.first, program.caps
    by_link = per_link(problem)
    band_row = queue_rows + (links.sum() if by_link else vehicles)
    if not by_link:
        limit[queue_rows:band_row] = scaled.queue_floor - scaled.queue
    limit[band_row] = 1.0

    share = _initial_shares(scaled, links)
    block, row = 0, band_row + 1
    held_row = np.full(vehicles, -1)
    for k in range(vehicles):
        if links[k]:
            if not by_link:
                held_row[k], limit[row] = row, scaled.queue[k]
                row += 1
            receivers = strongest_first(scaled.snr[k])
            layers = 1 if problem.orthogonal else links[k]
            for j in range(0, links[k], layers):
                part = layers / links[k]
                carrier = receivers[j : j + layers]
                _add_carrier(program, scaled, block, k, carrier, share[k], part)
                if by_link:
                    _enter_backlogs(program, problem, scaled, block)
                else:
                    _enter_queues(program, problem, block, held_row[k])
                _enter_radio(program, scaled, block, band_row, row)
                block += 1
            limit[row] = 1.0
            row += 1
    if by_link:
        return program

    for k in range(vehicles):
        if scaled.max_work[k] > 0:
            _add_scalar(program, block, -problem.queue_price[k], scaled.max_work[k])
            program.cubic[first[block]] = scaled.work_cost[k]
            _touch(program, block, queue_rows + k, 0, 1, -1.0)
            if links[k]:
                _touch(program, block, held_row[k], 0, 1, 1.0)
            block += 1

    # The longest queue, counted from its floor. It starts well above every queue.
    spread = scaled.queue.max() - scaled.queue_floor
    _add_scalar(program, block, 1.0, 4 * (spread + scaled.bit))
    for k in range(vehicles):
        _touch(program, block, queue_rows + k, 0, 1, -1.0)
    return program


def _allocate(problem: Problem, scaled: Scaled, links: Indices) -> Program:
    vehicles, senders = len(links), np.count_nonzero(links)
    carriers = int(links.sum() if problem.orthogonal else senders)
    blocks = carriers + (0 if per_link(problem) else np.count_nonzero(scaled.max_work) + 1)
    bit_rows = links.sum() if per_link(problem) else vehicles + senders
    variables = links.sum() + blocks + carriers
    widest = 1 if problem.orthogonal else links.max()
    caps = carriers if scaled.max_nats < np.inf else 0
    own_rows = max(widest + (6 if caps else 4), vehicles)
    return Program(
        carriers,
        caps,
        np.zeros(blocks + 1, np.int64),
        np.zeros(carriers, np.int64),
        np.zeros(carriers),
        np.zeros(carriers),
        np.zeros(variables, np.int64),
        np.zeros(variables),
        np.zeros(variables),
        np.zeros(variables),
        np.ones(variables),
        np.zeros(variables),
        np.zeros(blocks, np.int64),
        np.zeros((blocks, own_rows), np.int64),
        np.zeros((blocks, own_rows, 2), np.int64),
        np.zeros((blocks, own_rows)),
        int(widest + 2),
        np.zeros(caps + bit_rows + 1 + senders),
        scaled.queue_floor + (problem.queue_price * scaled.queue).sum(),
    )


def _initial_shares(scaled: Scaled, links: Indices) -> Array:
    """[vehicle] The band to start with: most goes to the long queues, as at the optimum."""
    excess = np.maximum(scaled.queue - scaled.queue.mean(), 0) + 0.05 * scaled.queue.max()
    weight = excess * (links > 0)
    shares: Array = 0.9 * weight / weight.sum()
    return shares


def _add_carrier(
    program: Program,
    scaled: Scaled,
    block: int,
    sender: int,
    receivers: Indices,
    share: float,
    part: float,
) -> None:
    """Fill in a carrier's block. `part` is its part of its sender's links, and `share` the sender's
    of the band."""
    layers, start = len(receivers), program.first[block]
    band_at, power_at = start + layers, start + layers + 1
    program.first[block + 1] = power_at + 1
    weakest, self_noise = scaled.snr[sender, receivers[-1]], scaled.self_noise[sender]
    program.sender[block], program.weakest_snr[block] = sender, weakest
    program.self_noise[block] = self_noise

    band, power = share * part, 0.5 * part * share
    program.initial[band_at], program.initial[power_at] = band, power
    program.linear[power_at] = scaled.power_cost[sender]
    stronger = 0.0
    for j, n in enumerate(receivers):
        snr, i = scaled.snr[sender, n], start + j
        program.receiver[i], program.step[i] = n, weakest / snr - stronger
        stronger = weakest / snr
        program.upper[i] = scaled.max_rate[sender, n]
        alone = band * min(np.log1p(snr * power / (band + self_noise * power)), scaled.max_nats)
        program.initial[i] = min(0.5 * alone, 0.4 * scaled.queue[sender] * part) / layers


def _layers(program: Program, block: int) -> int:
    return int(program.first[block + 1] - program.first[block] - 2)


def _enter_queues(program: Program, problem: Problem, block: int, held_row: int) -> None:
    start, layers, sender = program.first[block], _layers(program, block), program.sender[block]
    success, queue_rows = 1 - problem.outage_target, program.caps
    for j in range(layers):
        n = program.receiver[start + j]
        program.linear[start + j] = success * (problem.queue_price[n] - problem.queue_price[sender])
        _touch(program, block, queue_rows + n, j, j + 1, success)
    _touch(program, block, queue_rows + sender, 0, layers, -success)
    _touch(program, block, held_row, 0, layers, 1.0)


def _enter_backlogs(program: Program, problem: Problem, scaled: Scaled, block: int) -> None:
    start, sender = program.first[block], program.sender[block]
    for j in range(_layers(program, block)):
        i, n = start + j, program.receiver[start + j]
        row = program.caps + i - 2 * block  # rates in order, without the bands and powers between
        program.linear[i] = -problem.reward[sender, n]
        # A backlog far out of reach would only spoil the scaling.
        program.limit[row] = min(problem.backlog[sender, n] * scaled.bit, 2 * program.upper[i])
        program.initial[i] = min(program.initial[i], 0.5 * program.limit[row])
        _touch(program, block, row, j, j + 1, 1.0)


def _enter_radio(
    program: Program, scaled: Scaled, block: int, band_row: int, power_row: int
) -> None:
    layers = _layers(program, block)
    _touch(program, block, band_row, layers, layers + 1, 1.0)
    _touch(program, block, power_row, layers + 1, layers + 2, 1.0)
    if program.caps:
        _touch(program, block, block, 0, layers, 1.0)
        _touch(program, block, block, layers, layers + 1, -scaled.max_nats)


def _add_scalar(program: Program, block: int, price: float, upper: float) -> None:
    i = program.first[block]
    program.first[block + 1] = i + 1
    program.linear[i], program.upper[i], program.initial[i] = price, upper, 0.5 * upper


def _touch(program: Program, block: int, row: int, start: int, stop: int, weight: float) -> None:
    """Enter some of a block's variables, counted within it, in a row."""
    own = program.row_count[block]
    program.row_count[block] += 1
    program.rows[block, own] = row
    program.span[block, own, 0], program.span[block, own, 1] = start, stop
    program.weight[block, own] = weight


def plan_of(program: Program, x: Array, vehicles: int) -> tuple[Array, Array, Array]:
    """Rate, band and power of a point, [sender, receiver]."""
    plan = np.zeros((3, vehicles, vehicles))
    for block in range(program.carriers):
        k, band_at = program.sender[block], program.first[block + 1] - 2
        for i in range(program.first[block], band_at):
            n = program.receiver[i]
            plan[0, k, n], plan[1, k, n], plan[2, k, n] = x[i], x[band_at], x[band_at + 1]
    return plan[0], plan[1], plan[2]
