"""Which runs each experiment needs. The paper's text gives no ranges, so these are ours."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from platoon_core.loading import load_scenario
from platoon_core.settings.scenario import Scenario, find_setting
from platoon_core.support.errors import InputError
from platoon_lab.sweep.grid import Grid, expand, parse_grid

PAPER_POLICIES = ("noma", "oma", "local")
_ALL_POLICIES = (*PAPER_POLICIES, "adaptive")
EXPERIMENTS: dict[str, Grid] = {
    "defaults": {"policy": _ALL_POLICIES},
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
    """How thoroughly to run the experiments, and around which settings."""

    seeds: Sequence[int]
    sca_slots: int
    settings: Mapping[str, object] = field(default_factory=dict)
    scenario_file: str | None = None

    def with_settings(self, assignments: Mapping[str, str]) -> "Plan":
        given = dict(assignments)
        scenario_file = given.pop("scenario", None)
        named = parse_grid({"seed": given.pop("seed")})["seed"] if "seed" in given else self.seeds
        seeds = list(dict.fromkeys(find_setting("seed").parse("seed", seed) for seed in named))
        if len(seeds) < 2:
            raise InputError("seed: intervals need two seeds or more, as in seed:=0..9")
        if "policy" in given:
            raise InputError("policy: the experiments set it; compare others with `platoon sweep`")
        plan = Plan(seeds, self.sca_slots, {**self.settings, **given}, scenario_file)
        if plan.base.mobility != "spacing":
            raise InputError("mobility: these experiments need the spacing law")
        if not plan.base.slots:
            raise InputError("slots: 0 runs until it is stopped, and these runs must end")
        return plan

    @property
    def base(self) -> Scenario:
        """The point that every experiment starts from."""
        scenario = load_scenario(self.scenario_file, **self.settings, seed=self.seeds[0])
        return dataclasses.replace(scenario, policy="noma", output="")

    def scenarios(self, experiment: str) -> list[Scenario]:
        fixed = {name: [value] for name, value in self.settings.items()}
        return expand({**fixed, **EXPERIMENTS[experiment], "seed": self.seeds}, self.scenario_file)


FULL = Plan(range(10), sca_slots=5, settings={"slots": 10_000, "sca_iterations": 200})
QUICK = Plan(range(3), sca_slots=2, settings={"slots": 1000, "sca_iterations": 30})
