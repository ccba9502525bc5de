"""Seeded slots from far and wide of the defaults."""

import dataclasses

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Parameters, Slot
from platoon_core.support.arrays import read_only


def random_slot(seed, vehicles):
    random = np.random.default_rng([seed, vehicles])

    def spread(low, high, size=None):
        return np.exp(random.uniform(np.log(low), np.log(high), size))

    def sometimes(chance, size=None):
        return random.random(size) < chance

    processors = vehicles if sometimes(0.5) else 1
    scenario = Scenario(
        vehicles=vehicles,
        slot_duration=spread(1e-4, 1e-2),
        bandwidth=spread(1e6, 1e8),
        max_power=spread(1e-3, 10),
        csi_error_variance=0 if sometimes(0.15) else spread(1e-18, 1e-8),
        outage_probability=spread(1e-4, 0.3),
        max_frequency=spread(3e8, 3e9),
        cycles_per_bit=spread(10, 200, processors),
        energy_coefficient=spread(1e-28, 1e-26, processors),
        lyapunov_weight=0 if sometimes(0.05) else spread(1e-12, 1e-5),
    )
    queue = np.floor(spread(1, 1e7) * random.random(vehicles) ** 3 * sometimes(0.8, vehicles))
    queue[random.integers(vehicles)] += 550_000 * sometimes(0.5)
    priced = sometimes(random.choice([0, 0.7, 1]), vehicles)
    energy_queue = spread(1e-4, 1) * random.random(vehicles) * priced

    apart = np.abs(np.subtract.outer(range(vehicles), range(vehicles))) * spread(3, 200)
    gain = np.divide(7e-4, apart**2, out=np.zeros_like(apart), where=apart > 0)
    if sometimes(0.85):  # otherwise the links to either side are equal
        gain *= random.exponential(size=gain.shape)
    if sometimes(0.3):
        gain[sometimes(0.3, gain.shape)] *= random.choice([0, 1e-20, 1e-8])
    return Slot(Parameters.of(scenario), *map(read_only, (queue, energy_queue, gain)))


def random_car_slot(seed, vehicles, **limits):
    """The same with a noise figure, a link efficiency, mostly a cap, and the limits given."""
    random, slot = np.random.default_rng([seed, vehicles, 1]), random_slot(seed, vehicles)
    radio = {
        "noise_figure": random.uniform(0, 12),
        "link_efficiency": random.uniform(0.3, 1),
        "max_spectral_efficiency": random.choice([0, 0.5, 2, 4.4, 8]),
    }
    parameters = dataclasses.replace(slot.parameters, **radio | limits)
    return dataclasses.replace(slot, parameters=parameters)
