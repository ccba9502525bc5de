"""What a policy sees in one slot, and what it answers. All in SI units; queues are in bits.

Roadside servers count as vehicles here, after the others. Their energy queues stay empty.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from platoon_core.radio.estimate import Knowledge
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import from_decibels
from platoon_core.support.arrays import Array, read_only


@dataclass(frozen=True, eq=False)  # by identity, so that it can be the key of a cache
class Parameters:
    """The constants of a slot's problem, named as the settings are."""

    slot_duration: float
    bandwidth: float
    max_power: float | Array  # [vehicle] if they differ
    noise_density: float
    csi_error_variance: float
    outage_probability: float
    max_frequency: float | Array  # likewise
    cycles_per_bit: Array  # [vehicle]
    energy_coefficient: Array  # [vehicle]
    lyapunov_weight: float
    noise_figure: float = 0.0  # dB
    link_efficiency: float = 1.0
    max_spectral_efficiency: float = 0.0  # zero for no limit
    half_duplex: bool = False
    max_receivers: int = 0  # zero for no limit
    sic_residual: float = 0.0
    least_rate: float = 0.0  # bit/s of a link in reach

    @classmethod
    def of(cls, scenario: Scenario) -> "Parameters":
        return cls(
            scenario.slot_duration,
            scenario.bandwidth,
            _one_or_each(scenario.by_host("max_power")),
            scenario.noise_density,
            scenario.csi_error_variance if scenario.channel == "paper" else 0.0,
            scenario.outage_probability,
            _one_or_each(scenario.by_host("max_frequency")),
            read_only(scenario.by_host("cycles_per_bit")),
            read_only(scenario.by_host("energy_coefficient")),
            scenario.lyapunov_weight,
            scenario.noise_figure,
            scenario.link_efficiency,
            scenario.max_spectral_efficiency,
            scenario.half_duplex,
            scenario.max_receivers,
            scenario.sic_residual,
            scenario.reach * scenario.bandwidth,
        )

    @functools.cached_property
    def max_powers(self) -> Array:
        """[vehicle] Each one's `max_power`, also if they are all the same."""
        return read_only(np.broadcast_to(self.max_power, self.cycles_per_bit.shape))

    @functools.cached_property
    def max_frequencies(self) -> Array:
        return read_only(np.broadcast_to(self.max_frequency, self.cycles_per_bit.shape))

    @functools.cached_property
    def processors(self) -> list[list[float]]:
        """[vehicle] Its ξ, its ε and its highest clock, as plain numbers."""
        columns = self.energy_coefficient, self.cycles_per_bit, self.max_frequencies
        rows: list[list[float]] = np.transpose(columns).tolist()
        return rows

    @functools.cached_property
    def receiver_noise(self) -> float:
        """The noise density in W/Hz, raised by the noise figure."""
        return self.noise_density * from_decibels(self.noise_figure)

    @property
    def full_clock_bits(self) -> Array:
        """[vehicle] What it computes in a slot at its highest clock; eq. (13)."""
        return self.max_frequency * self.slot_duration / self.cycles_per_bit

    def paying_clock(self, vehicle: int, energy_queue: float) -> float:
        """The highest clock at which one more bit is worth its energy:  sqrt(V / (3 U ξ ε))."""
        coefficient, cycles_per_bit, most = self.processors[vehicle]
        slope = 3 * energy_queue * coefficient * cycles_per_bit
        return min(math.sqrt(self.lyapunov_weight / slope), most) if slope > 0 else most

    def paying_clocks(self, energy_queue: Array, weight: float) -> Array:
        """[..., vehicle] `paying_clock` for many slots at once, at the weight V."""
        slope = 3 * energy_queue * self.energy_coefficient * self.cycles_per_bit
        squares = np.divide(weight, slope, out=np.full(slope.shape, np.inf), where=slope > 0)
        clocks: Array = np.minimum(np.sqrt(squares), self.max_frequencies)
        return clocks

    def error_margin(self, outage_target: float) -> float:
        """c = ln(1/η) σ²: the estimation error |Δh|² that is exceeded with probability η."""
        return -math.log(outage_target) * self.csi_error_variance


@dataclass(frozen=True)
class Slot:
    """All that the scheduler knows when it decides."""

    parameters: Parameters
    queue: Array  # [vehicle] Q
    energy_queue: Array  # [vehicle] U
    gain: Array  # [sender, receiver] to plan on at the scenario's outage target; zero for no link
    index: int = 0
    knowledge: Knowledge | None = None  # None if `gain` holds for any target, as the paper's |ĥ|²

    def gain_at(self, outage_target: float | None) -> Array:
        """[sender, receiver] The gains to plan on, for a target of the policy's own."""
        if self.knowledge is None or outage_target in (None, self.parameters.outage_probability):
            return self.gain
        return self.knowledge.gain_at(float(outage_target or 0))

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


def affordable_clocks(scenario: Scenario) -> Array:
    """[host] The highest clock that its budget pays for in every slot:  (E₀ / (ξ τ))^(1/3)."""
    watts = np.divide(scenario.by_host("energy_budget"), scenario.slot_duration)
    clocks = np.cbrt(watts / scenario.by_host("energy_coefficient"))
    return read_only(np.minimum(clocks, scenario.by_host("max_frequency")))


def _one_or_each(values: tuple[float, ...]) -> float | Array:
    return values[0] if len(set(values)) == 1 else read_only(values)
