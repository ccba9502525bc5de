"""The channel between the vehicles, and their radios."""

from dataclasses import dataclass

from platoon_core.settings.declaration import setting
from platoon_core.settings.topics.run import Run


@dataclass(frozen=True)
class Radio(Run):
    """The radio"""

    # fmt: off
    bandwidth: float = setting(
        "number", "20 MHz", "Band that all vehicles share, W₀.", unit="Hz", bounds=(1e3, 1e11))
    max_power: float = setting(
        "number", "35 dBm", "Highest transmit power of a vehicle, P₀.",
        unit="W", bounds=(1e-9, 1e4))
    noise_density: float = setting(
        "number", "-174 dBm/Hz", "Noise density N₀.", unit="W/Hz", bounds=(1e-25, 1e-9))
    path_loss_factor: float = setting(
        "number", "-31.5 dB", "Gain at one metre, G.", unit="ratio", bounds=(1e-20, 1))
    path_loss_exponent: float = setting("number", 2, "Path-loss exponent φ.", bounds=(0, 8))
    csi_error_variance: float = setting(
        "number", 1e-16, "Variance of the channel estimation error, σ².", bounds=(0, 1))
    outage_probability: float = setting(
        "number", 0.1, "Outage target η₀.", bounds=(1e-12, 0.99))
    # fmt: on
