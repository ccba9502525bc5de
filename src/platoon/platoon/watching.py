"""The length and the pace that both starters give a run with `rqt:=true`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from platoon.graph import chosen_roles
from platoon_core.loading import load_adjusted
from platoon_core.loading.sources import SHIPPED
from platoon_core.settings.groups.streams import has_streams
from platoon_core.settings.scenario import Scenario

_SLOTS_A_SECOND = 50  # a task of the paper's then stays for about one frame of the view


def load_for_starter(
    settings: Mapping[str, Any],
    inherited: Sequence[str | Mapping[str, object]] = (),
    namespace: str = "",
) -> Scenario:
    """As `load_scenario`, but a run that is only there to be watched is slow and has no end."""
    settings = dict(settings)
    return load_adjusted(
        _for_watching, settings.pop("scenario", None), settings, inherited, namespace
    )


def describe(scenario: Scenario) -> str:
    """What a run with rqt will do, for the log."""
    roles = chosen_roles(scenario)
    if "scheduler" not in roles and "monitor" not in roles:
        return (
            "rqt: the scheduler and the monitor run elsewhere, so the run does not wait for this "
            "view. Closing the window ends the nodes on this computer"
        )
    start = "waits for the view" + " and for its Resume button" * scenario.paused
    if "scheduler" not in roles:
        pace = "at its scheduler's pace"
    elif scenario.real_time_factor == 1:
        pace = "at real time"
    elif scenario.real_time_factor:
        pace = f"at {scenario.real_time_factor:g} times real time"
    else:
        pace = "at the simulator's pace" if scenario.mobility == "odometry" else "at full speed"
    end = "until you close the window"
    if scenario.slots:
        end = f"for {scenario.slots:,} slots. The view keeps its last picture {end}"
    everywhere = "" if "all" in scenario.nodes else "; all computers must have the same slots"
    return (
        f"rqt: the run {start}, and then goes on {pace} {end}. slots and real_time_factor set "
        f"its length and pace{everywhere}"
    )


def _for_watching(given: Mapping[str, Any], files: Mapping[str, Path]) -> dict[str, Any]:
    own = {k: v for k, v in given.items() if k not in files or not _is_ours(files[k])}
    if not given.get("rqt") or "slots" in own or "real_time_factor" in own or own.get("output"):
        return {}
    changes: dict[str, Any] = {"real_time_factor": given.get("real_time_factor") or _pace(given)}
    if "all" in given.get("nodes", ["all"]):  # other computers would refuse another length
        changes["slots"] = 0
    return changes


def _pace(given: Mapping[str, Any]) -> float:
    if given.get("mobility") == "odometry":
        return 0.0  # the simulator sets it, and we would only fall behind
    if given.get("services") or has_streams(given["stream_parameters"]):
        return 1.0  # the user's programs may be on the wall clock
    return min(1.0, _SLOTS_A_SECOND * float(given.get("slot_duration", Scenario.slot_duration)))


def _is_ours(file: Path) -> bool:
    """Whether a scenario file is built in or an example's, in the sources or installed."""
    return file.parent == SHIPPED or "platoon_examples" in file.parts[-3:-1]
