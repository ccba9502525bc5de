"""The paper's Algorithm 1: successive convex approximation, with the powers as variables.

A layer's rate is a difference A - B of two concave terms of the form w ln(u / w), where u is linear
in band and powers; eq. (31). Each step keeps the term that makes a queue constraint convex and
replaces the other by its tangent; eq. (32). That overstates every queue, so each step's answer is
feasible and no worse than the last.
"""

import functools
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from platoon_core.slot import Decision
from platoon_core.solvers.base import Solver
from platoon_core.solvers.layers import CLARABEL_ATTEMPTS, Layers, run_clarabel
from platoon_core.solvers.problem import Problem, as_decision, cheapest
from platoon_core.solvers.recovery import recover, without_offloading
from platoon_core.solvers.scaling import scale
from platoon_core.support.arrays import Array
from platoon_core.support.errors import SolverError

_LEAST_BAND, _LEAST_POWER = 1e-9, 1e-20  # a tangent needs a point inside the domain


class Point(NamedTuple):
    """An iterate, in scaled units."""

    power: Array  # [sender, layer]
    band: Array  # [sender, 1] under NOMA, [sender, layer] under OMA
    work: Array  # [vehicle]


class ScaSolver(Solver):
    """The solver that runs the paper's successive convex approximation.

    After each solve, `objectives` holds  sum U E + V Z  at the start and after every step.
    """

    def __init__(self, tolerance: float, iterations: int) -> None:
        self._tolerance, self._iterations = tolerance, iterations
        self.objectives: list[float] = []

    def solve(self, problem: Problem) -> Decision:
        relaxed = _RelaxedProblem(problem)
        point = relaxed.start()
        values = [relaxed.objective(point)]
        while relaxed.snr.any() and len(values) <= self._iterations:
            better = _step(relaxed, point, values[-1], first=len(values) == 1)
            if better is None:
                break
            point = better
            values.append(relaxed.objective(point))
            if abs(values[-1] - values[-2]) <= self._tolerance * abs(values[-2]):
                break
        self.objectives = [value / relaxed.scaled.bit * problem.weight for value in values]
        # Relaxed, a bit can be computed in the slot in which it is sent. So the plan would pass a
        # task's last bits round and round, where computing them at home ends it.
        trimmed = recover(problem, relaxed.scaled, *relaxed.trimmed(point))
        return cheapest(problem, [as_decision(problem, *trimmed), without_offloading(problem)])


class _RelaxedProblem:
    """P2 as the paper relaxes it, with Z >= 0."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.scaled = scale(problem, relaxed=True)
        self.layers = Layers(self.scaled.snr)
        self.snr = self.layers.ranked(self.scaled.snr)
        self.success = 1 - problem.outage_target
        own = np.eye(self.snr.shape[1])
        # [layer, other layer]: whose power a layer hears as interference, and as estimation error.
        self._stronger = 0 * own if problem.orthogonal else np.tri(len(own), k=-1)
        self._same_band = own if problem.orthogonal else np.ones_like(own)

    def start(self) -> Point:
        """The paper names no starting point. In ours, long queues send to short ones."""
        queue = self.scaled.queue
        excess = np.maximum(queue - queue.mean(), 0) + 1e-3 * queue.max() + self.scaled.bit
        room = (queue.max() - queue + self.scaled.bit)[self.layers.receivers] * (self.snr > 0)
        split = np.maximum(room / np.maximum(room.sum(axis=1, keepdims=True), 1e-300), 1e-6)
        band = (excess / excess.sum())[:, None]
        nats = min(excess.sum(), 0.7 * np.log1p(self.snr.max(initial=0.0)))
        snr = np.where(self.snr > 0, self.snr, np.inf)
        if self.problem.orthogonal:
            band = band * split
            power = band * np.expm1(nats) / snr
        else:
            power = np.zeros_like(snr)
            for layer in range(snr.shape[1]):
                floor = power.sum(axis=1) + band[:, 0] / snr[:, layer]
                power[:, layer] = np.expm1(nats * split[:, layer]) * floor
        return self.within_limits(Point(power, band, self.scaled.max_work / 2))

    def within_limits(self, point: Point) -> Point:
        power, band = np.maximum(point.power, _LEAST_POWER), np.maximum(point.band, _LEAST_BAND)
        return Point(
            power / np.maximum(power.sum(axis=1, keepdims=True), 1),
            band / max(band.sum(), 1),
            np.clip(point.work, 0, self.scaled.max_work),
        )

    def terms(self, point: Point) -> tuple[Array, Array]:
        """What each power adds to u in A and in B, [sender, layer, other layer]."""
        error = self.scaled.self_noise[:, None, None] * self._same_band
        disturbance = (self.snr[:, :, None] * self._stronger + error) * point.power[:, None, :]
        signal = (self.snr * point.power)[:, :, None] * np.eye(self.snr.shape[1])
        return signal + disturbance, disturbance

    def rates(self, point: Point) -> Array:
        disturbance = point.band + self.terms(point)[1].sum(axis=2)
        rates: Array = point.band * np.log1p(self.snr * point.power / disturbance)
        return rates

    def objective(self, point: Point) -> float:
        scaled, rate = self.scaled, self.layers.by_receiver(self.rates(point))
        left = scaled.queue + self.success * (rate.sum(axis=0) - rate.sum(axis=1)) - point.work
        energy = scaled.power_cost @ point.power.sum(axis=1) + scaled.work_cost @ point.work**3
        return float(energy + max(left.max(), 0.0) + self.problem.queue_price @ left)

    def trimmed(self, point: Point) -> tuple[Array, Array, Array]:
        """Rate, band and power [sender, receiver], cut to what each vehicle holds."""
        rate = self.rates(point)
        used = np.maximum(rate.sum(axis=1) + point.work, 1e-300)
        rate = rate * np.minimum(self.scaled.queue / used, 1)[:, None]
        power = point.power if self.problem.orthogonal else point.power.sum(axis=1, keepdims=True)
        by_receiver = self.layers.by_receiver
        return by_receiver(rate), by_receiver(point.band), by_receiver(power)


def _step(relaxed: _RelaxedProblem, point: Point, value: float, first: bool) -> Point | None:
    """Solve P3 around `point`. After an error or a worse answer, try Clarabel's other settings."""
    program = _program(len(point.work), relaxed.problem.orthogonal)
    program.load(relaxed, point)
    statuses = []
    for options in CLARABEL_ATTEMPTS:
        statuses.append(run_clarabel(program.cones, options))
        if statuses[-1] in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            candidate = relaxed.within_limits(program.solution(point, relaxed.scaled.max_work))
            if relaxed.objective(candidate) <= value:
                return candidate
    if first and not any(status.startswith(cp.OPTIMAL) for status in statuses):
        raise SolverError(f"sca: Clarabel ended with {', '.join(statuses)}")
    return None


