"""The exact convex form on cvxpy and Clarabel. docs/solvers.md derives it."""

import functools
import math

import cvxpy as cp
import numpy as np

from platoon_core.slot import Decision
from platoon_core.solvers.base import Solver
from platoon_core.solvers.layers import CLARABEL_ATTEMPTS, Layers, run_clarabel
from platoon_core.solvers.problem import Problem, as_decision, cheapest, per_link
from platoon_core.solvers.recovery import recover, without_offloading
from platoon_core.solvers.scaling import Scaled, scale
from platoon_core.support.arrays import Array
from platoon_core.support.errors import SolverError

_LEAST_STEP = 1e-13  # for Δ = 0, between equal gains, whose logarithm the cone needs


class ConicSolver(Solver):
    """The solver that hands the convex form to Clarabel."""

    def solve(self, problem: Problem) -> Decision:
        scaled = scale(problem)
        if not scaled.snr.any():
            return without_offloading(problem)
        program = _loaded_program(problem, scaled, relaxed=False)
        answers, statuses = [], []
        for options in CLARABEL_ATTEMPTS:
            statuses.append(run_clarabel(program.cones, options))
            if statuses[-1] in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
                answers.append(as_decision(problem, *recover(problem, scaled, *program.plan())))
            if statuses[-1] == cp.OPTIMAL:
                break
        if not answers:
            raise SolverError(f"conic: Clarabel ended with {', '.join(statuses)}")
        return cheapest(problem, answers)


