"""Turns the vehicles' states and a channel estimate into the slot's command."""

import dataclasses
import inspect
import logging
import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from platoon_core import messages
from platoon_core.messages import ChannelEstimate, Command, Outcome, Piece, VehicleState
from platoon_core.radio.estimate import Knowledge
from platoon_core.scheduling.limits import LimitError, Schedule, checked
from platoon_core.scheduling.policies import Policy, make_policy
from platoon_core.scheduling.policies.paper import local_decision
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Parameters, Slot
from platoon_core.support.arrays import read_only
from platoon_core.support.errors import SolverError, located

_log = logging.getLogger(__name__)
_ABSENT = VehicleState(0, 0, 0, 0.0, (), ())
_MOST_WARNINGS = 5


class Plan(NamedTuple):
    schedule: Schedule
    origin: int = messages.DECIDED
    solve_time: float = 0.0
    duality_gap: float = 0.0
    pieces: Sequence[Piece] | None = None


class Scheduler:
    """It keeps nothing between slots, so one that restarts goes on from the last outcome."""

    def __init__(self, scenario: Scenario, policy: Policy | None = None) -> None:
        self.scenario = self._first = scenario
        self._parameters = Parameters.of(scenario)
        self._policy = policy or make_policy(scenario)
        self._idle = Schedule([0.0] * scenario.hosts, [0] * scenario.hosts)
        self._warnings = 0

    def retune(self, policy: str, lyapunov_weight: float) -> None:
        """Use another policy or V from the next slot on. A bad value changes nothing."""
        changed = dataclasses.replace(self.scenario, policy=policy, lyapunov_weight=lyapunov_weight)
        if changed.policy != self.scenario.policy:
            own = self._first.policy_parameters if changed.policy == self._first.policy else ()
            changed = dataclasses.replace(changed, policy_parameters=own)
            self._policy = make_policy(changed)
        self.scenario, self._parameters = changed, Parameters.of(changed)

    def observe(self, states: Sequence[VehicleState | None], estimate: ChannelEstimate) -> Slot:
        """The slot as a policy sees it. Absent vehicles have no queue and no links."""
        return self._slot(taking_part(states, estimate), estimate)

    def command(
        self,
        states: Sequence[VehicleState | None],
        estimate: ChannelEstimate,
        previous: Outcome | None,
    ) -> Command:
        """Decide a slot. A vehicle that has gone silent has None for a state."""
        members = taking_part(states, estimate)
        _, incarnation, queue_bits, energy_queue, sizes, ids, _ = zip(*members, strict=True)
        schedule, origin, solve_time, gap, pieces = self._plan(members, estimate, previous)

        task_vehicle, task_bits, task_id = [], [], []
        if any(sizes):
            task_vehicle = [vehicle for vehicle, own in enumerate(sizes) for _ in own]
            task_bits = [bits for own in sizes for bits in own]
            task_id = [label for own in ids for label in own]
        generated, computed, abandoned = _totals(previous, incarnation)
        return Command(
            estimate.slot,
            incarnation,
            queue_bits,
            energy_queue,
            task_vehicle,
            task_bits,
            task_id,
            *schedule,
            generated + sum(task_bits),
            computed + sum(schedule.computed_bits),
            abandoned,
            self.scenario.policy,
            self.scenario.lyapunov_weight,
            origin,
            solve_time,
            gap,
            pieces,
        )

    def _plan(
        self, members: Sequence[VehicleState], estimate: ChannelEstimate, previous: Outcome | None
    ) -> Plan:
        busy = any(member.queue_bits for member in members)
        return self._decide(self._slot(members, estimate)) if busy else Plan(self._idle)

    def _slot(self, members: Sequence[VehicleState], estimate: ChannelEstimate) -> Slot:
        _, incarnation, queue_bits, energy_queue, *_ = zip(*members, strict=True)
        gains = [estimate.gain]
        if estimate.known is not None and estimate.unknown is not None:
            gains += [estimate.known, estimate.unknown]
        if not all(incarnation):
            linked = np.outer(np.array(incarnation) > 0, np.array(incarnation) > 0)
            gains = [each * linked for each in gains]
        queues, links = read_only((queue_bits, energy_queue)), read_only(gains)
        knowledge = Knowledge(links[1], links[2]) if len(links) > 1 else None
        return Slot(self._parameters, queues[0], queues[1], links[0], estimate.slot, knowledge)

    def _decide(self, slot: Slot) -> Plan:
        started = time.perf_counter()
        try:
            decision = self._policy.decide(slot)
        except (Exception, SystemExit) as error:  # noqa: BLE001 - a user's policy may raise anything
            file, _ = self._source()
            cause = str(error) if isinstance(error, SolverError) else located(error, file)
            self._warn(f"slot {slot.index} falls back to local computing: {cause}")
            elapsed = time.perf_counter() - started
            return Plan(checked(slot, local_decision(slot)), messages.FELL_BACK, elapsed, math.inf)
        elapsed = time.perf_counter() - started
        try:
            schedule = checked(slot, decision)
        except LimitError as error:
            # Idle, since any other stand-in would do the policy's work for it.
            place = "decided in {}, from line {}".format(*self._source())
            self._warn(f"slot {slot.index} stays idle; its decision was refused. {error} ({place})")
            return Plan(self._idle, messages.REFUSED, elapsed, math.inf)
        origin, gap = origin_and_gap(decision)
        return Plan(schedule, origin, elapsed, gap)

    def _source(self) -> tuple[str, int]:
        code = getattr(inspect.unwrap(self._policy.decide), "__code__", None)
        return (code.co_filename, code.co_firstlineno) if code else (self.scenario.policy, 0)

    def _warn(self, message: str) -> None:
        self._warnings += 1
        if self._warnings <= _MOST_WARNINGS:
            last = self._warnings == _MOST_WARNINGS
            _log.warning("%s%s", message, " (Further ones are only counted.)" if last else "")


def origin_and_gap(decision: Decision) -> tuple[int, float]:
    """As a command states them."""
    origin = messages.HANDED_OVER if decision.handed_over else messages.DECIDED
    return origin, math.inf if decision.duality_gap is None else decision.duality_gap


def taking_part(
    states: Sequence[VehicleState | None], estimate: ChannelEstimate
) -> list[VehicleState]:
    pairs = zip(states, estimate.present, strict=True)
    return [state if state and present else _ABSENT for state, present in pairs]


def _totals(previous: Outcome | None, incarnation: Sequence[int]) -> tuple[int, int, int]:
    """Bits generated, computed and abandoned so far. What a departed vehicle held is abandoned."""
    if previous is None:
        return 0, 0, 0
    abandoned = previous.total_abandoned_bits
    if previous.incarnation != incarnation:
        lives = zip(previous.outstanding_bits, previous.incarnation, incarnation, strict=True)
        abandoned += sum(held for held, before, now in lives if before != now)
    return previous.total_generated_bits, previous.total_computed_bits, abandoned
