"""The scheduler of whole pieces: a placement chooses their hosts, and the solver the radio."""

import functools
import inspect
import math
import time
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from platoon_core.inputs.task_lists.task_list import TaskDetails
from platoon_core.messages import ChannelEstimate, Origin, Outcome, PieceRow, VehicleState
from platoon_core.scheduling.limits import LimitError
from platoon_core.scheduling.parameters import is_ours
from platoon_core.scheduling.scheduler import Members, Plan, Scheduler, origin_and_gap, taking_part
from platoon_core.settings.groups.offloading import MAX_OPEN_PIECES
from platoon_core.settings.scenario import Scenario
from platoon_core.solvers import make_solver
from platoon_core.support.errors import InputError, SolverError, UsersCodeError, located, quoted
from platoon_core.tasks.pieces import allocation
from platoon_core.tasks.pieces.delays import Delays
from platoon_core.tasks.pieces.dispatch import Dispatch
from platoon_core.tasks.pieces.placements import Placement, make_placement
from platoon_core.tasks.pieces.placements.base import SlotPlan
from platoon_core.tasks.pieces.placing import PlacementRound, Rules
from platoon_core.tasks.pieces.reach_watch import ReachWatch
from platoon_core.tasks.pieces.table import EMPTY, PieceTable, lines_of
from platoon_core.tasks.pieces.triage import Triage

_USUAL = SlotPlan()


class PieceScheduler(Scheduler):
    """The scheduler of whole tasks: it places new pieces, then allocates radio and clocks."""

    def __init__(self, scenario: Scenario, placement: object = None) -> None:
        if not isinstance(placement, Placement | None):
            raise InputError("pieces: whole pieces take a Placement, and divisible tasks a Policy")
        super().__init__(scenario)
        self._placement = placement or make_placement(scenario)
        self._solver = make_solver(scenario)
        self._plans_slots = type(self._placement).plan_slot is not Placement.plan_slot
        self._delays, triage = Delays(scenario), Triage(scenario, any_frequency=self._plans_slots)
        self._rules = Rules(
            scenario, TaskDetails(scenario), Dispatch(scenario), self._delays, triage
        )
        self._reach_watch = ReachWatch(scenario)

    def placing(
        self,
        states: Sequence[VehicleState | None],
        estimate: ChannelEstimate,
        previous: Outcome | None,
    ) -> PlacementRound:
        """The round that `command` would hold with these reports. It changes nothing."""
        return self._round(taking_part(states, estimate), estimate, previous)

    def _round(
        self, members: Members, estimate: ChannelEstimate, previous: Outcome | None
    ) -> PlacementRound:
        observe = functools.partial(self._slot, members, estimate)
        return PlacementRound(self._rules, observe, estimate, members, previous)

    def _plan(self, members: Members, estimate: ChannelEstimate, previous: Outcome | None) -> Plan:
        if not (any(members.queue_bits) or (previous and previous.pieces)):
            return Plan(self._idle, pieces=EMPTY)
        started, placing = time.perf_counter(), self._round(members, estimate, previous)
        origin, schedule, gap = self._place_all(placing, estimate.slot), self._idle, 0.0
        table, plan = placing.finish(), _USUAL
        if self._plans_slots and table.queues:
            plan = self._ask(estimate.slot, self._placement.plan_slot, placing.situation)
            table = _in_order(table, plan, self.scenario.hosts, estimate.slot)
        bits, cycles = allocation.demands(table, self._delays, estimate.slot)
        if bits:
            orthogonal = self.scenario.policy.lower() == "oma"
            try:
                schedule, decision = allocation.links(
                    placing.slot, bits, self._solver, orthogonal, plan.outage_target
                )
                solved, gap = origin_and_gap(decision)
                origin = origin or solved  # a placement's failure comes first
            except (SolverError, LimitError) as error:
                self._warn(f"slot {estimate.slot} falls back to local computing: {error}")
                origin, gap = Origin.FELL_BACK, math.inf
        clocks = allocation.clocks(self._parameters, members.energy_queue, cycles, plan.frequency)
        return Plan(schedule.with_clocks(clocks), origin, time.perf_counter() - started, gap, table)

    def _place_all(self, placing: PlacementRound, now: int) -> int:
        """Ask the placement for every waiting piece's host, and return how that went."""
        origin = Origin.DECIDED
        if placing.refused_tasks:
            self._warn(
                f"at slot {now} a task is refused: its vehicle has {MAX_OPEN_PIECES} open pieces"
            )
        while piece := placing.piece:
            self._reach_watch.see(piece, situation := placing.situation)
            host = self._ask(now, self._placement.place, piece, situation)
            if not _is(host, went_to := placing.place(host)):
                cause = f"it chose {quoted(host)}, which is not a host that can take the piece"
                if not is_ours(self._placement):
                    able = np.flatnonzero(situation.present).tolist()
                    raise UsersCodeError(f"placement: at slot {now}, {cause}; those are {able}")
                self._warn(
                    f"slot {now}: {self.scenario.host_name(host)} has no provider of "
                    f"{piece.service}, so a call goes to {self.scenario.host_name(went_to)}"
                )
                origin = Origin.REFUSED
        return origin

    def _ask(self, now: int, method: Callable[..., Any], *arguments: object) -> Any:
        try:
            return method(*arguments)
        except (Exception, SystemExit) as error:  # a user's placement may raise anything
            cause = located(error, inspect.getfile(method))
            raise UsersCodeError(f"placement: at slot {now}, {cause}") from error


def _in_order(table: PieceTable, plan: SlotPlan, hosts: int, now: int) -> PieceTable:
    """The table in the order of a plan, which a user's placement may have got wrong."""

    def refuse(cause: str) -> NoReturn:
        raise UsersCodeError(f"placement: at slot {now}, plan_slot {cause}")

    if not isinstance(plan, SlotPlan):
        refuse(f"returned {type(plan).__name__}, not a platoon.SlotPlan")
    if not isinstance(plan.frequency, Mapping):
        refuse(f"gave {type(plan.frequency).__name__} as frequency, not a dict of hertz by host")
    for host, hertz in plan.frequency.items():
        if not (host in range(hosts) and isinstance(hertz, Real) and float(hertz) >= 0):
            refuse(f"gave the frequency {quoted(hertz)} to the host {quoted(host)}")
    target = plan.outage_target
    if target is not None and not (isinstance(target, float) and 0 < target < 1):
        refuse(f"gave the outage_target {quoted(target)}, which is not between 0 and 1")
    if plan.order is None:
        return table
    # Hopeless pieces may be many, and are seldom named.
    rows: dict[object, PieceRow] = {
        (r[:4], r.part): r for line in table.first.values() for r in line
    }
    try:
        named = dict.fromkeys((piece.task, piece.part) for piece in plan.order)
        if not named.keys() <= rows.keys():
            rows = {(row[:4], row.part): row for row in table.open_pieces()}
        return table.serving(lines_of([rows[name] for name in named]))
    except (AttributeError, KeyError, TypeError):
        refuse("gave an order that is not a list of this slot's pieces")


def _is(choice: object, host: int) -> bool:
    """Whether a placement, which may return anything, chose this host."""
    is_index = isinstance(choice, int | np.integer) and not isinstance(choice, bool)
    return is_index and bool(choice == host)
