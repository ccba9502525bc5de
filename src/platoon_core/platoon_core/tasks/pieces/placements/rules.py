"""The placements that only choose hosts."""

import math

import numpy as np

from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError
from platoon_core.support.randomness import Purpose, generator
from platoon_core.tasks.pieces.placements.base import Piece, Placement, Situation


class Thrifty(Placement):
    """The placement that weighs time against the cost to others.

    It takes the host with the least sum of: the time until the result is home, and `risk_weight`
    times what of that is beyond the share `safety` of the deadline; the band and the processor time
    that the piece takes from others; and its energy, at the price of the energy queues.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        band_weight: float = 1.0,
        processor_weight: float = 0.5,
        energy_weight: float = 1.0,
        risk_weight: float = 4.0,
        safety: float = 0.75,
    ) -> None:
        super().__init__(scenario)
        self._band_weight = _weight("band_weight", band_weight)
        self._processor_weight = _weight("processor_weight", processor_weight)
        self._energy_weight = _weight("energy_weight", energy_weight)
        self._risk_weight = _weight("risk_weight", risk_weight)
        if not 0 < safety <= 1:
            raise InputError(f"placement.safety: {safety:g} is not above 0 and at most 1")
        self._safety = safety

    def place(self, piece: Piece, situation: Situation) -> int:
        cost = self._cost(piece, situation, situation.finish_time(piece), situation.clock)
        return int(np.where(situation.in_reach(piece.owner), cost, math.inf).argmin())

    def _cost(self, piece: Piece, situation: Situation, finish: Array, clock: Array) -> Array:
        """[host] That sum, in seconds, for these times to finish and these clocks."""
        cost: Array = (
            finish
            + self._risk_weight * np.maximum(finish - self._safety * piece.deadline, 0)
            + self._band_weight * sum(situation.airtime(piece))
            + self._processor_weight * (piece.cycles / clock)
            + self._energy_cost(piece, situation, clock)
        )
        return cost

    def _energy_cost(self, piece: Piece, situation: Situation, clock: Array) -> Array:
        p, energy_queue, owner = situation.slot.parameters, situation.slot.energy_queue, piece.owner
        there, back = situation.airtime(piece)
        joules = p.energy_coefficient * clock**2 * piece.cycles + p.max_powers * back
        debt = energy_queue * joules + energy_queue[owner] * p.max_powers[owner] * there
        # U E / V is in bits; over the piece's own, it is a share of its time.
        share = debt / max(p.lyapunov_weight, 1e-30) / piece.bits
        cost: Array = self._energy_weight * share * piece.cycles / situation.clock[owner]
        return cost


def _weight(name: str, value: float) -> float:
    if not 0 <= value <= 1e6:
        raise InputError(f"placement.{name}: {value:g} is out of range; it takes 0 to 1e+06")
    return value


class Soonest(Placement):
    """The placement that takes the host from which the result would be home first.

    With `late_at_home`, a piece stays with its owner if even that host would be too late.
    """

    def __init__(self, scenario: Scenario, *, late_at_home: bool = False) -> None:
        super().__init__(scenario)
        self._late_at_home = late_at_home

    def place(self, piece: Piece, situation: Situation) -> int:
        finish = situation.finish_time(piece)
        if self._late_at_home and finish.min() > piece.deadline and situation.present[piece.owner]:
            return piece.owner
        return int(finish.argmin())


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
