"""Which runs each experiment needs. The paper's text gives no ranges, so these are ours."""

import dataclasses
import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from platoon_core.loading import load_for_sweep
from platoon_core.settings.scenario import Scenario, find_setting
from platoon_core.support.errors import InputError
from platoon_lab.sweep.grid import Grid, as_run, parse_grid

PAPER_POLICIES = ("noma", "oma", "local")
_ALL_POLICIES = (*PAPER_POLICIES, "adaptive")
EXPERIMENTS: dict[str, Grid] = {
    "defaults": {"policy": _ALL_POLICIES},
    # The paper shows how the queues settle, so these runs must not start settled.
    "convergence": {"policy": PAPER_POLICIES, "energy_start": ["empty"]},
    "speed": {
        "policy": _ALL_POLICIES,
        "speed": [f"{speed} km/h" for speed in (10, 30, 60, 90, 110, 119)],
    },
    # The spacing law puts vehicles 290 km apart here, which stands in for "sufficiently fast".
    "speed_limit": {"policy": ("noma", "oma"), "speed": ["119.999999 km/h"]},
    "vehicles": {"policy": _ALL_POLICIES, "vehicles": (4, 6, 8, 10, 12)},
    "estimation_error": {
        "policy": ("noma", "adaptive"),
        "speed": ("30 km/h", "60 km/h", "90 km/h"),
        "csi_error_variance": (1e-16, 1e-14, 1e-12, 1e-10, 1e-8),
    },
    "weight": {"policy": ("noma", "adaptive"), "lyapunov_weight": (1e-10, 1e-9, 1e-8, 1e-7, 1e-6)},
    "energy_budget": {"policy": _ALL_POLICIES, "energy_budget": (2e-5, 5e-5, 1e-4, 2e-4, 5e-4)},
}


@dataclass(frozen=True)
class Plan:
    """The point that every experiment starts from, and the seeds to run."""

    base: Scenario
    seeds: Sequence[int]

    def scenarios(self, experiment: str) -> list[Scenario]:
        grid: dict[str, Sequence[Any]] = {**EXPERIMENTS[experiment], "seed": self.seeds}
        points = (dict(zip(grid, each, strict=True)) for each in itertools.product(*grid.values()))
        return [dataclasses.replace(self.base, **point) for point in points]


def plan_of(settings: Mapping[str, str], used_later: Collection[str]) -> Plan:
    """The plan around these settings. Those in `used_later` may be idle at its starting point."""
    given = dict(settings)
    scenario_file, named = given.pop("scenario", None), parse_grid({"seed": given.pop("seed")})
    seeds = list(dict.fromkeys(find_setting("seed").parse("seed", each) for each in named["seed"]))
    if len(seeds) < 2:
        raise InputError("seed: intervals need two seeds or more, as in seed:=0..9")
    if "policy" in given:
        raise InputError("policy: the experiments set it; compare others with `platoon sweep`")
    base, idle = load_for_sweep(scenario_file, {**given, "policy": "noma", "seed": seeds[0]})
    for name, error in idle.items():
        if name not in used_later:
            raise error
    if base.mobility != "spacing":
        raise InputError("mobility: these experiments need the spacing law")
    return Plan(as_run(base), seeds)


# The paper's defaults, and the number of slots in which SCA's convergence is drawn.
FULL = {"seed": "0..9", "slots": "10000", "sca_iterations": "200"}, 5
QUICK = {"seed": "0..2", "slots": "1000", "sca_iterations": "30"}, 2
