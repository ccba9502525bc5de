"""Running figures of a run, in memory that does not grow with it."""

import itertools
import math
import os
import time
from collections.abc import Sequence

import numpy as np

from platoon_core.inputs.task_lists.task_list import tasks_of
from platoon_core.messages import Command, Origin, Outcome
from platoon_core.results.latencies import Latencies
from platoon_core.results.overload import OverloadWatch
from platoon_core.results.summary import Summary
from platoon_core.results.totals import Tally
from platoon_core.settings.groups.streams import STREAM_PREFIX
from platoon_core.settings.scenario import SETTINGS, Scenario
from platoon_core.support.warning_log import WarningLog
from platoon_core.tasks import kind_of
from platoon_core.tasks.tracker import EndedTask

_START_UP_SLOTS = 2  # not timed: a graph is still matching its topics
_MOST_RETUNINGS = 10  # of which the last is always the one in force
# The share of the highest frequency below which a run says that its budget held it back. Under the
# paper's random load the budget is meant to bind, and leaves about half.
_HELD_BACK, _HELD_BACK_UNDER_RANDOM_LOAD = 0.9, 0.25


class Metrics:
    """The figures of a run so far, from which its summary is made."""

    def __init__(self, scenario: Scenario) -> None:
        self.next_slot = 0
        self.recorded = 0
        self.gaps: list[list[int]] = []
        self.origins = [0] * len(Origin)  # slots
        self.overload = OverloadWatch(scenario)
        self._scenario, self._settings = scenario, changed_settings(scenario)
        self._tuning = scenario.policy, scenario.lyapunov_weight
        self._retunings: list[str] = []
        self._absent_slots = [0] * scenario.vehicles
        self._listed = [tasks_of(scenario, vehicle) for vehicle in range(scenario.vehicles)]
        self._tasks_of_the_absent = 0
        self._tracker = kind_of(scenario).tracker()
        self._tally = Tally(scenario)
        self._last: Outcome | None = None
        self._busy_slots = self._transmissions = self._delivered = self._abandoned_tasks = 0
        self._solve_time = self._first_time = self._last_time = 0.0
        self._finished_tasks, self.latencies = 0, Latencies()
        self._warm_up_slots = scenario.slots_in(scenario.warm_up)
        self.warnings, self._error = WarningLog(scenario.warnings), ""

    def warn(self, text: str) -> None:
        self.warnings.add(text)

    def fail(self, cause: str) -> None:
        """Note why the run has failed. The first cause stays."""
        self._error = self._error or cause

    def add(self, command: Command, outcome: Outcome) -> Sequence[EndedTask]:
        """Count one slot, and return the tasks that ended in it. Slots come in order."""
        self._last_time = time.perf_counter()
        if self.recorded < _START_UP_SLOTS:
            self._first_time = self._last_time
        if self.next_slot <= self._warm_up_slots <= command.slot:
            self._end_warm_up()
        if command.slot > self.next_slot:
            self.gaps.append([self.next_slot, command.slot - 1])
        self.next_slot, self._last = command.slot + 1, outcome
        if (command.policy, command.lyapunov_weight) != self._tuning:
            self._note_retuning(command)
        if not all(command.incarnation):
            for vehicle, life in enumerate(command.incarnation[: self._scenario.vehicles]):
                if not life:
                    self._absent_slots[vehicle] += 1
                    self._tasks_of_the_absent += len(self._listed[vehicle].get(command.slot, ()))
        self.recorded += 1
        self._tally.add(command, outcome)
        self._busy_slots += any(command.queue_bits)
        self._solve_time += command.solve_time
        self.origins[command.origin] += 1
        self.overload.add(sum(outcome.outstanding_bits))
        if command.link_bits:
            verdicts = list(itertools.compress(outcome.link_delivered, command.link_bits))
            self._transmissions += len(verdicts)
            self._delivered += sum(verdicts)

        ended = self._tracker.follow(command, outcome)
        for task in ended:
            self._abandoned_tasks += task.abandoned
            self._finished_tasks += not task.abandoned
            self.latencies.add(task)
        return ended

    def summary(self) -> Summary:
        scenario, last, totals = self._scenario, self._last, self._tally.figures()
        elapsed, open_tasks = self._last_time - self._first_time, self._tracker.open_tasks()
        ages = [(self.next_slot - arrival) * scenario.slot_duration for arrival, _ in open_tasks]
        overdue = sum(due <= self.next_slot for _, due in open_tasks)
        logged = [*self.warnings, *_held_back(scenario, totals["frequency_share"])]
        if count := self._tasks_of_the_absent:
            logged.append(f"{count:,} listed tasks never arose, since their vehicles were absent")
        if scenario.tasks and open_tasks and self.next_slot >= scenario.end_slot:
            logged.append(f"the run ended before {len(open_tasks):,} tasks had finished; see slots")
        return Summary(
            vehicles=scenario.vehicles,
            slots=self.next_slot,
            complete=self.next_slot >= scenario.end_slot,
            policy=self._tuning[0],
            outage_rate=(self._transmissions - self._delivered) / max(self._transmissions, 1),
            transmissions=self._transmissions,
            generated_bits=last.total_generated_bits if last else 0,
            computed_bits=last.total_computed_bits if last else 0,
            queued_bits=sum(last.outstanding_bits) if last else 0,
            abandoned_bits=last.total_abandoned_bits if last else 0,
            finished_tasks=self._finished_tasks,
            abandoned_tasks=self._abandoned_tasks,
            untracked_tasks=self._tracker.untracked,
            solver_fallbacks=self.origins[Origin.HANDED_OVER] + self.origins[Origin.FELL_BACK],
            local_fallbacks=self.origins[Origin.FELL_BACK],
            refused_decisions=self.origins[Origin.REFUSED],
            overloaded=self.overload.overloaded,
            gaps=[list(gap) for gap in self.gaps],
            mean_solve_seconds=self._solve_time / max(self._busy_slots, 1),
            slots_per_second=(self.recorded - _START_UP_SLOTS) / elapsed if elapsed else 0.0,
            open_tasks=len(open_tasks),
            absent_slots=list(self._absent_slots),
            settings=self._settings,
            retunings=list(self._retunings),
            servers=scenario.servers,
            warm_up_slots=self._warm_up_slots,
            offered_load=self.overload.offered_load or None,
            error=self._error,
            logged=[_without_folders(text, scenario) for text in logged],
            **totals,
            **self.latencies.figures(ages, overdue),
            **self._tracker.figures(),
        )

    def _end_warm_up(self) -> None:
        self.latencies = Latencies()
        self._tally.end_warm_up()
        self._tracker.end_warm_up()

    def _note_retuning(self, command: Command) -> None:
        self._tuning = command.policy, command.lyapunov_weight
        self._tally.retune(command.lyapunov_weight)
        change = f"{command.policy} with V = {command.lyapunov_weight:g} from slot {command.slot}"
        self._retunings[_MOST_RETUNINGS - 1 :] = [change]


