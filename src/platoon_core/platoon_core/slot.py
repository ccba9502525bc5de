"""What a policy sees in one slot, and what it answers. All in SI units; queues are in bits."""

import math
from dataclasses import dataclass

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array, read_only


@dataclass(frozen=True)
class Parameters:
    """The constants of a slot's problem, named as the settings are."""

    slot_duration: float
    bandwidth: float
    max_power: float
    noise_density: float
    csi_error_variance: float
    outage_probability: float
    max_frequency: float
    cycles_per_bit: Array  # [vehicle]
    energy_coefficient: Array  # [vehicle]
    lyapunov_weight: float

    @classmethod
    def of(cls, scenario: Scenario) -> "Parameters":
        return cls(
            scenario.slot_duration,
            scenario.bandwidth,
            scenario.max_power,
            scenario.noise_density,
            scenario.csi_error_variance,
            scenario.outage_probability,
            scenario.max_frequency,
            read_only(np.resize(scenario.cycles_per_bit, scenario.vehicles)),
            read_only(np.resize(scenario.energy_coefficient, scenario.vehicles)),
            scenario.lyapunov_weight,
        )

    @property
    def full_clock_bits(self) -> Array:
        """[vehicle] What it computes in a slot at its highest clock; eq. (13)."""
        return self.max_frequency * self.slot_duration / self.cycles_per_bit

    def error_margin(self, outage_target: float) -> float:
        """c = ln(1/η) σ²: the estimation error |Δh|² that is exceeded with probability η."""
        return -math.log(outage_target) * self.csi_error_variance


@dataclass(frozen=True)
class Slot:
    """All that the scheduler knows when it decides."""

    parameters: Parameters
    queue: Array  # [vehicle] Q
    energy_queue: Array  # [vehicle] U
    gain: Array  # [sender, receiver] |ĥ|²; zero where there is no link
    index: int = 0

    @property
    def vehicles(self) -> int:
        return len(self.queue)


@dataclass
class Decision:
    """Who sends what to whom, and how fast each vehicle computes."""

    power: Array  # [sender, receiver]
    rate: Array  # [sender, receiver]
    bandwidth: Array  # [sender] shared by its layers (NOMA), or [sender, receiver] (OMA)
    frequency: Array  # [vehicle]
    outage_target: float | None = None  # that the rates are meant for; None is η₀
    duality_gap: float | None = None  # bound on the distance to the optimum, if the solver has one
    handed_over: bool = False  # `fast` could not vouch for its answer, so `conic` gave this one

    @classmethod
    def without_offloading(cls, frequency: Array) -> "Decision":
        count = len(frequency)
        return cls(np.zeros((count, count)), np.zeros((count, count)), np.zeros(count), frequency)
