"""Random streams that can be entered at any slot.

Each (seed, purpose, vehicle, block of slots) has a generator of its own. So tasks and fading are
the same under every policy, in every process layout, and after a node restarts.
"""

import enum

import numpy as np

from platoon_core.support.arrays import Array

BLOCK_SLOTS = 256


class Purpose(enum.IntEnum):
    TASKS = 0
    FADING = 1
    ESTIMATION_ERROR = 2
    SCATTERERS = 3
    SHADOWING = 4
    BLOCKAGE = 5
    USERS_CHANNEL = 6
    PHASE = 7
    PLACEMENT = 8


def generator(seed: int, purpose: Purpose, vehicle: int, block: int) -> np.random.Generator:
    entropy = np.random.SeedSequence(seed, spawn_key=(int(purpose), vehicle, block))
    return np.random.Generator(np.random.PCG64(entropy))


class LinkStream:
    """|z|² of a unit complex Gaussian z, drawn afresh for every ordered pair and slot."""

    def __init__(self, seed: int, purpose: Purpose, vehicles: int) -> None:
        self._seed, self._purpose = seed, purpose
        self._block = -1
        self._draws = np.empty((BLOCK_SLOTS, vehicles, vehicles))

    def at(self, slot: int) -> Array:
        """The draws [sender, receiver] of one slot, valid until the next call."""
        block, offset = divmod(slot, BLOCK_SLOTS)
        if block != self._block:
            vehicles = self._draws.shape[1]
            for sender in range(vehicles):
                random = generator(self._seed, self._purpose, sender, block)
                # Receiver by receiver, so that a link's draws do not depend on the platoon's size.
                self._draws[:, sender] = random.standard_exponential((vehicles, BLOCK_SLOTS)).T
            self._block = block
        draws: Array = self._draws[offset]
        return draws
