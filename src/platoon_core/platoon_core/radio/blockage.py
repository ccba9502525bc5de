"""Which members stand between a link's ends, and what that costs; TR 37.885, section 6.2.1."""

from typing import NamedTuple

import numpy as np

from platoon_core.support.arrays import Array, Complex, Indices


class Body(NamedTuple):
    """A vehicle's size, in metres. The antenna is at the centre, as high as the roof."""

    length: float
    width: float
    height: float


CAR, TRUCK = Body(5.0, 2.0, 1.6), Body(13.0, 2.6, 3.0)
MAST = Body(0.0, 0.0, 5.0)  # of a roadside server, which blocks nothing


def tallest_blocker(
    ends: Indices, places: Complex, steps: Complex, bodies: Array, ground: Array | None = None
) -> Array:
    """[link] The height of the tallest member that the line between the ends passes through, or 0.

    `ends` is [link, end], and `bodies` [length, width or height, vehicle]. A vehicle points the way
    that it moves; a parked one, along the line. `ground` is the height that each stands on.
    """
    length, width, height = bodies
    member = places - places[ends[:, :1]]
    far_end = np.arange(len(ends)), ends[:, 1]
    line = member[far_end][:, None]
    span = np.abs(line)
    to_line = line.conj() / np.maximum(span, 1e-9)  # turns each line onto the x axis
    member *= to_line
    heading = np.where(steps, steps / np.maximum(np.abs(steps), 1e-300) * to_line, 1)
    reach = length / 2 * np.abs(heading.imag) + width / 2 * np.abs(heading.real)
    between = (member.real > 0) & (member.real < span) & (np.abs(member.imag) < reach)
    between[far_end] = False
    if ground is not None:  # one on a bridge, or under it, is out of the way
        above = ground - ground[ends[:, :1]]
        road = above[far_end][:, None] * member.real / np.maximum(span, 1e-9)
        between &= np.abs(above - road) < height
    tallest: Array = np.maximum.reduce(between * height, axis=1)
    return tallest


def blockage_law(
    distance: Array, lower: Array, higher: Array, blocker: Array
) -> tuple[Array, Array]:
    """The mean and the deviation in dB, for antennas at these heights; zero for a clear link."""
    both_below, blocked = higher < blocker, lower <= blocker
    mean = np.where(both_below, 9.0, 5.0) + np.maximum(15 * np.log10(distance) - 41, 0)
    return mean * blocked, np.where(both_below, 4.5, 4.0) * blocked
