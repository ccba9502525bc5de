"""Our placement, and three baselines."""

import math

import numpy as np

from platoon_core.support.randomness import Purpose, generator
from platoon_core.tasks.pieces.placements.base import Piece, Placement, Situation

# What a second of the shared band, and of a host's processor, costs those who come later.
_BAND_WEIGHT, _PROCESSOR_WEIGHT = 1.0, 0.5
_ENERGY_WEIGHT = 1.0
_SAFETY = 0.75  # of the deadline, beyond which an estimate counts as a risk
_RISK_WEIGHT = 4.0


class Thrifty(Placement):
    """Our placement, which weighs time against the cost to others.

    It takes the host with the least sum of: the time until the result is home, more steeply near
    the deadline; the band and the processor time that the piece takes from others; and its energy,
    at the price of the energy queues.
    """

    def place(self, piece: Piece, situation: Situation) -> int:
        p, energy_queue = situation.slot.parameters, situation.slot.energy_queue
        finish, (there, back) = situation.finish_time(piece), situation.airtime(piece)
        computing = piece.cycles / situation.clock
        joules = p.energy_coefficient * situation.clock**2 * piece.cycles + p.max_powers * back
        debt = energy_queue * joules + energy_queue[piece.owner] * p.max_powers[piece.owner] * there
        # U E / V is in bits; over the piece's own, it is a share of its time.
        energy = debt / max(p.lyapunov_weight, 1e-30) / piece.bits * computing[piece.owner]
        cost = (
            finish
            + _RISK_WEIGHT * np.maximum(finish - _SAFETY * piece.deadline, 0)
            + _BAND_WEIGHT * (there + back)
            + _PROCESSOR_WEIGHT * computing
            + _ENERGY_WEIGHT * energy
        )
        return int(np.where(situation.in_reach(piece.owner), cost, math.inf).argmin())


class AtHome(Placement):
    """The placement that keeps every piece with its owner."""

    def place(self, piece: Piece, situation: Situation) -> int:
        return piece.owner


class Random(Placement):
    """The placement that draws any host in reach, the owner included."""

    def place(self, piece: Piece, situation: Situation) -> int:
        # What is queued tells apart the pieces of one slot, without any state of our own.
        turn = int(situation.cycles.sum()) % 2**32
        random = generator(self.scenario.seed, Purpose.PLACEMENT, turn, situation.slot.index)
        return int(random.choice(np.flatnonzero(situation.in_reach(piece.owner))))


class NearestServer(Placement):
    """The placement that takes the nearest server in reach, or else the owner."""

    def place(self, piece: Piece, situation: Situation) -> int:
        servers = situation.in_reach(piece.owner)
        servers[: situation.vehicles] = False
        distance = np.hypot(*(situation.position - situation.position[piece.owner]).T)
        return int(np.where(servers, distance, math.inf).argmin()) if servers.any() else piece.owner
