"""Random fields over the positions of a link's two ends, as sums of sinusoids.

They keep no state: a link's value follows from where its ends are, so parked cars keep theirs.
Links are the pairs (a, b) with a < b, and each has draws of its own. Places are x + iy, in metres.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
import numpy.typing as npt

from platoon_core.support.arrays import Array, Complex, Indices
from platoon_core.support.randomness import Purpose, generator

_SHADOWS = 32
# Consecutive Fibonacci numbers. Their lattice spreads the two ends' angles so evenly that each
# single link has the correlation of infinitely many rays.
_RAYS, _LATTICE_STEP = 55, 34


def _draw_waves(
    seed: int,
    purpose: Purpose,
    ends: Indices,
    count: int,
    draw: Callable[[np.random.Generator], Complex],
) -> tuple[Array, Array]:
    """Wave vectors [link, coordinate, wave] in turns per metre, and offsets [link, wave] in turns.

    The coordinates are x and y at one end, and then at the other. `draw` gives one link's vectors
    in radians per metre, [end, wave].
    """
    vectors, offsets = np.empty((len(ends), 4, count)), np.empty((len(ends), count))
    for link, (a, b) in enumerate(ends.tolist()):
        random = generator(seed, purpose, a, b)
        one, other = draw(random) / math.tau
        vectors[link] = one.real, one.imag, other.real, other.imag
        offsets[link] = random.random(count)
    return vectors, offsets


def _angles(turns: Array) -> npt.NDArray[np.float32]:
    """Radians, from -π to π. Without the whole turns, single precision is good to 1e-7, and its
    sines take a tenth of the time."""
    turns -= np.rint(turns)
    return np.multiply(turns, math.tau, dtype=np.float32)


class Shadows:
    """Standard Gaussians whose correlation is exp(-(|Δa| + |Δb|) / D), as the ends move by Δ.

    That is the characteristic function of wave vectors drawn from a circular Cauchy law. There is
    one field for each purpose. `ends` is [link, end].
    """

    def __init__(self, seed: int, purposes: Sequence[Purpose], ends: Indices) -> None:
        def draw(random: np.random.Generator) -> Complex:
            x, y, scale = random.standard_normal((3, 2, _SHADOWS))
            vectors: Complex = (x + 1j * y) / np.abs(scale)
            return vectors

        fields = [_draw_waves(seed, purpose, ends, _SHADOWS, draw) for purpose in purposes]
        self._vectors, self._offsets = map(np.array, zip(*fields, strict=True))

    def at(self, ends: Complex, decorrelation: Array) -> Array:
        """[field, link] for the places of the ends, [link, end], and each link's D."""
        coordinates = ends.view(np.float64) / decorrelation[:, None]
        turns = (coordinates[:, None] @ self._vectors)[:, :, 0] + self._offsets
        values: Array = np.add.reduce(np.cos(_angles(turns)), axis=2, dtype=np.float64)
        return math.sqrt(2 / _SHADOWS) * values


class Scatterers:
    """A unit complex Gaussian whose correlation is J0(2π |Δa| / λ) J0(2π |Δb| / λ): each ray leaves
    one end in any direction, and reaches the other from any. `ends` is [link, end]."""

    def __init__(self, seed: int, ends: Indices, wavelength: float) -> None:
        lattice = np.outer((1, _LATTICE_STEP), np.arange(_RAYS)) / _RAYS

        def draw(random: np.random.Generator) -> Complex:
            directions = np.exp(2j * math.pi * (lattice + random.random((2, 1))))
            vectors: Complex = 2 * math.pi / wavelength * directions
            return vectors

        self._vectors, self._offsets = _draw_waves(seed, Purpose.SCATTERERS, ends, _RAYS, draw)

    def along(self, course: Complex, slots: int) -> Complex:
        """[slot, link] on a straight course, which is [start or step, link, end]."""
        turns = course.view(np.float64).transpose(1, 0, 2) @ self._vectors
        turns[:, 0] += self._offsets
        angles = np.ascontiguousarray(_angles(turns).transpose(1, 2, 0))
        rays, turn = phasors = np.empty(angles.shape, np.complex64)  # each [ray, link]
        phasors.real, phasors.imag = np.cos(angles), np.sin(angles)
        values = np.empty((slots, len(turns)), np.complex64)
        for value in values:
            np.add.reduce(rays, out=value)
            rays *= turn
        return np.divide(values, math.sqrt(_RAYS), dtype=np.complex128)
