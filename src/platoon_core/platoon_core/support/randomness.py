"""Random streams that can be entered at any slot.

Each (seed, purpose, vehicle, block of slots) has a generator of its own. So tasks and fading are
the same under every policy, in every process layout, and after a node restarts.
"""

import enum

import numpy as np

from platoon_core.support.arrays import Array

BLOCK_SLOTS = 256


class Purpose(enum.IntEnum):
    """What a random stream is drawn for. The numbers enter its seed, so they never change."""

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
        self._vehicles, self._block, self._draws = vehicles, -1, np.empty(0)

    def over(self, first_slot: int, slots: int) -> Array:
        """The draws [slot, sender, receiver] of consecutive slots, which must not be changed."""
        block, offset = divmod(first_slot, BLOCK_SLOTS)
        if block != self._block:
            self._block, self._draws = block, self._draw(block)
        draws = self._draws[offset : offset + slots]
        if len(draws) < slots:
            return np.concatenate([draws, self.over(first_slot + len(draws), slots - len(draws))])
        return draws

    def _draw(self, block: int) -> Array:
        draws = np.empty((self._vehicles, self._vehicles, BLOCK_SLOTS))
        for sender, own in enumerate(draws):
            # Receiver by receiver, so that a link's draws do not depend on the platoon's size.
            generator(self._seed, self._purpose, sender, block).standard_exponential(out=own)
        return draws.transpose(2, 0, 1)
