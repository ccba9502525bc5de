"""The scheduler of divisible tasks: a policy decides each slot, and its decision is checked."""

import dataclasses
import inspect
import math
import time
from typing import Any

from platoon_core.messages import ChannelEstimate, Origin, Outcome
from platoon_core.scheduling.limits import LimitError, checked
from platoon_core.scheduling.policies import Policy, make_policy
from platoon_core.scheduling.policies.paper import local_decision
from platoon_core.scheduling.scheduler import Members, Plan, Scheduler, origin_and_gap
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Slot
from platoon_core.support.errors import InputError, SolverError, located


class BitScheduler(Scheduler):
    """The scheduler of divisible tasks, which stands in for its policy when that fails."""

    def __init__(self, scenario: Scenario, policy: Any = None) -> None:
        if policy is not None and not hasattr(policy, "decide"):
            raise InputError("pieces: divisible tasks take a Policy; for a Placement add pieces:=1")
        super().__init__(scenario)
        self._first = scenario
        self._policy: Policy = policy or make_policy(scenario)

    def retune(self, changed: Scenario) -> None:
        if changed.policy != self.scenario.policy:
            own = self._first.policy_parameters if changed.policy == self._first.policy else ()
            changed = dataclasses.replace(changed, policy_parameters=own)
            self._policy = make_policy(changed)
        super().retune(changed)

    def _plan(self, members: Members, estimate: ChannelEstimate, previous: Outcome | None) -> Plan:
        busy = any(members.queue_bits)
        return self._decide(self._slot(members, estimate)) if busy else Plan(self._idle)

    def _decide(self, slot: Slot) -> Plan:
        started = time.perf_counter()
        try:
            decision = self._policy.decide(slot)
        except (Exception, SystemExit) as error:  # noqa: BLE001 - a user's policy may raise anything
            file, _ = self._source()
            cause = str(error) if isinstance(error, SolverError) else located(error, file)
            self._warn(f"slot {slot.index} falls back to local computing: {cause}")
            elapsed = time.perf_counter() - started
            return Plan(checked(slot, local_decision(slot)), Origin.FELL_BACK, elapsed, math.inf)
        elapsed = time.perf_counter() - started
        try:
            schedule = checked(slot, decision)
        except LimitError as error:
            # Idle, since any other stand-in would do the policy's work for it.
            place = "decided in {}, from line {}".format(*self._source())
            self._warn(f"slot {slot.index} stays idle; its decision was refused. {error} ({place})")
            return Plan(self._idle, Origin.REFUSED, elapsed, math.inf)
        origin, gap = origin_and_gap(decision)
        return Plan(schedule, origin, elapsed, gap)

    def _source(self) -> tuple[str, int]:
        code = getattr(inspect.unwrap(self._policy.decide), "__code__", None)
        return (code.co_filename, code.co_firstlineno) if code else (self.scenario.policy, 0)
