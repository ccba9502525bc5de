"""The warnings that follow from a summary's figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from platoon_core.results import offloaded

if TYPE_CHECKING:
    from platoon_core.results.summary import Summary

_PACE_TOLERANCE = 0.05


def warnings_of(s: "Summary") -> Iterator[str]:
    if handed_over := s.solver_fallbacks - s.local_fallbacks:
        yield f"{handed_over} slots went from the fast solver to conic"
    if s.local_fallbacks:
        yield f"{s.local_fallbacks} slots fell back to local computing"
    if s.refused_decisions:
        yield f"{s.refused_decisions} decisions could not be carried out"
    if s.overloaded:
        yield _overload(s)
    local = (s.placement or s.policy).lower() == "local"
    idle_servers = s.server_utilisation and not any(s.server_utilisation)
    if idle_servers and s.finished_tasks and not (local or s.error):
        yield (
            "no server computed anything. If one should have, compare server_x and server_y with "
            "the vehicles' positions: it may never have been in reach"
        )
    if s.pieces_taken_back:
        yield (
            f"{s.pieces_taken_back:,} pieces started again with their owners, since their hosts "
            "were out of reach or had gone"
        )
    if 0 < s.slots <= s.warm_up_slots:
        yield "the run ended within its warm_up, so the means leave nothing out"
    if abs((pace := s.pace_during_calls or 1.0) - 1) > _PACE_TOLERANCE and not s.senders_keep_time:
        yield (
            f"calls or inputs came while the run went at {pace:.2g} times real time. That "
            "distorts the load from a sender on a timer, unless it has use_sim_time:=true"
        )
    if s.overspent:
        yield _overspending(s)
    if absent := [f"vehicle_{k} for {slots:,}" for k, slots in enumerate(s.absent_slots) if slots]:
        yield f"vehicles were absent: {', '.join(absent)} of {s.slots:,} slots"
    if s.retunings:
        yield f"changed in mid-run: {'; '.join(s.retunings)}"
    if s.untracked_tasks:
        yield f"{s.untracked_tasks} tasks have no latency"
    if gaps := ", ".join(f"{first} to {last}" for first, last in s.gaps):
        yield f"a gap in the record: the means and the digest leave out slots {gaps}"
    if s.output_error:
        yield s.output_error
    for service in s.calls.items():
        yield from offloaded.call_warnings(*service)
    for stream in s.streams.items():
        yield from offloaded.stream_warnings(*stream)


def _overload(s: "Summary") -> str:
    load = s.offered_load or 0
    cause = f"its tasks need {load:.0%} of what its processors can do on their energy budgets"
    return f"the platoon is overloaded: {cause if load > 1 else 'its queues keep growing'}"


def _overspending(s: "Summary") -> str:
    spent = f"a vehicle spent {max(s.budget_shares):.3g} times its energy budget"
    if ":" in s.policy:
        return f"{spent}, which a policy of your own must keep by heeding slot.energy_queue"
    if s.settings.get("energy_start") == "empty" or s.streams or s.calls:
        return f"{spent}, since its energy queue started empty: compare longer runs"
    return spent
