"""The work that arrives, and the processors that do it."""

from dataclasses import KW_ONLY, dataclass

from platoon_core.settings.declaration import setting
from platoon_core.settings.groups.run import OneOrEach, Run
from platoon_core.support.errors import InputError

MAX_TASK_BITS = 10**10
MAX_TASKS_PER_SLOT = 100


@dataclass(frozen=True)
class Workload(Run):
    """Tasks and processors"""

    # fmt: off
    arrival_rate: OneOrEach = setting(
        "one or each", 1000 / 120, "Tasks in a second, λ/τ: one value, or one for each vehicle; "
        "0 for none, which is the default with tasks, streams or services.",
        unit="1/s", bounds=(0, 1e4))
    min_task_bits: int = setting(
        "integer", "500 kbit", "Smallest such task.", unit="bit", bounds=(1, MAX_TASK_BITS))
    max_task_bits: int = setting(
        "integer", "600 kbit", "Largest such task.", unit="bit", bounds=(1, MAX_TASK_BITS))
    tasks: str = setting("path", "", "Table of your own tasks: time, vehicle, size.")
    tasks_origin: str = setting(
        "text", "auto", "Whether the table's times count from zero or from its first task. "
        "auto takes first for dates, and when its first task is outside the run, or after 60 s.",
        choices=("auto", "zero", "first"))
    cycles_per_bit: tuple[float, ...] = setting(
        "numbers", 40, "Workload ε: one value, or one for each vehicle.", bounds=(1e-2, 1e6))
    energy_coefficient: tuple[float, ...] = setting(
        "numbers", 1e-27, "ξ, in J s²/cycle³: one value, or one for each vehicle.",
        bounds=(1e-35, 1e-18))
    max_frequency: OneOrEach = setting(
        "one or each", "1 GHz", "Highest processor frequency: one value, or one for each.",
        unit="Hz", bounds=(1e3, 1e12))
    _: KW_ONLY
    processor_power: tuple[float, ...] = setting(
        "numbers", "", "Power at max_frequency, in place of ξ: one value, or one for each.",
        unit="W", bounds=(1e-6, 1e5))
    task_columns: str = setting(
        "text", "", "The table's columns, by heading or number, where they are not recognised: "
        "time=Start (ms),size=3 (kB),vehicle=always 0.")
    arrivals: str = setting(
        "text", "poisson", "How the tasks of arrival_rate are timed. Periodic ones, as a camera's, "
        "have a random phase for each vehicle.", choices=("poisson", "periodic"))
    deadline: float = setting(
        "number", 0, "From the slot in which a task joins; 0 for none. A table's column wins.",
        unit="s", bounds=(0, 1e6), unlikely=(5, "ms"))
    # fmt: on

    def mean_bit_rates(self) -> list[float]:
        """[vehicle] The bits that `arrival_rate` brings in a second, on average."""
        task_bits = (self.min_task_bits + self.max_task_bits) / 2
        return [rate * task_bits for rate in self.by_vehicle("arrival_rate")]

    def _check(self) -> None:
        super()._check()
        self._check_one_or_each("arrival_rate", "cycles_per_bit", "max_frequency")
        self._check_one_or_each("energy_coefficient", "processor_power")
        if self.min_task_bits > self.max_task_bits:
            raise InputError(f"min_task_bits: it is above max_task_bits ({self.max_task_bits})")
        if max(self.by_vehicle("arrival_rate")) * self.slot_duration > MAX_TASKS_PER_SLOT / 10:
            raise InputError(f"arrival_rate: over {MAX_TASKS_PER_SLOT // 10} tasks in a slot")