class _ConvexStep:
    """The convex problem of one step, which is the paper's P3.

    Powers and bands are multiples of their present values, and each u is divided by its own, so
    every cone sits at (0, 1, 1). Without that, gains of 2^25 defeat the solver.
    """

    def __init__(self, vehicles: int, orthogonal: bool) -> None:
        layers = vehicles - 1
        links, count = (vehicles, layers), vehicles * layers
        carriers = links if orthogonal else (vehicles, 1)
        self._weights = [(cp.Parameter(count), cp.Parameter((count, layers))) for _ in "AB"]
        self._nats = cp.Parameter(count)
        self._sending, self._receiving = (cp.Parameter((vehicles, count)) for _ in range(2))
        self._power_now, self._power_cost = cp.Parameter(links), cp.Parameter(links)
        self._band_now = cp.Parameter(carriers)
        self._queue, self._max_work = cp.Parameter(vehicles), cp.Parameter(vehicles)
        self._queue_price = cp.Parameter(vehicles)
        self._work_cost = cp.Parameter(vehicles, nonneg=True)

        self._power = power = cp.Variable(links, nonneg=True)
        self._band = cp.Variable(carriers, nonneg=True)
        self._clock = clock = cp.Variable(vehicles, nonneg=True)
        longest, left = cp.Variable(nonneg=True), cp.Variable(vehicles)
        band = cp.vec(self._band if orthogonal else self._band @ np.ones((1, layers)), order="C")
        powers_of_sender = np.repeat(np.eye(vehicles), layers, axis=0) @ power

        kept, tangent, constraints = [], [], []
        for band_weight, power_weight in self._weights:
            u = cp.multiply(band_weight, band)
            u += cp.sum(cp.multiply(power_weight, powers_of_sender), axis=1)
            kept.append(cp.Variable(count))
            tangent.append(u - band)
            constraints.append(cp.ExpCone(kept[-1], band, u))
        least_sent, most_received = cp.Variable(count), cp.Variable(count)
        net_inflow = self._receiving @ most_received - self._sending @ least_sent
        constraints += [
            least_sent == cp.multiply(self._nats, band) + kept[0] - tangent[1],
            most_received == cp.multiply(self._nats, band) + tangent[0] - kept[1],
            left == self._queue + net_inflow - cp.multiply(self._max_work, clock),
            left <= longest,
            clock <= 1,
            cp.sum(cp.multiply(self._power_now, power), axis=1) <= 1,
            cp.sum(cp.multiply(self._band_now, self._band)) <= 1,
        ]
        energy = cp.sum(cp.multiply(self._power_cost, power)) + self._work_cost @ cp.power(clock, 3)
        self.cones = cp.Problem(
            cp.Minimize(energy + longest + self._queue_price @ left), constraints
        )

    def load(self, relaxed: _RelaxedProblem, point: Point) -> None:
        scaled, (vehicles, layers) = relaxed.scaled, point.power.shape
        band = np.broadcast_to(point.band, point.power.shape).ravel()
        for (band_weight, power_weight), term in zip(
            self._weights, relaxed.terms(point), strict=True
        ):
            u = band + term.sum(axis=2).ravel()
            band_weight.value = band / u
            power_weight.value = term.reshape(-1, layers) / u[:, None]
        self._nats.value = relaxed.rates(point).ravel() / band
        delivered = relaxed.success * band * (relaxed.snr.ravel() > 0)
        self._sending.value = np.repeat(np.eye(vehicles), layers, axis=1) * delivered
        self._receiving.value = relaxed.layers.routing() * delivered
        self._power_now.value, self._band_now.value = point.power, point.band
        self._power_cost.value = scaled.power_cost[:, None] * point.power
        self._queue.value, self._max_work.value = scaled.queue, scaled.max_work
        self._queue_price.value = relaxed.problem.queue_price
        self._work_cost.value = scaled.work_cost * scaled.max_work**3

    def solution(self, around: Point, max_work: Array) -> Point:
        power, band, clock = (np.asarray(v.value) for v in (self._power, self._band, self._clock))
        return Point(power * around.power, band * around.band, clock * max_work)


@functools.lru_cache(maxsize=4)
def _program(vehicles: int, orthogonal: bool) -> _ConvexStep:
    return _ConvexStep(vehicles, orthogonal)
