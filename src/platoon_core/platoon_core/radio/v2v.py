"""The vehicle-to-vehicle channels of 3GPP TR 37.885, on a highway and in a town."""

import math

import numpy as np
from scipy.special import j0

from platoon_core.mobility.motion import Motion
from platoon_core.radio.blockage import CAR, MAST, TRUCK, blockage_law, tallest_blocker
from platoon_core.radio.channel import Links, Stretch, StretchChannel
from platoon_core.radio.fields import Scatterers, Shadows
from platoon_core.settings.scenario import Scenario
from platoon_core.settings.units import from_decibels
from platoon_core.support.arrays import Array, Complex
from platoon_core.support.streams import Purpose, generator

_LIGHT = 299_792_458.0  # m/s
_NEAREST = 1.0  # metres
_SHADOWING_DB = 3.0  # Table 6.2.1-1
# Table 6.2.3-1.
_CLEAR_DECORRELATION, _BLOCKED_DECORRELATION = 10.0, 13.0  # metres
_BLOCKED_RICEAN_K = from_decibels(0)


class Highway(StretchChannel):
    """h = √G (√(K / (K + 1)) + √(1 / (K + 1)) s), the same in both directions.

    G holds path loss, shadowing and blockage. The scheduler knows it, and the direct ray. Of the
    scattered part s it has an estimate e that is `csi_delay` old, so that s = ρ e + √(1 - ρ²) z,
    with ρ = J0(2π v_a T / λ) J0(2π v_b T / λ).

    e is drawn with that correlation to s, and is not s's own past. At a crawl the error of that
    would last for many slots, and a sender that tried again would meet it again.
    """

    clear_ricean_k = from_decibels(9)  # Table 6.2.3-1

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        count, trucks = scenario.hosts, scenario.truck_indices()
        b, a = np.tril_indices(count, -1)  # so that a longer platoon only adds links at the end
        self._ends = a, b
        self._link_of = np.full((count, count), len(a))  # past the last link there is a zero
        self._link_of[a, b] = self._link_of[b, a] = range(len(a))
        bodies = [TRUCK if k in trucks else CAR for k in range(scenario.vehicles)]
        self._bodies = np.array(bodies + [MAST] * scenario.servers)
        self._lower, self._higher = np.sort(self._bodies[:, 2][np.array(self._ends)], axis=0)
        self._wavelength = _LIGHT / scenario.carrier_frequency
        self._shadowing = Shadows(scenario.seed, Purpose.SHADOWING, self._ends)
        self._blockage = Shadows(scenario.seed, Purpose.BLOCKAGE, self._ends)
        self._scatterers = Scatterers(scenario.seed, self._ends, self._wavelength)

    def path_loss(self, distance: Array) -> Array:
        """In dB; Table 6.2.1-1."""
        loss: Array = 32.4 + 20 * np.log10(distance) + 20 * math.log10(self._gigahertz)
        return loss

    @property
    def _gigahertz(self) -> float:
        return self.scenario.carrier_frequency / 1e9

    def stretch(self, slot: int, motion: Motion) -> Stretch:
        """The links of the whole motion.

        Shadowing and blockage change over metres, so they are those of the motion's start.
        """
        (a, b), places, steps = self._ends, motion.start @ (1, 1j), motion.step @ (1, 1j)
        placed = ~np.isnan(places)
        linked, bodies = placed[a] & placed[b], self._bodies * placed[:, None]
        places, steps = np.where(placed, places, 0), np.where(placed, steps, 0)
        apart = places[a] - places[b] + (steps[a] - steps[b]) * np.arange(motion.slots)[:, None]
        distance = np.maximum(np.hypot(np.abs(apart), self._higher - self._lower), _NEAREST)

        blocker = tallest_blocker(self._ends, places, steps, bodies)
        blockage, deviation = blockage_law(distance[0], self._lower, self._higher, blocker)
        blocked, loss = (blockage > 0) & linked, self.path_loss(distance)
        if self.scenario.shadowing:
            decorrelation = np.where(blocked, _BLOCKED_DECORRELATION, _CLEAR_DECORRELATION)
            loss += _SHADOWING_DB * self._shadowing.at(places, decorrelation)
            blockage += deviation * self._blockage.at(places, decorrelation)
        loss += np.maximum(blockage, 0)

        gains = np.zeros((3, motion.slots, len(a) + 1))
        gains[:2, :, :-1] = 1.0
        if self.scenario.fading:
            ricean_k = np.where(blocked, _BLOCKED_RICEAN_K, self.clear_ricean_k)
            for row, values in enumerate(self._fading(places, steps, motion, ricean_k)):
                gains[row, :, :-1] = values
        gains[:, :, :-1] *= linked * 10 ** (-loss / 10)
        flags = np.zeros(gains.shape[1:], np.bool_)
        flags[:, :-1] = blocked
        gain, known, unknown = gains.take(self._link_of, axis=2)
        links = Links(gain, known, unknown, flags.take(self._link_of, axis=1))
        return Stretch(motion.first_slot, links)

    def _fading(
        self, places: Complex, steps: Complex, motion: Motion, ricean_k: Array
    ) -> tuple[Array, Array, Array]:
        """The true gain, its known part and its unknown one, relative to the mean."""
        (a, b), age = self._ends, self.scenario.csi_delay / self.scenario.slot_duration
        kept = j0(2 * math.pi * np.abs(steps) * age / self._wavelength)
        correlation, direct, share = kept[a] * kept[b], np.sqrt(ricean_k), 1 / (ricean_k + 1)
        scattered = self._scatterers.along(places, steps, motion.slots)
        random = generator(self.scenario.seed, Purpose.ESTIMATION_ERROR, 0, motion.first_slot)
        noise = random.standard_normal((len(a), 2 * motion.slots)).view(np.complex128).T
        estimate = correlation * scattered + np.sqrt((1 - correlation**2) / 2) * noise
        return (
            share * np.abs(direct + scattered) ** 2,
            share * np.abs(direct + correlation * estimate) ** 2,
            share * (1 - correlation**2),
        )


class Urban(Highway):
    """Without buildings, so the standard's case of a link round a corner does not arise."""

    clear_ricean_k = from_decibels(3.48)

    def path_loss(self, distance: Array) -> Array:
        loss: Array = 38.77 + 16.7 * np.log10(distance) + 18.2 * math.log10(self._gigahertz)
        return loss