def changed_settings(scenario: Scenario) -> dict[str, str]:
    """Those that decide the result and are not the default, as they were understood."""
    values = {k: v for k, v in scenario.changed_settings().items() if not SETTINGS[k].local}
    streams = dict(pair.split("=", 1) for pair in values.pop("stream_parameters", ()))
    changed = {name: SETTINGS[name].show(value) for name, value in values.items()}
    if "energy_budget" in values and min(scenario.by_vehicle("energy_budget")) < math.inf:
        watts = (joules / scenario.slot_duration for joules in np.ravel(scenario.energy_budget))
        changed["energy_budget"] = ", ".join(f"{each:g} W" for each in watts)
    return changed | {STREAM_PREFIX + name: text for name, text in streams.items()}


def _held_back(scenario: Scenario, share: float | None) -> list[str]:
    random_load = scenario.arrivals == "poisson" and any(scenario.by_vehicle("arrival_rate"))
    limit = _HELD_BACK_UNDER_RANDOM_LOAD if random_load else _HELD_BACK
    if share is None or share >= limit or ":" in scenario.policy:  # which may ignore the budget
        return []
    return [
        f"the energy budget held busy processors to {share:.0%} of their highest frequency, on "
        "average; energy_budget:=none lifts it"
    ]


def _without_folders(text: str, scenario: Scenario) -> str:
    """Summaries get shared, and of a file's path only its name is not private."""
    for name in ("trace", "tasks", "sumo_config", "gazebo_world"):
        if path := getattr(scenario, name):
            text = text.replace(path, os.path.basename(path))
    return text
