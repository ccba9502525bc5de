"""Who decides each slot, and to what end."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from platoon_core.settings.declaration import PerSecond, setting
from platoon_core.settings.groups.run import OneOrEach, Run

SOLVERS = ("fast", "conic", "sca")


@dataclass(frozen=True)
class Scheduling(Run):
    """Scheduling"""

    # fmt: off
    policy: str = setting(
        "text", "noma", "noma, oma, local, adaptive, module:Class or an installed policy's name.")
    solver: str = setting("text", "fast", "Solver of each slot's problem.", choices=SOLVERS)
    lyapunov_weight: float = setting(
        "number", 1e-8, "V: the weight of the longest queue against energy.", bounds=(0, 1))
    energy_budget: OneOrEach = setting(
        "one or each", "0.1 W", "Mean power that a vehicle may spend: one value, or one for each. "
        "A bare number is its joules in a slot, E₀. none is no limit, and the default with streams "
        "or services.", unit="J", rate_unit="W", bounds=(0, 1e3), unlimited=True)
    time_budget: float = setting(
        "number", 0, "Time after which fast returns its best decision so far; 0 for no limit. "
        "With a limit, runs are not reproducible.", unit="s", bounds=(0, 60))
    sca_tolerance: float = setting(
        "number", 1e-6, "Relative change at which sca stops, δ₀.", bounds=(1e-12, 0.1))
    sca_iterations: int = setting(
        "integer", 100, "Most iterations of sca in a slot.", bounds=(1, 1e5))
    _: KW_ONLY
    policy_parameters: tuple[str, ...] = setting(
        "pairs", "", "The policy's own parameters, as name=value. policy.NAME:=value sets one.")
    energy_start: str = setting(
        "text", "settled", "Whether the energy queues start at their long-run level, so that a "
        "run keeps its budget, or empty.", choices=("settled", "empty"))
    control_delay: float = setting(
        "number", 0, "Time until the scheduler hears of a divisible task, which its vehicle "
        "computes alone meanwhile. A whole piece waits this long for its grant on each link.",
        unit="s", bounds=(0, 10), unlikely=(1, "ms"))
    # fmt: on

    def _check(self) -> None:
        super()._check()
        self._check_one_or_each("energy_budget")
        object.__setattr__(self, "energy_budget", self._in_a_slot(self.energy_budget))

    def _in_a_slot(self, budget: OneOrEach) -> Any:
        if isinstance(budget, tuple):
            return tuple(map(self._in_a_slot, budget))
        return budget.over(self.slot_duration) if isinstance(budget, PerSecond) else budget
