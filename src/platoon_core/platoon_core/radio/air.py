"""What the scheduler is told of the links, and what gets through them."""

from collections.abc import Iterable
from itertools import repeat
from typing import Any

from platoon_core.messages import ChannelEstimate, Command
from platoon_core.mobility.motion import Motion
from platoon_core.radio import superposition
from platoon_core.radio.channel import Stretch
from platoon_core.radio.estimate import Knowledge
from platoon_core.radio.models import make_channel
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import from_decibels
from platoon_core.support.arrays import locked


class Reception:
    """The links of consecutive `slots`: their estimates, and what they deliver."""

    def __init__(self, scenario: Scenario, stretch: Stretch, motion: Motion) -> None:
        (first, links), antennas = stretch, from_decibels(2 * scenario.antenna_gain)
        self.stretch, self.slots = stretch, range(first, first + len(links.gain))
        self._gain, self._leak = locked(antennas * links.gain), links.self_interference
        self._noise = scenario.noise_density * from_decibels(scenario.noise_figure)
        self._efficiency, self._residual = scenario.link_efficiency, scenario.sic_residual
        gains: Iterable[Iterable[Any]] = self._gain, repeat(None), repeat(None)
        if links.known is not None and links.unknown is not None:
            knowledge = Knowledge(locked(antennas * links.known), locked(antennas * links.unknown))
            gains = locked(knowledge.gain_at(scenario.outage_probability)), *knowledge
        positions = motion.positions()[first - motion.first_slot :]
        estimates = map(ChannelEstimate, self.slots, repeat(motion.present), *gains, positions)
        # By slot, the gains to plan on: those that the true ones fall below at the outage target.
        self.estimates = dict(enumerate(estimates, first))

    def decode(self, command: Command) -> list[bool]:
        """[link] Whether its receiver gets it, over the true channel."""
        if not command.link_sender:
            return []
        offset, leak = command.slot - self.slots.start, self._leak
        ends = command.link_sender, command.link_receiver
        gains = list(map(self._gain[offset].item, *ends))
        errors = [0.0] * len(gains) if leak is None else list(map(leak[offset].item, *ends))
        shannon_rates = [rate / self._efficiency for rate in command.link_rate]
        delivered = []
        for own in superposition.carriers(command.link_sender, command.orthogonal):
            band, powers = command.link_bandwidth[own.start], command.link_power[own]
            delivered += superposition.decode(
                gains[own],
                powers,
                shannon_rates[own],
                errors[own],
                band,
                self._noise,
                self._residual,
            )
        return delivered


class Air:
    """The radio between all hosts.

    Its answers depend on the slot and the motion alone, so a restarted one gives the same.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._channel = scenario, make_channel(scenario)
        self.latest: Reception | None = None

    def reception(self, slot: int, motion: Motion) -> Reception:
        """The reception in this slot, and in any others that the channel gives with it."""
        if self.latest is None or slot not in self.latest.slots:
            self.latest = Reception(self._scenario, self._channel.stretch(slot, motion), motion)
        return self.latest
