"""The iteration, and the certificate that ends it."""

import enum
import time
from typing import NamedTuple

import numba
import numpy as np

from platoon_core.solvers.fast.newton import System, factorise, linearise, new_system
from platoon_core.solvers.fast.program import Program, Senders, lay_out, plan_of
from platoon_core.solvers.fast.senders import drop_needless_links, likely_senders, profits
from platoon_core.solvers.fast.step_rule import take_step
from platoon_core.solvers.problem import Problem, cost, per_link
from platoon_core.solvers.recovery import best_clocks, recover
from platoon_core.solvers.scaling import Scaled, scale
from platoon_core.support.arrays import Array

_MOST_ITERATIONS = 80
_INITIAL_GAP = 20.0  # times the objective at the start; a well-centred start saves iterations
# The iteration aims for this gap, in bits and as a share of what a decision can change ...
_AIM_BITS, _AIM_SHARE = 3.0, 5e-5
# ... and vouches for a decision, rounded to whole bits, that is within this of its bound.
_ACCEPTED_BITS, _ACCEPTED_SHARE = 10.0, 3e-4
# A backlog whose last bit barely pays is missed by the square root of the gap, so aim lower there.
_BACKLOG_TIGHTENING = 2e-3


class Status(enum.IntEnum):
    """Why the iteration ended."""

    OPTIMAL = enum.auto()
    OUT_OF_TIME = enum.auto()
    STALLED = enum.auto()
    SENDERS_ADDED = enum.auto()  # so it starts again


class Answer(NamedTuple):
    """A feasible decision, and what it costs."""

    power: Array
    rate: Array
    band: Array
    frequency: Array
    cost: float  # bits


def solve(
    problem: Problem, deadline: float
) -> tuple[Array, Array, Array, Array, float, float, int]:
    """The fields of the best `Answer`, its duality gap in bits, and the `Status`.

    `deadline` is a reading of `time.perf_counter`, or zero for none.
    """
    scaled = scale(problem, False)
    if not scaled.snr.any():
        alone = _without_offloading(problem)  # exact, but for its rounding
        return (
            alone.power,
            alone.rate,
            alone.band,
            alone.frequency,
            alone.cost,
            1.0,
            Status.OPTIMAL.value,
        )

    senders = likely_senders(problem, scaled)
    best = Answer(scaled.snr, scaled.snr, scaled.snr, scaled.queue, np.inf)  # any will beat it
    bound, status = -np.inf, Status.SENDERS_ADDED
    while status == Status.SENDERS_ADDED:
        best, new_bound, status = _iterate(problem, scaled, senders, deadline, best)
        bound = max(bound, new_bound)
        if status == Status.STALLED and not senders.all():
            senders[:], status = True, Status.SENDERS_ADDED  # another path seldom stalls as well

    if status != Status.OPTIMAL:
        alone = _without_offloading(problem)
        best = alone if alone.cost < best.cost else best
    least = max(bound - scaled.tie_break, -np.inf if per_link(problem) else 0.0) / scaled.bit
    gap = max(best.cost - least, 0.0)
    return best.power, best.rate, best.band, best.frequency, best.cost, gap, status.value


def _iterate(
    problem: Problem, scaled: Scaled, senders: Senders, deadline: float, best: Answer
) -> tuple[Answer, float, Status]:
    """The best answer so far, a lower bound that holds for any senders, and why it ended.

    If the optimum among `senders` is not that of the whole platoon, it adds those who would profit.
    """
    drop_needless_links(problem, scaled, senders)
    program = lay_out(problem, scaled, senders)
    system = new_system(program)
    primal, dual = _start(program, system, scaled.bit)
    prices = dual[len(dual) - len(program.limit) + program.caps :]
    work = np.empty((3, len(primal)))
    bound = bound_among_senders = -np.inf
    profit, status = np.zeros(len(senders)), Status.STALLED
    tightening = _BACKLOG_TIGHTENING if per_link(problem) else 1.0
    accepted_bits = _ACCEPTED_BITS + problem.reward.sum()  # rounding can cost each link a bit
    for _ in range(_MOST_ITERATIONS):
        objective = linearise(program, system, primal, dual)
        new_bound, infeasibility = _certificate(program, system, primal, dual, objective)
        if not np.isfinite(new_bound):
            break
        if not senders.all():
            profit = profits(problem, scaled, senders, prices)
        bound_among_senders = max(bound_among_senders, new_bound)
        bound = max(bound, new_bound - profit.max())
        aim = tightening * (_AIM_BITS * scaled.bit + _AIM_SHARE * abs(objective))
        late = deadline > 0 and _now() > deadline
        if late or objective + infeasibility - bound_among_senders < aim:
            answer = _answer_at(problem, scaled, program, primal)
            best = answer if answer.cost < best.cost else best
            if not late and min(profit.max(), bound_among_senders - bound) > aim:
                senders |= profit > 0
                status = Status.SENDERS_ADDED
                break
            gap = best.cost - (bound + program.constant) / scaled.bit
            if gap <= accepted_bits + _ACCEPTED_SHARE * abs(best.cost):
                status = Status.OPTIMAL
                break
            if late:
                status = Status.OUT_OF_TIME
                break
            tightening *= 0.3
        factorise(program, system, primal, dual)
        take_step(program, system, primal, dual, 0.1 * aim, work)
    return best, bound + program.constant, status


def _answer_at(problem: Problem, scaled: Scaled, program: Program, primal: Array) -> Answer:
    rate, band, power = plan_of(program, primal, len(scaled.queue))
    power, rate, band, frequency = recover(problem, scaled, rate, band, power)
    return Answer(power, rate, band, frequency, cost(problem, power, rate, frequency))


def _without_offloading(problem: Problem) -> Answer:
    none = np.zeros(problem.gain.shape)
    frequency = best_clocks(problem, none)
    return Answer(none, none.copy(), none, frequency, cost(problem, none, none, frequency))


def _start(program: Program, system: System, bit: float) -> tuple[Array, Array]:
    """The program's inner point, with multipliers that make every pair's product the same."""
    variables = len(program.linear)
    primal = np.ones(variables + len(system.constraint))
    for i in range(variables):
        primal[i] = program.initial[i]
    linearise(program, system, primal, primal)
    for i, value in enumerate(system.constraint):
        primal[variables + i] = max(abs(value), 1e-3 * bit)
    size = primal[variables - 1]  # the longest queue
    if program.carriers == len(program.row_count):  # there is none, so take the rewards
        size = -(np.minimum(program.linear, 0.0) * program.initial).sum()
    return primal, _INITIAL_GAP * size / len(primal) / primal


def _certificate(
    program: Program, system: System, primal: Array, dual: Array, objective: float
) -> tuple[float, float]:
    """A lower bound on the optimum, and the price of the constraints that the point breaks.

    The Lagrangian is convex, so it lies above its tangent, whose least value over the box
    0 <= x <= upper is explicit. That holds at any iterate, however inexact the linear algebra.
    """
    variables = len(program.linear)
    bound, infeasibility = objective, 0.0
    for i, value in enumerate(system.constraint):
        bound += dual[variables + i] * value
        infeasibility += dual[variables + i] * max(value, 0.0)
    for i, slope in enumerate(system.gradient):
        bound += min(-slope * primal[i], slope * (program.upper[i] - primal[i]))
    return bound, infeasibility


def _now() -> float:
    with numba.objmode(now="float64"):
        now = time.perf_counter()
    return now
