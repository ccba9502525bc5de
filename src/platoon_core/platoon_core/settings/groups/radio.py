"""The channel between the vehicles, and their radios."""

from dataclasses import KW_ONLY, dataclass

from platoon_core.settings.declaration import setting
from platoon_core.settings.groups.run import OneOrEach, Run
from platoon_core.support.errors import InputError, quoted, suggestion

CHANNELS = ("paper", "highway", "urban")
OF_THE_PAPER = ("path_loss_factor", "path_loss_exponent", "csi_error_variance")
OF_37885 = ("carrier_frequency", "csi_delay", "trucks", "shadowing")


@dataclass(frozen=True)
class Radio(Run):
    """The radio"""

    # fmt: off
    bandwidth: float = setting(
        "number", "20 MHz", "Band that all vehicles share, W₀.", unit="Hz", bounds=(1e3, 1e11))
    max_power: OneOrEach = setting(
        "one or each", "35 dBm", "Highest transmit power, P₀: one value, or one for each vehicle.",
        unit="W", bounds=(1e-9, 1e4), unlikely=(11, "dBm"))
    noise_density: float = setting(
        "number", "-174 dBm/Hz", "Noise density N₀.", unit="W/Hz", bounds=(1e-25, 1e-9))
    path_loss_factor: float = setting(
        "number", "-31.5 dB", "Gain at one metre, G.", unit="ratio", bounds=(1e-20, 1))
    path_loss_exponent: float = setting("number", 2, "Path-loss exponent φ.", bounds=(0, 8))
    csi_error_variance: float = setting(
        "number", 1e-16, "Variance of the channel estimation error, σ².", bounds=(0, 1))
    outage_probability: float = setting(
        "number", 0.1, "Outage target η₀.", bounds=(1e-12, 0.99))
    _: KW_ONLY
    channel: str = setting(
        "text", "paper", "paper; highway or urban, from TR 37.885; or module:Class. The path-loss "
        "settings and csi_error_variance are the paper's alone.")
    carrier_frequency: float = setting(
        "number", "5.9 GHz", "Carrier of highway and urban.", unit="Hz", bounds=(1e8, 1e11))
    csi_delay: float = setting(
        "number", "1 ms", "Age of the scheduler's estimates, on highway and urban.",
        unit="s", bounds=(0, 1), unlikely=(1, "ms"))
    trucks: tuple[str, ...] = setting(
        "names", "", "The vehicles that are trucks, by index or id, on highway and urban.")
    shadowing: bool = setting(
        "flag", True, "Off, highway and urban have none, and blockage is at its mean.")
    fading: bool = setting("flag", True, "Off, each link has its mean gain.")
    antenna_gain: float = setting(
        "number", 0, "Gain at each end of a link. A bare number is in dB.",
        unit="dB", bounds=(-50, 50))
    noise_figure: float = setting(
        "number", 0, "Receivers' noise figure. A bare number is in dB.", unit="dB", bounds=(0, 50))
    link_efficiency: float = setting(
        "number", 1, "α: the share of Shannon's rate that a link reaches.", bounds=(0.01, 1))
    max_spectral_efficiency: float = setting(
        "number", 0, "Most bit/s/Hz on a carrier, all its layers together; 0 for no limit.",
        bounds=(0, 1000))
    half_duplex: bool = setting("flag", False, "No vehicle sends and receives in one slot.")
    max_receivers: int = setting(
        "integer", 0, "Most receivers of one sender in a slot; 0 for no limit.", bounds=(0, 1000))
    sic_residual: float = setting(
        "number", 0, "Share of a cancelled layer's power that stays as interference, such as 0.01 "
        "or -20 dB.", unit="ratio", bounds=(0, 1))
    # fmt: on

    def _check(self) -> None:
        super()._check()
        self._check_one_or_each("max_power")
        if self.channel.lower() in CHANNELS:
            object.__setattr__(self, "channel", self.channel.lower())
        elif ":" not in self.channel:
            raise InputError(
                f"channel: {quoted(self.channel)} is not one of {', '.join(CHANNELS)}, nor "
                f"module:Class{suggestion(self.channel, CHANNELS)}"
            )
