"""The iteration, and the certificate that ends it."""

import time
from typing import NamedTuple

import numba
import numpy as np

from platoon_core.solvers.fast.newton import System, factorise, linearise, new_system
from platoon_core.solvers.fast.program import Program, lay_out, plan_of
from platoon_core.solvers.fast.step_rule import take_step
from platoon_core.solvers.problem import Problem, cost
from platoon_core.solvers.recovery import best_clocks, recover
from platoon_core.solvers.scaling import scale
from platoon_core.support.arrays import Array

OPTIMAL, OUT_OF_TIME, STALLED = range(3)

_MOST_ITERATIONS = 80
_INITIAL_GAP = 20.0  # times the objective at the start; a well-centred start saves iterations
# The iteration aims for this gap, in bits and as a share of what a decision can change ...
_AIM_BITS, _AIM_SHARE = 3.0, 5e-5
# ... and vouches for a decision, rounded to whole bits, that is within this of its bound.
_ACCEPTED_BITS, _ACCEPTED_SHARE = 10.0, 3e-4


class Answer(NamedTuple):
    power: Array
    rate: Array
    band: Array
    frequency: Array
    cost: float  # bits


def solve(problem: Problem, deadline: float) -> tuple[Array, Array, Array, Array, float, int]:
    """Power, rate, band and clock, the duality gap in bits, and why the iteration ended.

    `deadline` is a reading of `time.perf_counter`, or zero for none.
    """
    vehicles, scaled = len(problem.queue), scale(problem, False)
    if not scaled.snr.any():
        alone = _without_offloading(problem)  # exact, but for its rounding
        return alone.power, alone.rate, alone.band, alone.frequency, 1.0, OPTIMAL

    program = lay_out(problem, scaled)
    system = new_system(program)
    primal, dual = _start(program, system, scaled.bit)
    work = np.empty((3, len(primal)))
    bound, tightening, status = -np.inf, 1.0, STALLED
    best = Answer(work, work, work, work[0], np.inf)
    for _ in range(_MOST_ITERATIONS):
        objective = linearise(program, system, primal, dual)
        new_bound, infeasibility = _certificate(program, system, primal, dual, objective)
        if not np.isfinite(new_bound):
            break
        bound = max(bound, new_bound)
        aim = tightening * (_AIM_BITS * scaled.bit + _AIM_SHARE * abs(objective))
        late = deadline > 0 and _now() > deadline
        if late or objective + infeasibility - bound < aim:
            rate, band, power = plan_of(program, primal, vehicles)
            power, rate, band, frequency = recover(problem, scaled, rate, band, power)
            value = cost(problem, power, rate, frequency)
            if value < best.cost:
                best = Answer(power, rate, band, frequency, value)
            gap = best.cost - (bound + program.constant) / scaled.bit
            if gap <= _ACCEPTED_BITS + _ACCEPTED_SHARE * best.cost:
                status = OPTIMAL
                break
            if late:
                status = OUT_OF_TIME
                break
            tightening *= 0.3
        factorise(program, system, primal, dual)
        take_step(program, system, primal, dual, 0.1 * aim, work)

    if status != OPTIMAL:
        alone = _without_offloading(problem)
        best = alone if alone.cost < best.cost else best
    least = max(bound + program.constant - scaled.tie_break, 0.0) / scaled.bit
    return best.power, best.rate, best.band, best.frequency, max(best.cost - least, 0.0), status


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
    return primal, _INITIAL_GAP * primal[variables - 1] / len(primal) / primal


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
