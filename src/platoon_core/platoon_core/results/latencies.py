"""The latencies and deadlines of a run's tasks, among which unfinished ones count too."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import Any

from platoon_core.messages import NEVER
from platoon_core.tasks.tracker import EndedTask, Fate


class Latencies:
    """The tally of the tasks that have ended, in memory that does not grow with their number."""

    def __init__(self) -> None:
        self._with_deadline = self._missed = 0
        self._finished_seconds = 0.0
        self.finished: Counter[float] = Counter()  # by latency
        self.abandoned: Counter[float] = Counter()  # by their age when they were given up

    def add(self, task: EndedTask) -> None:
        self._with_deadline += task.due_slot != NEVER
        self._missed += task.missed
        if not task.abandoned:
            self._finished_seconds += task.latency
            self.finished[_rounded(task.latency)] += 1
        elif not (task.call and task.call.fate == Fate.SKIPPED.value):  # a newer input stands in
            self.abandoned[_rounded(task.latency)] += 1

    def figures(self, open_ages: Sequence[float], overdue: int) -> dict[str, Any]:
        """The summary's fields, given the open tasks' ages and how many of them are late already.

        An open task counts with its age. An abandoned one would have taken for ever, so it counts
        as at least the finished tasks' mean. Percentiles rank both after every finished task.
        """
        finished_mean = self._finished_seconds / max(self.finished.total(), 1)
        abandoned = sum(max(age, finished_mean) * count for age, count in self.abandoned.items())
        unfinished = self.abandoned + Counter(map(_rounded, open_ages))
        ranked = [*sorted(self.finished.items()), *sorted(unfinished.items())]
        count, judged = self.finished.total() + unfinished.total(), self._with_deadline + overdue
        seconds = self._finished_seconds + abandoned + sum(open_ages)
        return {
            "mean_latency_seconds": seconds / count if count else None,
            "latency_p50_seconds": _percentile(ranked, 50),
            "latency_p99_seconds": _percentile(ranked, 99),
            "latency_is_lower_bound": bool(unfinished),
            "deadline_miss_rate": (self._missed + overdue) / judged if judged else None,
        }


def _rounded(seconds: float) -> float:
    return float(f"{seconds:.3g}")  # three digits bound the number of different values


def _percentile(ranked: Sequence[tuple[float, int]], percent: int) -> float | None:
    """By nearest rank: the longest time among the first tasks that make up this share."""
    counts = list(itertools.accumulate(count for _, count in ranked))
    for rank, seen in enumerate(counts):
        if 100 * seen >= percent * counts[-1]:
            return max(seconds for seconds, _ in ranked[: rank + 1])
    return None
