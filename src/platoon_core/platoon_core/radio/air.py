"""What the scheduler is told of the links, and what gets through them."""

from collections.abc import Iterable
from itertools import repeat
from typing import Any

from platoon_core.messages import ChannelEstimate, Command
from platoon_core.mobility.motion import Motion
from platoon_core.radio import superposition
from platoon_core.radio.channel import Links
from platoon_core.radio.estimate import Knowledge
from platoon_core.radio.models import make_channel
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import from_decibels
from platoon_core.support.arrays import locked


class Air:
    """The radio between all hosts, which estimates links and decodes what is sent over them.

    Its answers depend on the slot and the motion alone, so a restarted one gives the same.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._channel = scenario, make_channel(scenario)
        self._antennas = from_decibels(2 * scenario.antenna_gain)
        self._noise = scenario.noise_density * from_decibels(scenario.noise_figure)
        self._slots, self._slot = range(0), 0

    @property
    def latest(self) -> Links | None:
        """The true links of the slot that was last asked for."""
        return self._stretch.at(self._slot) if self._slots else None

    def estimate(self, slot: int, motion: Motion) -> ChannelEstimate:
        """The gains to plan on: those that the true ones fall below at the outage target."""
        self._turn_to(slot, motion)
        return self._estimates[slot - self._slots.start]

    def decode(self, command: Command, motion: Motion) -> list[bool]:
        """[link] Whether its receiver gets it, over the true channel."""
        if not command.link_sender:
            return []
        self._turn_to(command.slot, motion)
        offset, leak = command.slot - self._slots.start, self._stretch.links.self_interference
        ends = command.link_sender, command.link_receiver
        gains = list(map(self._gain[offset].item, *ends))
        errors = [0.0] * len(gains) if leak is None else list(map(leak[offset].item, *ends))
        efficiency = self._scenario.link_efficiency
        shannon_rates = [rate / efficiency for rate in command.link_rate]
        delivered = []
        for own in superposition.carriers(command.link_sender, command.orthogonal):
            band, powers = command.link_bandwidth[own.start], command.link_power[own]
            delivered += superposition.decode(
                gains[own], powers, shannon_rates[own], errors[own], band, self._noise
            )
        return delivered

    def _turn_to(self, slot: int, motion: Motion) -> None:
        """Have the stretch that holds this slot at hand, with the estimates for all of it."""
        self._slot = slot
        if slot in self._slots:
            return
        self._stretch = first, links = self._channel.stretch(slot, motion)
        self._gain = locked(self._antennas * links.gain)
        self._slots = range(first, first + len(links.gain))
        gains: list[Iterable[Any]] = [self._gain, repeat(None), repeat(None)]
        if links.known is not None and links.unknown is not None:
            knowledge = Knowledge(self._antennas * links.known, self._antennas * links.unknown)
            gains = list(
                map(locked, (knowledge.gain_at(self._scenario.outage_probability), *knowledge))
            )
        positions = motion.positions()[first - motion.first_slot :]
        self._estimates = list(
            map(ChannelEstimate, self._slots, repeat(motion.present), *gains, positions)
        )