class ConicProgram:
    """The convex form in cvxpy: built once for a size, and given each slot's data as parameters."""

    def __init__(self, vehicles: int, orthogonal: bool, capped: bool, relaxed: bool) -> None:
        links = (vehicles, vehicles - 1)
        carriers = links if orthogonal else (vehicles, 1)
        self._orthogonal = orthogonal
        self._step, self._log_step = cp.Parameter(links), cp.Parameter(links)
        self._max_rate = cp.Parameter(links)
        self._routing = cp.Parameter((vehicles, vehicles * (vehicles - 1)))
        self._noise_part, self._error_part, self._mixed_part = (
            cp.Parameter(carriers) for _ in range(3)
        )
        self._queue, self._excess, self._max_work, self._work_value, self._power_cost = (
            cp.Parameter(vehicles) for _ in range(5)
        )
        self._work_cost = cp.Parameter(vehicles, nonneg=True)
        self._link_cost, self._success = cp.Parameter(links), cp.Parameter()
        self._band_per_rate = cp.Parameter()

        self._rate = rate = cp.Variable(links, nonneg=True)
        self._band = band = cp.Variable(carriers, nonneg=True)
        self._power = power = cp.Variable(carriers, nonneg=True)
        clock, longest = cp.Variable(vehicles, nonneg=True), cp.Variable(nonneg=True)

        sent, work = cp.sum(rate, axis=1), cp.multiply(self._max_work, clock)
        received = self._routing @ cp.vec(rate, order="C")
        constraints = [
            *self._power_cones(links),
            rate <= self._max_rate,
            clock <= 1,
            cp.sum(band) <= 1,
            cp.sum(power, axis=1) <= 1,
            self._excess + received - self._success * sent - work <= longest,
        ]
        if capped:
            carried = rate if orthogonal else cp.sum(rate, axis=1, keepdims=True)
            constraints.append(self._band_per_rate * carried <= band)
        if not relaxed:
            constraints.append(sent + work <= self._queue)
        energy = self._power_cost @ cp.sum(power, axis=1) + self._work_cost @ cp.power(clock, 3)
        queues = cp.sum(cp.multiply(self._link_cost, rate)) - self._work_value @ clock
        self.cones = cp.Problem(cp.Minimize(longest + energy + queues), constraints)

    def _power_cones(self, links: tuple[int, int]) -> list[cp.Constraint]:
        """P >= w F / (1 - c F), with y = (1 + c) w F so that y stays near one for any c."""
        rate, band, power = self._rate, self._band, self._power
        if self._orthogonal:
            link_band, stacked = band, rate
        else:
            link_band = band @ np.ones((1, links[1]))
            stacked = rate @ np.tril(np.ones((links[1], links[1])))
        term, y = cp.Variable(links), cp.Variable(band.shape, nonneg=True)
        by_layer = term - cp.multiply(self._step, link_band)
        # (P - y / (1 + c)) (w - y c / (1 + c)) >= y² c / (1 + c)², as a rotated cone.
        surplus = cp.vec(power - cp.multiply(self._noise_part, y), order="C")
        room = cp.vec(band - cp.multiply(self._error_part, y), order="C")
        mixed = cp.vec(cp.multiply(self._mixed_part, y), order="C")
        return [
            cp.ExpCone(stacked + cp.multiply(self._log_step, link_band), link_band, term),
            y >= (by_layer if self._orthogonal else cp.sum(by_layer, axis=1, keepdims=True)),
            cp.SOC(surplus + room, cp.vstack([2 * mixed, surplus - room])),
        ]

    def load(self, problem: Problem, scaled: Scaled) -> None:
        self._layers = layers = Layers(scaled.snr)
        snr, self_noise = layers.ranked(scaled.snr), scaled.self_noise[:, None]
        inverse = np.divide(1 + self_noise, snr, out=np.zeros_like(snr), where=snr > 0)
        step = inverse if self._orthogonal else np.diff(inverse, axis=1, prepend=0.0)
        self._step.value = np.maximum(step, _LEAST_STEP)
        self._log_step.value = np.log(self._step.value)
        noise_part = np.broadcast_to(1 / (1 + self_noise), self._band.shape)
        self._noise_part.value = noise_part
        self._error_part.value = noise_part * self_noise
        self._mixed_part.value = noise_part * np.sqrt(self_noise)

        success, price = 1 - problem.outage_target, problem.queue_price
        max_rate = layers.ranked(scaled.max_rate)
        self._max_rate.value = 2 * max_rate  # closes the dead links, and binds no other
        self._band_per_rate.value = 1 / scaled.max_nats
        self._success.value = success
        self._routing.value = success * layers.routing()
        self._link_cost.value = success * (price[layers.receivers] - price[:, None])
        self._queue.value = np.minimum(scaled.queue, 1 + scaled.max_work + 2 * max_rate.sum(axis=1))
        self._excess.value = np.maximum(scaled.queue - scaled.queue_floor, -1 - 2 * max_rate.sum())
        self._max_work.value = scaled.max_work
        self._work_value.value = price * scaled.max_work
        self._work_cost.value = scaled.work_cost * scaled.max_work**3
        self._power_cost.value = scaled.power_cost
        if per_link(problem):
            backlog = layers.ranked(problem.backlog) * scaled.bit
            self._max_rate.value = np.minimum(2 * max_rate, backlog)
            self._link_cost.value = -layers.ranked(problem.reward)
            # No queue can then lift the longest above zero.
            self._routing.value = np.zeros(self._routing.shape)
            self._excess.value = -np.ones(len(price))

    def plan(self) -> tuple[Array, Array, Array]:
        """Rate, band and power of the last solution, [sender, receiver]."""
        rate, band, power = (
            self._layers.by_receiver(np.asarray(variable.value))
            for variable in (self._rate, self._band, self._power)
        )
        return rate, band, power


_program = functools.lru_cache(maxsize=8)(ConicProgram)


def _loaded_program(problem: Problem, scaled: Scaled, relaxed: bool) -> ConicProgram:
    program = _program(len(problem.queue), problem.orthogonal, scaled.max_nats < math.inf, relaxed)
    program.load(problem, scaled)
    return program


def relaxed_optimum(problem: Problem) -> float:
    """The least  sum U E + V Z  of the relaxed problem that `sca` works on."""
    scaled = scale(problem, relaxed=True)
    program = _loaded_program(problem, scaled, relaxed=True)
    for options in CLARABEL_ATTEMPTS:
        if (status := run_clarabel(program.cones, options)) == cp.OPTIMAL:
            value = program.cones.value + scaled.queue_floor + problem.queue_price @ scaled.queue
            return float(value / scaled.bit * problem.weight)
    raise SolverError(f"conic: Clarabel ended with {status}")
