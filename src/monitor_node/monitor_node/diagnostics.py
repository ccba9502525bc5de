"""The run's health, in the form that rqt_runtime_monitor and the aggregator read."""

from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from platoon_msgs import msg

from platoon_core.results.offloaded import Figures, stream_warnings
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import nanoseconds
from platoon_ros.topics import NOTABLE_LAG
from platoon_ros.wire import to_time

_PACE_TOLERANCE = 0.9
_NOTABLE_MISS_RATE = 0.1


class Pace(NamedTuple):
    """How fast the run goes, the controls in force, and how far it lags a simulator."""

    slot_rate: float
    controls: msg.Controls
    lag: float | None  # seconds behind the simulator, if there is one


def diagnose(
    scenario: Scenario, summary: Summary, latest: msg.Telemetry, pace: Pace
) -> DiagnosticArray:
    # The vehicle that is furthest over its own budget, or nearest to it.
    worst = max(
        range(scenario.vehicles), key=lambda k: (summary.budget_shares[k], latest.mean_energy[k])
    )
    slot_rate, paused = pace.slot_rate, pace.controls.paused
    wanted_rate = pace.controls.real_time_factor / scenario.slot_duration
    slow = not paused and (slot_rate == 0 or slot_rate < _PACE_TOLERANCE * wanted_rate)
    report = DiagnosticArray()
    report.header.stamp = to_time(nanoseconds(latest.time))
    report.status = [
        _status(
            "energy budget",
            "more is spent than the budget and the load explain" if summary.overspent else "",
            highest_mean_joules=latest.mean_energy[worst],
            budget_joules=scenario.by_vehicle("energy_budget")[worst],
            vehicle=worst,
        ),
        _status(
            "queues",
            "they keep growing" if summary.overloaded else "",
            queued_bits=summary.queued_bits,
            abandoned_bits=summary.abandoned_bits,
        ),
        _status(
            "fallbacks",
            "some slots were not decided as asked" if summary.solver_fallbacks else "",
            solver_fallbacks=summary.solver_fallbacks,
        ),
        _status(
            "slot rate",
            ("below the pace asked for" if slot_rate else "stalled") if slow else "",
            slots_per_second=round(slot_rate, 1),
            paused=paused,
        ),
    ]
    if scenario.pieces or summary.deadline_miss_rate is not None:
        report.status.append(_tasks(summary))
    report.status += [_stream(*each) for each in summary.streams.items()]
    if pace.lag is not None:
        complaint = "the run is behind it" if pace.lag >= NOTABLE_LAG else ""
        report.status.append(_status("simulator", complaint, lag_seconds=round(pace.lag, 3)))
    return report


def _tasks(summary: Summary) -> DiagnosticStatus:
    values = {f"mean_{stage}_seconds": t for stage, t in summary.mean_stage_seconds.items()}
    if (missed := summary.deadline_miss_rate) is not None:
        values["deadline_miss_rate"] = round(missed, 4)
    complaint = "many miss their deadlines" if (missed or 0) > _NOTABLE_MISS_RATE else ""
    return _status("tasks", complaint, abandoned_tasks=summary.abandoned_tasks, **values)


def _stream(name: str, figures: Figures) -> DiagnosticStatus:
    complaint = next(stream_warnings(name, figures), "").removeprefix(f"{name}: ")
    values = {key: value for key, value in figures.items() if value is not None}
    return _status(f"stream {name}", complaint, **values)


def _status(name: str, complaint: str, **values: object) -> DiagnosticStatus:
    return DiagnosticStatus(
        level=DiagnosticStatus.WARN if complaint else DiagnosticStatus.OK,
        name=f"platoon: {name}",
        message=complaint or "OK",
        hardware_id="platoon",
        values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
    )
