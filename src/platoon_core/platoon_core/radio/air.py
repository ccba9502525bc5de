"""What the scheduler is told of the links, and what gets through them."""

from platoon_core.messages import ChannelEstimate, Command
from platoon_core.mobility.motion import Motion
from platoon_core.radio import superposition
from platoon_core.radio.channel import Links
from platoon_core.radio.estimate import Knowledge
from platoon_core.radio.models import make_channel
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import from_decibels


class Air:
    """The radio between all hosts, which estimates links and decodes what is sent over them.

    Its answers depend on the slot and the motion alone, so a restarted one gives the same.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.latest: Links | None = None
        self._scenario, self._channel, self._slot = scenario, make_channel(scenario), -1
        self._antennas = from_decibels(2 * scenario.antenna_gain)
        self._noise = scenario.noise_density * from_decibels(scenario.noise_figure)

    def estimate(self, slot: int, motion: Motion) -> ChannelEstimate:
        """The gains to plan on: those that the true ones fall below at the outage target."""
        links = self._links(slot, motion)
        position = motion.position(slot)
        if links.known is None or links.unknown is None:
            gain = self._antennas * links.gain
            return ChannelEstimate(slot, motion.present, gain, position=position)
        knowledge = Knowledge(self._antennas * links.known, self._antennas * links.unknown)
        gain = knowledge.gain_at(self._scenario.outage_probability)
        return ChannelEstimate(slot, motion.present, gain, *knowledge, position)

    def _links(self, slot: int, motion: Motion) -> Links:
        if self.latest is None or slot != self._slot:
            self._slot, self.latest = slot, self._channel.links(slot, motion)
        return self.latest

    def decode(self, command: Command, motion: Motion) -> list[bool]:
        """[link] Whether its receiver gets it, over the true channel."""
        if not command.link_sender:
            return []
        links = self._links(command.slot, motion)
        used = command.link_sender, command.link_receiver
        gains = (self._antennas * links.gain[used]).tolist()
        leak = links.self_interference
        errors = [0.0] * len(gains) if leak is None else leak[used].tolist()
        shannon_rates = [rate / self._scenario.link_efficiency for rate in command.link_rate]
        delivered = []
        for own in superposition.carriers(command.link_sender, command.orthogonal):
            band, powers = command.link_bandwidth[own.start], command.link_power[own]
            delivered += superposition.decode(
                gains[own], powers, shannon_rates[own], errors[own], band, self._noise
            )
        return delivered
