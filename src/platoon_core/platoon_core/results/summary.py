"""A run in a few figures."""

import dataclasses
import json
import textwrap
from dataclasses import dataclass, field

from platoon_core.results import offloaded
from platoon_core.settings.units import in_milliseconds

FORMAT_VERSION = 1
# A vehicle starts with an empty energy queue, and overspends for a while to fill it.
ENERGY_TOLERANCE = 1.2
_PACE_TOLERANCE = 0.05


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
    # A stored summary may lack those from here on.
    mean_latency_seconds: float | None = None
    open_tasks: int = 0  # unfinished at the end
    decisions: int | None = None  # slots with work; or, with whole pieces, with new tasks
    budget_shares: list[float] = field(default_factory=list)  # by vehicle: its mean energy over E₀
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
    offered_load: float | None = None  # the work of arrival_rate, over what all processors can do
    pieces_taken_back: int = 0  # by their owners, to be computed at home

    def __post_init__(self) -> None:
        missed, decisions = self.local_fallbacks + self.refused_decisions, self.decisions
        if decisions is None:  # at most every slot; and at least those, if nothing was ever sent
            decisions = self.slots if self.transmissions else missed
        if 2 * missed > decisions:
            error = (
                f"most decisions fell back or were refused ({missed:,}), so these are not the "
                f"results of {self.placement or self.policy}"
            )
        else:
            error = offloaded.failure(self.calls, self.streams) or self.error
        object.__setattr__(self, "error", error)

    @property
    def overspent(self) -> bool:
        return max(self.budget_shares, default=0) > ENERGY_TOLERANCE

    @property
    def left_much_undone(self) -> bool:
        return self.open_tasks >= max(5, self.finished_tasks / 10)

    @property
    def doubtful(self) -> bool:
        """Whether its figures should not be read as a policy's steady state."""
        missed = self.local_fallbacks + self.refused_decisions
        return bool(missed or self.overloaded or self.left_much_undone)

    def to_json(self) -> str:
        return json.dumps(dataclasses.asdict(self))

    def __str__(self) -> str:
        state = "Ran" if self.complete else "Stopped after"
        decider = self.policy + f", placed by {self.placement}" * bool(self.placement)
        settings = [f"{name} {value}" for name, value in self.settings.items()]
        rows = {
            "settings": f"\n{'':16}".join(settings),
            "longest queue": f"{self.mean_max_queue_bits / 1e3:.1f} kbit on average, "
            f"{self.mean_max_outstanding_bits / 1e3:.1f} kbit at the end of a slot",
            "energy": f"{self.mean_energy_joules * 1e3:.4g} mJ per vehicle and slot",
            "servers": f"{self.server_energy_joules:.3g} J in all" * bool(self.server_utilisation),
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
                *(f"  {'warning':<14}{text}" for text in self.warnings()),
                *([f"  {'FAILED':<14}{self.error}"] if self.error else []),
            ]
        )

    def warnings(self) -> list[str]:
        handed_over = self.solver_fallbacks - self.local_fallbacks
        gaps = ", ".join(f"{first} to {last}" for first, last in self.gaps)
        refusal = "broke a limit" + ", or named a host that could not serve" * bool(self.placement)
        pace = self.pace_during_calls or 1.0
        # A stream says itself what it has skipped or abandoned.
        unexplained = self.abandoned_tasks > sum(
            (each["skipped"] or 0) + (each["abandoned"] or 0) for each in self.streams.values()
        )
        possible = [
            (handed_over, f"{handed_over} slots went from the fast solver to conic"),
            (self.local_fallbacks, f"{self.local_fallbacks} slots fell back to local computing"),
            (self.refused_decisions, f"{self.refused_decisions} decisions {refusal}"),
            (self.overloaded, self._overload()),
            (
                self._has_idle_servers,
                "no server computed anything. If one should have, compare server_x and server_y "
                "with the vehicles' positions: it may never have been in reach",
            ),
            (self.pieces_taken_back, self._taking_back()),
            (
                0 < self.slots <= self.warm_up_slots,
                "the run ended within its warm_up, so the means leave nothing out",
            ),
            (self.left_much_undone, f"{self.open_tasks:,} unfinished tasks count in no latency"),
            (
                abs(pace - 1) > _PACE_TOLERANCE and not self.senders_keep_time,
                f"calls or inputs came while the run went at {pace:.2g} times real time. That "
                "distorts the load from a sender on a timer, unless it has use_sim_time:=true",
            ),
            (self.overspent, self._overspending()),
            (any(self.absent_slots), self._absences()),
            (self.retunings, f"changed in mid-run: {'; '.join(self.retunings)}"),
            (
                self.placement and unexplained,
                f"{self.abandoned_tasks:,} dropped, refused or lost tasks count in no latency",
            ),
            (self.untracked_tasks, f"{self.untracked_tasks} tasks have no latency"),
            (self.gaps, f"a gap in the record: the means and the digest leave out slots {gaps}"),
            (self.output_error, self.output_error),
        ]
        return [
            *(text for applies, text in possible if applies),
            *(text for each in self.calls.items() for text in offloaded.call_warnings(*each)),
            *(text for each in self.streams.items() for text in offloaded.stream_warnings(*each)),
        ]

    @property
    def server_utilisation(self) -> list[float]:
        """Empty without servers, and in a stored summary that lacks the servers' figures."""
        return self.utilisation[self.vehicles :]

    @property
    def _has_idle_servers(self) -> bool:
        """Whether tasks were done, but none by a server, though the user did not ask for that."""
        local = (self.placement or self.policy).lower() == "local"
        idle = self.server_utilisation and not any(self.server_utilisation)
        return bool(idle and self.finished_tasks and not (local or self.error))

    def _taking_back(self) -> str:
        cause = "their hosts were out of reach or had gone"
        if "triage" in self.settings:
            cause += ", or they were late and got no band"
        return f"{self.pieces_taken_back:,} pieces started again with their owners, since {cause}"

    def _overload(self) -> str:
        load = self.offered_load or 0
        cause = f"its tasks need {load:.0%} of its processors"
        text = f"the platoon is overloaded: {cause if load > 1 else 'its queues keep growing'}"
        if self.placement and self.deadline_miss_rate and "triage" not in self.settings:
            text += ". With triage:=true, tasks that can still be in time go first"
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

    def _overspending(self) -> str:
        worst = max(self.budget_shares, default=0)
        spent = f"a vehicle spent {worst:.3g} times its energy budget"
        if ":" in self.policy:
            return f"{spent}, which a policy of your own must keep by heeding slot.energy_queue"
        return (
            f"{spent}, which binds only in the long run: compare longer runs, or a lower "
            "lyapunov_weight"
        )

    def _absences(self) -> str:
        absent = [f"{k} for {slots:,}" for k, slots in enumerate(self.absent_slots) if slots]
        return (
            f"vehicles were absent, and had no tasks: {', '.join(absent)} of the {self.slots:,} "
            "slots. The means count them all the same"
        )

    def _tasks(self) -> str:
        if self.latency_p50_seconds is None or self.latency_p99_seconds is None:
            return "none finished" + " after the warm-up" * bool(self.finished_tasks)
        mean = self.mean_latency_seconds
        return (
            f"{self.finished_tasks:,} finished; latency "
            + (f"{in_milliseconds(mean)} on average, " if mean is not None else "")
            + f"{self.latency_p50_seconds * 1e3:g} ms at the median, "
            f"{self.latency_p99_seconds * 1e3:g} ms at the 99th percentile"
        )
