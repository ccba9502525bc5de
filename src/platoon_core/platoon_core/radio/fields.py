"""Random fields over the positions of a link's two ends, as sums of sinusoids.

They keep no state: a link's value follows from where its ends are, so parked cars keep theirs.
Links are the pairs (a, b) with a < b, and each has draws of its own. Places are x + iy, in metres.
"""

import math
from collections.abc import Callable

import numpy as np

from platoon_core.support.arrays import Array, Complex, Indices
from platoon_core.support.streams import Purpose, generator

_SHADOWS = 32
# Consecutive Fibonacci numbers. Their lattice spreads the two ends' angles so evenly that each
# single link has the correlation of infinitely many rays.
_RAYS, _LATTICE_STEP = 55, 34


class _Waves:
    def __init__(
        self,
        seed: int,
        purpose: Purpose,
        ends: tuple[Indices, Indices],
        count: int,
        draw: Callable[[np.random.Generator], Complex],
    ) -> None:
        """`draw` gives one link's wave vectors, [end, wave]."""
        self._ends = np.column_stack(ends)
        self._vectors = np.empty((len(self._ends), 4, count))  # x and y at one end, then the other
        self.offsets = np.empty((len(self._ends), count))
        for link, (a, b) in enumerate(self._ends.tolist()):
            random = generator(seed, purpose, a, b)
            one, other = draw(random)
            self._vectors[link] = one.real, one.imag, other.real, other.imag
            self.offsets[link] = random.uniform(0, 2 * math.pi, count)

    def phases(self, places: Complex) -> Array:
        """[link, wave] k·x at one end plus k·x at the other."""
        phases: Array = (places[self._ends].view(np.float64)[:, None] @ self._vectors)[:, 0]
        return phases


class Shadows:
    """A standard Gaussian whose correlation is exp(-(|Δa| + |Δb|) / D), as the ends move by Δ.

    That is the characteristic function of wave vectors drawn from a circular Cauchy law.
    """

    def __init__(self, seed: int, purpose: Purpose, ends: tuple[Indices, Indices]) -> None:
        def draw(random: np.random.Generator) -> Complex:
            x, y, scale = random.standard_normal((3, 2, _SHADOWS))
            vectors: Complex = (x + 1j * y) / np.abs(scale)
            return vectors

        self._waves = _Waves(seed, purpose, ends, _SHADOWS, draw)

    def at(self, places: Complex, decorrelation: Array) -> Array:
        """[link] for each link's D."""
        phases = self._waves.phases(places) / decorrelation[:, None] + self._waves.offsets
        values: Array = math.sqrt(2 / _SHADOWS) * np.cos(phases).sum(axis=1)
        return values


class Scatterers:
    """A unit complex Gaussian whose correlation is J0(2π |Δa| / λ) J0(2π |Δb| / λ): each ray leaves
    one end in any direction, and reaches the other from any."""

    def __init__(self, seed: int, ends: tuple[Indices, Indices], wavelength: float) -> None:
        lattice = np.outer((1, _LATTICE_STEP), np.arange(_RAYS)) / _RAYS

        def draw(random: np.random.Generator) -> Complex:
            directions = np.exp(2j * math.pi * (lattice + random.random((2, 1))))
            vectors: Complex = 2 * math.pi / wavelength * directions
            return vectors

        self._waves = _Waves(seed, Purpose.SCATTERERS, ends, _RAYS, draw)

    def along(self, start: Complex, step: Complex, slots: int) -> Complex:
        """[slot, link] on a straight course."""
        rays = np.exp(1j * (self._waves.phases(start) + self._waves.offsets)) / math.sqrt(_RAYS)
        turn = np.exp(1j * self._waves.phases(step))
        values = np.empty((slots, len(rays)), dtype=np.complex128)
        for slot in range(slots):
            rays.sum(axis=1, out=values[slot])
            rays *= turn
        return values
