"""A run in a few figures."""

import dataclasses
import json
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any

from platoon_core.migrations import FORMAT_VERSION, migrated_summary
from platoon_core.results import offloaded
from platoon_core.results.warnings import warnings_of
from platoon_core.settings.units import in_milliseconds

ENERGY_TOLERANCE = 1.2  # a budget is a long-run mean, around which a run's energy scatters


@dataclass(frozen=True)
class Summary:
    """A run's results in a few figures.

    Totals of bits cover the whole run. Everything else leaves out the slots in `gaps`. The means of
    queues, energies, clocks and latencies, and the deadlines, also leave out `warm_up_slots`.
    """

    vehicles: int
    slots: int
    complete: bool
    policy: str
    mean_max_queue_bits: float
    mean_max_outstanding_bits: float
    mean_energy_joules: float  # per vehicle and slot
    outage_rate: float
    transmissions: int
    generated_bits: int
    computed_bits: int
    queued_bits: int
    abandoned_bits: int
    finished_tasks: int
    abandoned_tasks: int
    untracked_tasks: int
    latency_p50_seconds: float | None
    latency_p99_seconds: float | None
    solver_fallbacks: int  # slots that went to another solver or to local computing
    local_fallbacks: int  # those of them that went to local computing
    refused_decisions: int
    overloaded: bool
    gaps: list[list[int]]  # first and last slot of each stretch that was not recorded
    mean_solve_seconds: float  # over the slots with work
    slots_per_second: float
    digest: str
    output_error: str = ""
    format_version: int = FORMAT_VERSION
    mean_latency_seconds: float | None = None
    open_tasks: int = 0  # unfinished at the end
    decisions: int = 0  # slots with work; or, with whole pieces, with new tasks
    budget_shares: list[float] = field(default_factory=list)  # by vehicle: its mean energy over E₀
    load_shares: list[float] = field(default_factory=list)  # by vehicle: its work over the mean
    absent_slots: list[int] = field(default_factory=list)  # by vehicle
    settings: dict[str, str] = field(default_factory=dict)  # those that are not the default
    retunings: list[str] = field(default_factory=list)  # changes of policy or V in mid-run
    servers: int = 0
    placement: str = ""  # empty if tasks are divisible
    deadline_miss_rate: float | None = None
    mean_stage_seconds: dict[str, float] = field(default_factory=dict)  # by each of STAGES
    calls: dict[str, dict[str, float | None]] = field(default_factory=dict)  # by service
    pace_during_calls: float | None = None  # simulated over wall time
    error: str = ""  # why the figures are not the policy's
    streams: dict[str, dict[str, float | None]] = field(default_factory=dict)
    senders_keep_time: bool = False  # those of calls and inputs were seen to follow the run's clock
    warm_up_slots: int = 0
    server_energy_joules: float = 0.0  # of all servers, in the whole run
    utilisation: list[float] = field(default_factory=list)  # by host: mean over highest clock
    offered_load: float | None = None  # the work of arrival_rate, over what the budgets pay for
    pieces_taken_back: int = 0  # by their owners, to be computed at home
    total_energy_joules: float | None = None  # of all hosts, in the whole run
    frequency_share: float | None = None  # of the highest, that the budget allowed busy vehicles
    latency_is_lower_bound: bool = False  # since it counts tasks that were not finished
    logged: list[str] = field(default_factory=list)  # the warnings that no figure here implies

    def __post_init__(self) -> None:
        error, missed = self.error, self.local_fallbacks + self.refused_decisions
        if 2 * missed > self.decisions and not error:
            error = (
                f"most decisions fell back or were refused ({missed:,}), so these are not the "
                f"results of {self.placement or self.policy}"
            )
        object.__setattr__(self, "error", error or offloaded.failure(self.calls, self.streams))

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any], tasks: Path | None = None) -> "Summary":
        """The summary that any release stored as JSON. `tasks` is its folder's table of them."""
        values = migrated_summary(stored, tasks)
        warnings = values.pop("warnings", [])
        implied = cls(**values).warnings
        return cls(**values, logged=[text for text in warnings if text not in implied])

    def as_dict(self) -> dict[str, Any]:
        values = dataclasses.asdict(self) | {"warnings": self.warnings}
        del values["logged"]
        return values

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys([*self.logged, *warnings_of(self)]))

    @property
    def overspent(self) -> bool:
        """Whether the platoon, or one vehicle, spent more than a chance surplus of work explains.

        One vehicle may have taken over the surplus of any other.
        """
        spent, loads = self.budget_shares or [0.0], self.load_shares or [1.0]
        return any(of(spent) > ENERGY_TOLERANCE * max(of(loads), 1) for of in (fmean, max))

    @property
    def doubtful(self) -> bool:
        """Whether its figures should not be read as a policy's steady state."""
        missed = self.local_fallbacks + self.refused_decisions
        much_undone = self.open_tasks >= max(5, self.finished_tasks / 10)
        return bool(missed or self.overloaded or much_undone)

    def to_json(self) -> str:
        return json.dumps(self.as_dict())

    def __str__(self) -> str:
        state = "Ran" if self.complete else "Stopped after"
        decider = f"{self.policy}, placed by {self.placement}" if self.placement else self.policy
        settings = [f"{name} {value}" for name, value in self.settings.items()]
        rows = {
            "settings": f"\n{'':16}".join(settings),
            "longest queue": f"{self.mean_max_queue_bits / 1e3:.1f} kbit on average, "
            f"{self.mean_max_outstanding_bits / 1e3:.1f} kbit at the end of a slot",
            "energy": self._energy(),
            "utilisation": self._utilisation(),
            "tasks": self._tasks(),
            "deadlines": f"{miss:.1%} missed"
            if (miss := self.deadline_miss_rate) is not None
            else "",
            "a task's time": ", ".join(
                f"{in_milliseconds(t)} {stage}" for stage, t in self.mean_stage_seconds.items()
            ),
            "calls": f"\n{'':16}".join(
                map(offloaded.describe_calls, self.calls, self.calls.values())
            ),
            "streams": f"\n{'':16}".join(
                line for each in self.streams.items() for line in offloaded.describe_stream(*each)
            ),
            "outages": f"{self.outage_rate:.1%} of {self.transmissions:,} transmissions",
            "bits": f"{self.generated_bits:,} generated = {self.computed_bits:,} computed + "
            f"{self.queued_bits:,} queued + {self.abandoned_bits:,} abandoned",
            "speed": f"{self.slots_per_second:,.0f} slots a second, "
            f"{self.mean_solve_seconds * 1e3:.3g} ms a decision",
            "digest": self.digest,
        }
        return "\n".join(
            [
                f"{state} {self.slots:,} slots with {self.vehicles} vehicles under {decider}",
                *(f"  {name:<14}{text}" for name, text in rows.items() if text),
                *(f"  {'warning':<14}{text}" for text in self.warnings),
                *([f"  {'FAILED':<14}{self.error}"] if self.error else []),
            ]
        )

    @property
    def server_utilisation(self) -> list[float]:
        """Empty without servers, and in a stored summary that lacks the servers' figures."""
        return self.utilisation[self.vehicles :]

    def _energy(self) -> str:
        text = f"{self.mean_energy_joules * 1e3:.4g} mJ per vehicle and slot"
        if self.total_energy_joules is not None:
            text += f"; {self.total_energy_joules:.3g} J in all"
        if self.server_utilisation:
            text += f", of which the servers spent {self.server_energy_joules:.3g} J"
        return text

    def _utilisation(self) -> str:
        groups = {"vehicles": self.utilisation[: self.vehicles], "servers": self.server_utilisation}
        listed = {name: " ".join(f"{each:.0%}" for each in own) for name, own in groups.items()}
        return textwrap.fill(
            "; ".join(f"{name} {text}" for name, text in listed.items() if text),
            width=100,
            initial_indent=" " * 16,
            subsequent_indent=" " * 16,
        ).lstrip()

    def _tasks(self) -> str:
        others = {"unfinished": self.open_tasks, "abandoned": self.abandoned_tasks}
        counts = [f"{count:,} {fate}" for fate, count in others.items() if count]
        text = ", ".join([f"{self.finished_tasks:,} finished", *counts])
        times = {
            "on average": self.mean_latency_seconds,
            "at the median": self.latency_p50_seconds,
            "at the 99th percentile": self.latency_p99_seconds,
        }
        if known := [f"{in_milliseconds(time)} {what}" for what, time in times.items() if time]:
            bound = "at least " if self.latency_is_lower_bound else ""
            text += f"; latency {bound}{', '.join(known)}"
        return text
