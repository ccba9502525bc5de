"""What a placement is, what it sees, and what it answers. All in SI units."""

import abc
import functools
import itertools
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from platoon_core.messages import PieceRow, Stage
from platoon_core.scheduling.parameters import Decider
from platoon_core.scheduling.policies.paper import paying_clocks
from platoon_core.slot import Slot
from platoon_core.support.arrays import Array, Flags, locked
from platoon_core.tasks.pieces.stages import station_of
from platoon_core.tasks.pieces.table import Lines

_LEAST_RATE = 1e-9  # keeps a time over a dead link finite, and huge
_FOR_EVER = 1e30  # seconds


def links_in_reach(rate: Array, owner: int, least_rate: float) -> Flags:
    """[host] Those with a usable link to and from the owner, and the owner itself."""
    reach: Flags = np.minimum(rate[owner], rate[:, owner]) >= least_rate
    reach[owner] = True
    return reach


def link_rates(slot: Slot, gain: Array, outage_target: float | Array) -> Array:
    """The mean bit/s of links with these gains, each alone and at full power."""
    p = slot.parameters
    power = p.max_powers[:, None]
    noise = p.bandwidth * p.receiver_noise - np.log(outage_target) * p.csi_error_variance * power
    efficiency = p.link_efficiency * np.log2(1 + gain * (power / noise))
    if p.max_spectral_efficiency:
        efficiency = np.minimum(efficiency, p.max_spectral_efficiency)
    return locked((1 - outage_target) * p.bandwidth * efficiency)


class Piece(NamedTuple):
    """A piece of a task, or a call. Its amounts are those that are still to be done."""

    owner: int
    bits: int  # to send to its host
    cycles: int
    result_bits: int  # to send back
    deadline: float  # seconds from now; zero once late, and infinite for none
    service: str = ""  # or stream, for a call or an input; `result_bits` may then be an estimate
    host: int = 0  # its owner, until it is placed
    wait: float = 0.0  # seconds until it has its grant, or is off a server's wire
    age: float = 0.0  # seconds since its task arrived
    task: Hashable = None  # the same for all the pieces of one task
    part: int = 0

    @property
    def link(self) -> tuple[int, int] | None:
        """The sender and the receiver for which it waits; None while it is to be computed."""
        if self.bits:
            return self.owner, self.host
        return None if self.cycles else (self.host, self.owner)


@dataclass(frozen=True)
class Situation:
    """The hosts, vehicles first and then servers, with every earlier piece in place."""

    slot: Slot  # its gains and energy queues, and the parameters
    vehicles: int
    present: Flags  # [host] those that can take this piece
    position: Array  # [host, 2]
    server_delay: Array  # [host] each way, between its antenna and its processor
    control_delay: float  # the wait for a grant
    _hopeful: Lines = field(repr=False)
    _find_hopeless: Callable[[], list[PieceRow]] = field(repr=False)
    _show: Callable[[PieceRow], Piece] = field(repr=False)

    @functools.cached_property
    def pieces(self) -> Sequence[Piece]:
        """The pieces that have hosts and are not hopeless, the earliest deadline first."""
        return tuple(map(self._show, sorted(itertools.chain(*self._hopeful.values()))))

    @functools.cached_property
    def hopeless(self) -> Sequence[Piece]:
        """The others that have hosts. There are none without triage."""
        return tuple(
            self._show(row) for row in self._find_hopeless() if station_of(row) is not None
        )

    @functools.cached_property
    def clock(self) -> Array:
        """[host] The frequency that pays for its energy now."""
        return np.maximum(paying_clocks(self.slot), 1.0)

    @functools.cached_property
    def rate(self) -> Array:
        """[sender, receiver] The bit/s that a link would deliver, alone and at full power."""
        return link_rates(self.slot, self.slot.gain, self.slot.parameters.outage_probability)

    def rates_at(self, outage_targets: tuple[float, ...]) -> Array:
        """[target, sender, receiver] The same, at other outage targets."""
        knowledge = self.slot.knowledge
        gains = knowledge.gains_at(outage_targets) if knowledge else self.slot.gain
        return link_rates(self.slot, gains, np.array(outage_targets)[:, None, None])

    @functools.cached_property
    def cycles(self) -> Array:
        """[host] Those of `pieces` that are placed there."""
        cycles = np.zeros(len(self.present))
        for station, line in self._hopeful.items():
            if isinstance(station, int):
                cycles[station] += sum([row.left for row in line])
            else:
                cycles[station[1]] += sum([r.cycles for r in line if r.stage == Stage.SENDING])
        return cycles

    @functools.cached_property
    def backlog(self) -> Array:
        """[sender, receiver] The bits of `pieces` that wait for a link."""
        backlog = np.zeros(self.slot.gain.shape)
        for station, line in self._hopeful.items():
            if isinstance(station, tuple):
                backlog[station] = sum([row.left for row in line])
        return backlog

    def in_reach(self, owner: int) -> Flags:
        """[host] Of those present, the owner and all with a usable link to and from it."""
        return links_in_reach(self.rate, owner, self.slot.parameters.least_rate) & self.present

    def airtime(self, piece: Piece, rate: Array | None = None) -> tuple[Array, Array]:
        """[host] Seconds of the whole band to send the piece there, and to return its result."""
        owner, rate = piece.owner, np.maximum(self.rate if rate is None else rate, _LEAST_RATE)
        rate[owner, owner] = math.inf
        return piece.bits / rate[owner], piece.result_bits / rate[:, owner]

    def finish_time(self, piece: Piece) -> Array:
        """[host] Seconds until the result would be home, if all that is queued goes first."""
        (there, back), p = self.airtime(piece), self.slot.parameters
        remote, usable = there > 0, np.maximum(self.rate, p.least_rate)
        queued, computing = (
            np.add.reduce(self.backlog / usable, axis=None),
            piece.cycles / self.clock,
        )
        arrival = remote * (queued + there + self.server_delay + self.control_delay)
        start = np.maximum(arrival, self.cycles / self.clock)
        wait = p.slot_duration + self.server_delay + np.maximum(self.control_delay - computing, 0)
        return np.where(self.present, start + computing + back + remote * wait, _FOR_EVER)


@dataclass(frozen=True, kw_only=True)
class SlotPlan:
    """A placement's wishes for one slot. Whatever it leaves out is done as usual."""

    order: Sequence[Piece] | None = None  # of service; any others get what these leave idle
    frequency: Mapping[int, float] = field(default_factory=dict)  # by host
    outage_target: float | None = None


class Placement(Decider):
    """A rule that chooses the host of each whole piece, and may say how the pieces are served.

    Keyword arguments of a subclass's constructor are its parameters, set as `placement.NAME:=`.
    """

    @abc.abstractmethod
    def place(self, piece: Piece, situation: Situation) -> int:
        """The index of a host that is `present`. Anything else ends the run."""

    def plan_slot(self, situation: Situation) -> SlotPlan:
        """Called in each slot that has pieces, after the new ones are placed."""
        return SlotPlan()
