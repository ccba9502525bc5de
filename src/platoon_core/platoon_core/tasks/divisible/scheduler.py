"""The scheduler of divisible tasks: a policy decides each slot, and its decision is checked."""

import dataclasses
import inspect
import math
import time
from typing import Any

import numpy as np

from platoon_core.messages import ChannelEstimate, Origin, Outcome
from platoon_core.scheduling.limits import LimitError, Schedule, checked
from platoon_core.scheduling.parameters import is_ours
from platoon_core.scheduling.policies import Policy, make_policy
from platoon_core.scheduling.policies.paper import local_decision
from platoon_core.scheduling.scheduler import Members, Plan, Scheduler, origin_and_gap
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Slot
from platoon_core.support.arrays import locked, read_only
from platoon_core.support.errors import InputError, SolverError, UsersCodeError, located


class BitScheduler(Scheduler):
    """The scheduler of divisible tasks, which computes locally when a solver fails."""

    def __init__(self, scenario: Scenario, policy: Any = None) -> None:
        if policy is not None and not hasattr(policy, "decide"):
            raise InputError("pieces: divisible tasks take a Policy; for a Placement add pieces:=1")
        super().__init__(scenario)
        self._first = scenario
        self._clouds = [host for host, (there, _) in enumerate(scenario.wire_slots()) if there]
        self._policy: Policy = policy or make_policy(scenario)

    def retune(self, changed: Scenario) -> None:
        if changed.policy != self.scenario.policy:
            own = self._first.policy_parameters if changed.policy == self._first.policy else ()
            changed = dataclasses.replace(changed, policy_parameters=own)
            self._policy = make_policy(changed)
        super().retune(changed)

    def _plan(self, members: Members, estimate: ChannelEstimate, previous: Outcome | None) -> Plan:
        if not any(members.queue_bits):
            return Plan(self._idle)
        slot = self._slot(members, estimate)
        if not any(members.hidden_bits):
            return self._decide(slot)
        plan = self._decide(slot) if slot.queue.any() else Plan(self._idle)
        return plan._replace(schedule=self._with_own_work(plan.schedule, slot, members))

    def _slot(self, members: Members, estimate: ChannelEstimate) -> Slot:
        """The slot without hidden bits. What has gone down a wire is computed at its end."""
        if self._clouds:
            sends = np.ones((self.scenario.hosts, 1))
            sends[self._clouds] = 0
            parts = {name: getattr(estimate, name) for name in ("gain", "known", "unknown")}
            given = {k: locked(v * sends) for k, v in parts.items() if v is not None}
            estimate = estimate._replace(**given)  # type: ignore[arg-type]
        if any(members.hidden_bits):
            pairs = zip(members.queue_bits, members.hidden_bits, strict=True)
            members = members._replace(queue_bits=[held - hidden for held, hidden in pairs])
        return super()._slot(members, estimate)

    def _with_own_work(self, schedule: Schedule, slot: Slot, members: Members) -> Schedule:
        """A vehicle with a hidden task runs as under `local`, unless it is told to run faster."""
        kept = list(members.queue_bits)
        for sender, bits in zip(schedule.link_sender, schedule.link_bits, strict=True):
            kept[sender] -= bits
        alone = dataclasses.replace(slot, queue=read_only(kept))
        own = checked(alone, local_decision(alone))
        clocks, computed = list(schedule.frequency), list(schedule.computed_bits)
        for k in range(self.scenario.vehicles):
            if members.hidden_bits[k] and own.computed_bits[k] > computed[k]:
                clocks[k], computed[k] = own.frequency[k], own.computed_bits[k]
        return schedule._replace(frequency=clocks, computed_bits=computed)

    def _decide(self, slot: Slot) -> Plan:
        started = time.perf_counter()
        try:
            decision = self._policy.decide(slot)
            elapsed = time.perf_counter() - started
            schedule = checked(slot, decision)
        except (Exception, SystemExit) as error:  # a user's policy may raise anything
            if not (
                isinstance(error, SolverError)
                or (isinstance(error, LimitError) and is_ours(self._policy))
            ):
                raise UsersCodeError(self._failure(slot, error)) from error
            self._warn(f"slot {slot.index} falls back to local computing: {error}")
            elapsed = time.perf_counter() - started
            return Plan(checked(slot, local_decision(slot)), Origin.FELL_BACK, elapsed, math.inf)
        origin, gap = origin_and_gap(decision)
        return Plan(schedule, origin, elapsed, gap)

    def _failure(self, slot: Slot, error: BaseException) -> str:
        code = getattr(inspect.unwrap(self._policy.decide), "__code__", None)
        file, line = (code.co_filename, code.co_firstlineno) if code else (self.scenario.policy, 0)
        cause = located(error, file)
        if isinstance(error, LimitError):
            cause = f"its decision breaks a limit. {error} (decided in {file}, from line {line})"
        return f"policy: at slot {slot.index}, {cause}"
