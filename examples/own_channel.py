"""A channel of your own. From this folder: platoon simulate channel:=own_channel:TwoRay"""

import numpy as np

import platoon

ANTENNA_HEIGHT = 1.6  # metres
UNKNOWN_SHARE = 0.05  # of a link's power, which arrives by paths that the scheduler cannot foresee


class TwoRay(platoon.Channel):
    """The direct ray and its reflection from the road, with a little scattering."""

    def links(self, slot: int, motion: platoon.Motion) -> platoon.Links:
        wavelength = 299_792_458 / self.scenario.carrier_frequency
        direct = np.clip(motion.distance(slot), 1, 1e6)
        reflected = np.hypot(direct, 2 * ANTENNA_HEIGHT)
        echo = -0.7 * np.exp(2j * np.pi * (reflected - direct) / wavelength) / reflected
        known = np.abs(wavelength / (4 * np.pi) * (1 / direct + echo)) ** 2

        unknown = UNKNOWN_SHARE * known
        noise = self.random(slot).standard_normal((*known.shape, 2)) @ (1, 1j)
        gain = np.abs(np.sqrt(known) + np.sqrt(unknown / 2) * noise) ** 2
        return platoon.Links(gain, known, unknown)


if __name__ == "__main__":
    print(platoon.simulate(platoon.load_scenario(channel="own_channel:TwoRay", slots=1000)))
