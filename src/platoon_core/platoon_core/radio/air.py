"""Rayleigh links with imperfect estimates, and what gets through them."""

import numpy as np

from platoon_core.exchange import ChannelEstimate, Command, Outcome
from platoon_core.mobility.motion import Motion
from platoon_core.radio import superposition
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array
from platoon_core.support.streams import LinkStream, Purpose

# Metres. Nearer than this, the path-loss law would promise more gain than G.
_REFERENCE_DISTANCE = 1.0


class Air:
    """Both answers depend on the slot's number alone, so a restarted channel gives the same."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._energy_coefficient = np.resize(
            scenario.energy_coefficient, scenario.vehicles
        ).tolist()
        self._fading = LinkStream(scenario.seed, Purpose.FADING, scenario.vehicles)
        self._error = LinkStream(scenario.seed, Purpose.ESTIMATION_ERROR, scenario.vehicles)
        self._motion: Motion | None = None
        self._mean_gain = np.empty(0)

    def estimate(self, slot: int, motion: Motion) -> ChannelEstimate:
        """The estimated gains |ĥ|² = G d^(-φ) |g|² of every ordered pair; eq. (3)."""
        if motion is not self._motion:
            self._motion, self._mean_gain = motion, self._path_gain(motion.distances())
        gain = self._mean_gain[slot - motion.first_slot] * self._fading.at(slot)
        return ChannelEstimate(slot, motion.present, gain)

    def _path_gain(self, distances: Array) -> Array:
        loss = np.maximum(distances, _REFERENCE_DISTANCE) ** -self._scenario.path_loss_exponent
        gain: Array = np.where(np.isfinite(distances), self._scenario.path_loss_factor * loss, 0.0)
        return gain

    def transmit(self, command: Command) -> Outcome:
        """Draw the estimation errors and decode. Bits in outage stay with their sender.

        Energy is spent either way: E = (sum of p + ξ f³) τ; eq. (15).
        """
        vehicles = self._scenario.vehicles
        sent, received, radiated = [0] * vehicles, [0] * vehicles, [0.0] * vehicles
        delivered = self._decode(command) if command.link_sender else []
        for link, decoded in enumerate(delivered):
            sender = command.link_sender[link]
            radiated[sender] += command.link_power[link]
            if decoded:
                sent[sender] += command.link_bits[link]
                received[command.link_receiver[link]] += command.link_bits[link]
        flows = zip(command.queue_bits, command.computed_bits, sent, received, strict=True)
        spending = zip(radiated, self._energy_coefficient, command.frequency, strict=True)
        duration = self._scenario.slot_duration
        return Outcome(
            command.slot,
            command.incarnation,
            command.computed_bits,
            sent,
            received,
            [queue - computed - gone + come for queue, computed, gone, come in flows],
            [(power + coefficient * clock**3) * duration for power, coefficient, clock in spending],
            delivered,
            command.total_generated_bits,
            command.total_computed_bits,
            command.total_abandoned_bits,
        )

    def _decode(self, command: Command) -> list[bool]:
        errors = (self._scenario.csi_error_variance * self._error.at(command.slot)).tolist()
        delivered = []
        for links in superposition.carriers(command.link_sender, command.orthogonal):
            from_sender = errors[command.link_sender[links.start]]
            delivered += superposition.decode(
                command.link_gain[links],
                command.link_power[links],
                command.link_rate[links],
                [from_sender[receiver] for receiver in command.link_receiver[links]],
                command.link_bandwidth[links.start],
                self._scenario.noise_density,
            )
        return delivered
