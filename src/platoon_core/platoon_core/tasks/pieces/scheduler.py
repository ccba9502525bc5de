"""The scheduler of whole pieces: a placement chooses their hosts, and the solver the radio."""

import functools
import inspect
import math
import time
from collections.abc import Sequence

import numpy as np

from platoon_core.inputs.task_lists.task_list import TaskDetails
from platoon_core.messages import ChannelEstimate, Origin, Outcome, VehicleState
from platoon_core.scheduling.limits import LimitError
from platoon_core.scheduling.parameters import is_ours
from platoon_core.scheduling.scheduler import Members, Plan, Scheduler, origin_and_gap, taking_part
from platoon_core.settings.groups.offloading import MAX_OPEN_PIECES
from platoon_core.settings.scenario import Scenario
from platoon_core.solvers import make_solver
from platoon_core.support.errors import InputError, SolverError, UsersCodeError, located, quoted
from platoon_core.tasks.pieces import allocation
from platoon_core.tasks.pieces.dispatch import Dispatch
from platoon_core.tasks.pieces.placements import Placement, make_placement
from platoon_core.tasks.pieces.placing import PlacementRound, Rules
from platoon_core.tasks.pieces.reach_watch import ReachWatch
from platoon_core.tasks.pieces.table import EMPTY
from platoon_core.tasks.pieces.turns import Turns


class PieceScheduler(Scheduler):
    """The scheduler of whole tasks: it places new pieces, then allocates radio and clocks."""

    def __init__(self, scenario: Scenario, placement: object = None) -> None:
        if not isinstance(placement, Placement | None):
            raise InputError("pieces: whole pieces take a Placement, and divisible tasks a Policy")
        super().__init__(scenario)
        self._placement = placement or make_placement(scenario)
        self._solver = make_solver(scenario)
        self._rules = Rules(scenario, TaskDetails(scenario), Dispatch(scenario), Turns(scenario))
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
        table = placing.final_table()
        lines = self._rules.turns.lines(table, estimate.slot, members.energy_queue)
        if waiting := allocation.backlogs(lines):
            orthogonal = self.scenario.policy.lower() == "oma"
            try:
                schedule, decision = allocation.links(
                    placing.slot, waiting, self._solver, orthogonal
                )
                solved, gap = origin_and_gap(decision)
                origin = origin or solved  # a placement's failure comes first
            except (SolverError, LimitError) as error:
                self._warn(f"slot {estimate.slot} falls back to local computing: {error}")
                origin, gap = Origin.FELL_BACK, math.inf
        clocks = allocation.clocks(self._parameters, members.energy_queue, lines)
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
            try:
                host = self._placement.place(piece, situation)
            except (Exception, SystemExit) as error:  # a user's placement may raise anything
                cause = located(error, inspect.getfile(self._placement.place))
                raise UsersCodeError(f"placement: at slot {now}, {cause}") from error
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


def _is(choice: object, host: int) -> bool:
    """Whether a placement, which may return anything, chose this host."""
    is_index = isinstance(choice, int | np.integer) and not isinstance(choice, bool)
    return is_index and bool(choice == host)
