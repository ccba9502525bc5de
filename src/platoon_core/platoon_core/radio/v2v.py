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
from platoon_core.support.arrays import Array, Complex, as_complex, counting
from platoon_core.support.randomness import Purpose, generator

_LIGHT = 299_792_458.0  # m/s
_NEAREST = 1.0  # metres
_SHADOWING_DB = 3.0  # Table 6.2.1-1
# Table 6.2.3-1.
_CLEAR_DECORRELATION, _BLOCKED_DECORRELATION = 10.0, 13.0  # metres
_BLOCKED_RICEAN_K = from_decibels(0)


class Highway(StretchChannel):
    """The channel on a highway, which is the same in both directions.

        h = √G (√(K / (K + 1)) + √(1 / (K + 1)) s)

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
        self._ends = np.column_stack([a, b])
        self._link_of = np.full((count, count), len(a))  # past the last link there is a zero
        self._link_of[a, b] = self._link_of[b, a] = range(len(a))
        bodies = [TRUCK if k in trucks else CAR for k in range(scenario.vehicles)]
        self._bodies = np.transpose(bodies + [MAST] * scenario.servers)
        self._lower, self._higher = np.sort(self._bodies[2, self._ends]).T
        self._rise = self._bodies[2, a] - self._bodies[2, b]
        self._wavelength = _LIGHT / scenario.carrier_frequency
        self._shadows = Shadows(scenario.seed, (Purpose.SHADOWING, Purpose.BLOCKAGE), self._ends)
        self._scatterers = Scatterers(scenario.seed, self._ends, self._wavelength)

    def path_loss(self, distance: Array) -> Array:
        """The path loss in dB; Table 6.2.1-1."""
        loss: Array = 32.4 + 20 * math.log10(self._gigahertz) + 20 * np.log10(distance)
        return loss

    @property
    def _gigahertz(self) -> float:
        return self.scenario.carrier_frequency / 1e9

    def stretch(self, slot: int, motion: Motion) -> Stretch:
        """The links of the whole motion.

        Shadowing and blockage change over metres, so they are those of the motion's start.
        """
        course = as_complex(np.array([motion.start, motion.step]))  # [start or step, host]
        bodies, linked = self._bodies, np.True_
        if (lost := np.isnan(course[0])).any():
            course[:, lost], bodies, linked = 0, bodies * ~lost, ~lost[self._ends].any(axis=1)
        of_ends = course.take(self._ends, axis=1)  # [start or step, link, end]
        start, step = of_ends[:, :, 0] - of_ends[:, :, 1]
        apart = start + step * counting(motion.slots)
        rise, ground = self._rise, None
        if motion.heights is not None:
            height, ground = motion.elevations(), motion.heights[0]
            rise = rise + height[:, self._ends[:, 0]] - height[:, self._ends[:, 1]]
        distance = np.maximum(np.sqrt(_power(apart) + rise**2), _NEAREST)

        blocker = tallest_blocker(self._ends, course[0], course[1], bodies, ground) * linked
        blockage, deviation = blockage_law(distance[0], self._lower, self._higher, blocker)
        blocked, loss = blockage > 0, self.path_loss(distance)
        if self.scenario.shadowing:
            decorrelation = np.where(blocked, _BLOCKED_DECORRELATION, _CLEAR_DECORRELATION)
            shadowing, blocking = self._shadows.at(of_ends[0], decorrelation)
            blockage = np.maximum(blockage + deviation * blocking, 0) + _SHADOWING_DB * shadowing
        mean = linked * np.exp((loss + blockage) * (-math.log(10) / 10))

        gains = np.zeros((3, motion.slots, len(self._ends) + 1))
        if self.scenario.fading:
            ricean_k = np.where(blocked, _BLOCKED_RICEAN_K, self.clear_ricean_k)
            gains[:, :, :-1] = self._faded(mean, of_ends, motion, ricean_k)
        else:
            gains[:2, :, :-1] = mean
        flags = np.zeros(gains.shape[1:], np.bool_)
        flags[:, :-1] = blocked
        gain, known, unknown = gains.take(self._link_of, axis=2)
        links = Links(gain, known, unknown, flags.take(self._link_of, axis=1))
        return Stretch(motion.first_slot, links)

    def _faded(
        self, mean: Array, of_ends: Complex, motion: Motion, ricean_k: Array
    ) -> tuple[Array, Array, Array]:
        """The true gain, its known part and its unknown one, each [slot, link]."""
        age = self.scenario.csi_delay / self.scenario.slot_duration
        kept = j0(np.abs(of_ends[1]) * (math.tau * age / self._wavelength))
        correlation, direct, share = (
            kept[:, 0] * kept[:, 1],
            np.sqrt(ricean_k),
            mean / (ricean_k + 1),
        )
        fresh = 1 - correlation**2
        scattered = self._scatterers.along(of_ends, motion.slots)
        random = generator(self.scenario.seed, Purpose.ESTIMATION_ERROR, 0, motion.first_slot)
        noise = random.standard_normal((len(self._ends), 2 * motion.slots)).view(np.complex128).T
        estimate = correlation * scattered + np.sqrt(fresh / 2) * noise
        true, known = _power(direct + scattered), _power(direct + correlation * estimate)
        return share * true, share * known, share * fresh


def _power(amplitude: Complex) -> Array:
    power: Array = (amplitude * amplitude.conj()).real
    return power


class Urban(Highway):
    """The channel in a town. It has no buildings, so no link goes round a corner."""

    clear_ricean_k = from_decibels(3.48)

    def path_loss(self, distance: Array) -> Array:
        loss: Array = 38.77 + 16.7 * np.log10(distance) + 18.2 * math.log10(self._gigahertz)
        return loss
