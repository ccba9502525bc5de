"""Turns the vehicles' states and a channel estimate into the slot's command."""

import abc
import logging
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from platoon_core.messages import (
    ChannelEstimate,
    Command,
    Origin,
    Outcome,
    PieceRow,
    Serving,
    VehicleState,
)
from platoon_core.radio.estimate import Knowledge
from platoon_core.scheduling.limits import Schedule
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Parameters, Slot
from platoon_core.support.arrays import read_only

_log = logging.getLogger(__name__)
_ABSENT = VehicleState(0, 0, 0, 0.0, (), ())
_MOST_WARNINGS = 5


class Members(NamedTuple):
    """The states of all hosts, as a column for each field of `VehicleState`."""

    slot: Sequence[int]
    incarnation: Sequence[int]  # 0 for a host that takes no part
    queue_bits: Sequence[int]
    energy_queue: Sequence[float]
    task_bits: Sequence[Sequence[int]]
    task_id: Sequence[Sequence[int]]
    serving: Sequence[Serving | None]
    hidden_bits: Sequence[int]


class Plan(NamedTuple):
    """The part of a command that a kind of task decides."""

    schedule: Schedule
    origin: int = Origin.DECIDED
    solve_time: float = 0.0
    duality_gap: float = 0.0
    pieces: Sequence[PieceRow] | None = None


class Scheduler(abc.ABC):
    """What the schedulers of all kinds of task share: the slot as it is seen, and the ledger.

    It keeps nothing between slots, so one that restarts goes on from the last outcome.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self._parameters = scenario, Parameters.of(scenario)
        self._idle = Schedule([0.0] * scenario.hosts, [0] * scenario.hosts)
        self._warnings = 0

    def retune(self, changed: Scenario) -> None:
        """Use this scenario's policy and V from the next slot on. A bad one changes nothing."""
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
        _, incarnation, queue_bits, energy_queue, sizes, ids, _, _ = members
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

    @abc.abstractmethod
    def _plan(self, members: Members, estimate: ChannelEstimate, previous: Outcome | None) -> Plan:
        """What the hosts are to do in the slot."""

    def _slot(self, members: Members, estimate: ChannelEstimate) -> Slot:
        gains = [estimate.gain]
        if estimate.known is not None and estimate.unknown is not None:
            gains += [estimate.known, estimate.unknown]
        if not all(members.incarnation):
            present = np.array(members.incarnation) > 0
            gains = [each * np.outer(present, present) for each in gains]
        gain, *parts = [read_only(each) if each.flags.writeable else each for each in gains]
        queues = read_only(members.queue_bits), read_only(members.energy_queue)
        knowledge = Knowledge(*parts) if parts else None
        return Slot(self._parameters, *queues, gain, estimate.slot, knowledge)

    def _warn(self, message: str) -> None:
        self._warnings += 1
        if self._warnings <= _MOST_WARNINGS:
            last = self._warnings == _MOST_WARNINGS
            _log.warning("%s%s", message, " (Further ones are only counted.)" if last else "")


def origin_and_gap(decision: Decision) -> tuple[int, float]:
    """A decision's origin and duality gap, as a command states them."""
    origin = Origin.HANDED_OVER if decision.handed_over else Origin.DECIDED
    return origin, math.inf if decision.duality_gap is None else decision.duality_gap


def taking_part(states: Sequence[VehicleState | None], estimate: ChannelEstimate) -> Members:
    """The states, with an empty one for each host that is silent or off the road."""
    if not (all(states) and all(estimate.present)):
        pairs = zip(states, estimate.present, strict=True)
        states = [state if state and present else _ABSENT for state, present in pairs]
    return Members._make(zip(*states, strict=True))


def _totals(previous: Outcome | None, incarnation: Sequence[int]) -> tuple[int, int, int]:
    """Bits generated, computed and abandoned so far. What a departed vehicle held is abandoned."""
    if previous is None:
        return 0, 0, 0
    abandoned = previous.total_abandoned_bits
    if previous.incarnation != incarnation:
        lives = zip(previous.outstanding_bits, previous.incarnation, incarnation, strict=True)
        abandoned += sum(held for held, before, now in lives if before != now)
    return previous.total_generated_bits, previous.total_computed_bits, abandoned
