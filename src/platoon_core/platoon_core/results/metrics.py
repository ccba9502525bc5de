"""Running figures of a run, in memory that does not grow with it."""

import itertools
import time
from collections import Counter
from collections.abc import Sequence

from platoon_core.messages import NEVER, Command, Origin, Outcome
from platoon_core.results.overload import OverloadWatch
from platoon_core.results.summary import Summary
from platoon_core.results.totals import Tally
from platoon_core.settings.groups.streams import STREAM_PREFIX
from platoon_core.settings.scenario import SETTINGS, Scenario
from platoon_core.tasks import kind_of
from platoon_core.tasks.tracker import EndedTask

_START_UP_SLOTS = 2  # not timed: a graph is still matching its topics
_MOST_RETUNINGS = 10  # of which the last is always the one in force
_LARGEST_SHARE = 1e9  # stands in for infinity, which JSON lacks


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
        self._tracker = kind_of(scenario).tracker()
        self._tally = Tally(scenario)
        self._last: Outcome | None = None
        self._busy_slots = self._transmissions = self._delivered = self._abandoned_tasks = 0
        self._solve_time = self._first_time = self._last_time = 0.0
        self._finished_tasks, self._timed = 0, _TimedTasks()
        self._warm_up_slots = scenario.slots_in(scenario.warm_up)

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
                self._absent_slots[vehicle] += not life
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
            self._timed.add(task)
        return ended

    def summary(self) -> Summary:
        scenario, last, timed = self._scenario, self._last, self._timed
        totals = self._tally.totals()
        slots, elapsed = max(totals.slots, 1), self._last_time - self._first_time
        due_slots = self._tracker.open_due_slots()
        overdue = sum(due <= self.next_slot for due in due_slots)
        means = [spent / slots for spent in totals.vehicle_joules]
        clocks = zip(totals.clocks, scenario.by_host("max_frequency"), strict=True)
        return Summary(
            vehicles=self._scenario.vehicles,
            slots=self.next_slot,
            complete=self.next_slot >= self._scenario.end_slot,
            policy=self._tuning[0],
            mean_max_queue_bits=totals.max_queue_bits / slots,
            mean_max_outstanding_bits=totals.max_outstanding_bits / slots,
            mean_energy_joules=totals.joules / slots / self._scenario.vehicles,
            outage_rate=(self._transmissions - self._delivered) / max(self._transmissions, 1),
            transmissions=self._transmissions,
            generated_bits=last.total_generated_bits if last else 0,
            computed_bits=last.total_computed_bits if last else 0,
            queued_bits=sum(last.outstanding_bits) if last else 0,
            abandoned_bits=last.total_abandoned_bits if last else 0,
            finished_tasks=self._finished_tasks,
            abandoned_tasks=self._abandoned_tasks,
            untracked_tasks=self._tracker.untracked,
            latency_p50_seconds=timed.percentile(50),
            latency_p99_seconds=timed.percentile(99),
            solver_fallbacks=self.origins[Origin.HANDED_OVER] + self.origins[Origin.FELL_BACK],
            local_fallbacks=self.origins[Origin.FELL_BACK],
            refused_decisions=self.origins[Origin.REFUSED],
            overloaded=self.overload.overloaded,
            gaps=[list(gap) for gap in self.gaps],
            mean_solve_seconds=self._solve_time / max(self._busy_slots, 1),
            slots_per_second=(self.recorded - _START_UP_SLOTS) / elapsed if elapsed else 0.0,
            digest=totals.digest,
            mean_latency_seconds=timed.mean(),
            open_tasks=len(due_slots),
            budget_shares=list(map(_share, means, scenario.by_vehicle("energy_budget"))),
            absent_slots=list(self._absent_slots),
            settings=self._settings,
            retunings=list(self._retunings),
            servers=scenario.servers,
            deadline_miss_rate=timed.miss_rate(overdue),
            warm_up_slots=self._warm_up_slots,
            server_energy_joules=totals.server_joules,
            utilisation=[total / slots / most for total, most in clocks],
            offered_load=self.overload.offered_load or None,
            **self._tracker.figures(),
        )

    def _end_warm_up(self) -> None:
        self._timed = _TimedTasks()
        self._tally.end_warm_up()
        self._tracker.end_warm_up()

    def _note_retuning(self, command: Command) -> None:
        self._tuning = command.policy, command.lyapunov_weight
        change = f"{command.policy} with V = {command.lyapunov_weight:g} from slot {command.slot}"
        self._retunings[_MOST_RETUNINGS - 1 :] = [change]


class _TimedTasks:
    """The latencies and deadlines of the tasks that have ended since the warm-up."""

    def __init__(self) -> None:
        self._with_deadline = self._missed = 0
        self._latency = 0.0
        self._latencies: Counter[float] = Counter()

    def add(self, task: EndedTask) -> None:
        self._with_deadline += task.due_slot != NEVER
        self._missed += task.missed
        if not task.abandoned:
            self._latency += task.latency
            self._latencies[float(f"{task.latency:.3g}")] += 1  # three digits bound the count

    def miss_rate(self, overdue: int) -> float | None:
        """`overdue` tasks are still open, but have missed their deadlines already."""
        judged = self._with_deadline + overdue
        return (self._missed + overdue) / judged if judged else None

    def mean(self) -> float | None:
        return self._latency / self._latencies.total() if self._latencies else None

    def percentile(self, percent: int) -> float | None:
        """By nearest rank: the least latency that this share of the tasks do not exceed."""
        seen, total = 0, self._latencies.total()
        for latency in sorted(self._latencies):
            seen += self._latencies[latency]
            if 100 * seen >= percent * total:
                return latency
        return None


def changed_settings(scenario: Scenario) -> dict[str, str]:
    """Those that decide the result and are not the default, as they were understood."""
    values = {name: getattr(scenario, name) for name in scenario.shared_settings()}
    streams = dict(pair.split("=", 1) for pair in values.pop("stream_parameters"))
    changed = {k: SETTINGS[k].show(v) for k, v in values.items() if v != getattr(Scenario, k)}
    return changed | {STREAM_PREFIX + name: text for name, text in streams.items()}


def _share(spent: float, budget: float) -> float:
    return min(spent / budget, _LARGEST_SHARE) if budget else _LARGEST_SHARE * (spent > 0)
