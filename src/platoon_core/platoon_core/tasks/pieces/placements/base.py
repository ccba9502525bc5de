"""What a placement is, and what it sees. All in SI units."""

import abc
import math
from dataclasses import dataclass

import numpy as np

from platoon_core.scheduling.parameters import Decider
from platoon_core.slot import Slot
from platoon_core.support.arrays import Array, Flags

_LEAST_RATE = 1e-9  # keeps a time over a dead link finite, and huge
_FOR_EVER = 1e30  # seconds


def links_in_reach(rate: Array, owner: int, least_rate: float) -> Flags:
    """[host] Those with a usable link to and from the owner, and the owner itself."""
    reach: Flags = np.minimum(rate[owner], rate[:, owner]) >= least_rate
    reach[owner] = True
    return reach


@dataclass(frozen=True)
class Piece:
    """A piece of a task that has just arrived, or a call that needs a host."""

    owner: int
    bits: int
    cycles: int
    result_bits: int
    deadline: float  # seconds from now; infinite for none
    service: str = ""  # or stream, for a call or an input; `result_bits` is then an estimate


@dataclass(frozen=True)
class Situation:
    """The hosts, vehicles first and then servers, with every earlier piece in place."""

    slot: Slot  # its gains and energy queues, and the parameters
    vehicles: int
    present: Flags  # [host] those that can take this piece
    position: Array  # [host, 2]
    rate: Array  # [sender, receiver] bit/s that a link would deliver, alone and at full power
    clock: Array  # [host] the highest that its energy queue allows now
    cycles: Array  # [host] placed there, and not yet computed
    backlog: Array  # [sender, receiver] bits that wait for a link
    server_delay: Array | float = 0.0  # [host] each way, between its antenna and its processor
    control_delay: float = 0.0  # the wait for a grant, on each link

    @classmethod
    def rates_in(cls, slot: Slot) -> Array:
        p = slot.parameters
        power, noise = p.full_power_and_noise
        efficiency = p.link_efficiency * np.log2(1 + slot.gain * power / noise)
        if p.max_spectral_efficiency:
            efficiency = np.minimum(efficiency, p.max_spectral_efficiency)
        rate: Array = (1 - p.outage_probability) * p.bandwidth * efficiency
        return rate

    def in_reach(self, owner: int) -> Flags:
        """[host] Of those present, the owner and all with a usable link to and from it."""
        return links_in_reach(self.rate, owner, self.slot.parameters.least_rate) & self.present

    def airtime(self, piece: Piece) -> tuple[Array, Array]:
        """[host] Seconds of the whole band to send the piece there, and to return its result."""
        owner, rate = piece.owner, np.maximum(self.rate, _LEAST_RATE)
        rate[owner, owner] = math.inf
        return piece.bits / rate[owner], piece.result_bits / rate[:, owner]

    def finish_time(self, piece: Piece) -> Array:
        """[host] Seconds until the result would be home, if all that is queued goes first."""
        (there, back), p = self.airtime(piece), self.slot.parameters
        remote, usable = there > 0, np.maximum(self.rate, p.least_rate)
        delay = self.server_delay + self.control_delay  # each way
        arrival = remote * (np.add.reduce(self.backlog / usable, axis=None) + there + delay)
        start = np.maximum(arrival, self.cycles / self.clock)
        time = start + piece.cycles / self.clock + back + remote * (p.slot_duration + delay)
        return np.where(self.present, time, _FOR_EVER)


class Placement(Decider):
    """A rule that chooses the host of each whole piece, once, when its task arrives.

    Keyword arguments of a subclass's constructor are its parameters, set as `placement.NAME:=`.
    """

    @abc.abstractmethod
    def place(self, piece: Piece, situation: Situation) -> int:
        """The index of a host that is `present`. Anything else ends the run."""
