"""The sums over slots of the hosts' queues and energies, and the digest of them all."""

import copy
import hashlib
import struct
from typing import NamedTuple

import numpy as np

from platoon_core.messages import Command, Outcome
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array

_BATCH_SLOTS = 256


class Totals(NamedTuple):
    """Sums over the slots since the warm-up. The last two cover the whole run."""

    slots: int
    max_queue_bits: int  # among the vehicles, as are the next two
    max_outstanding_bits: int
    joules: float
    vehicle_joules: list[float]
    clocks: list[float]  # by host
    server_joules: float
    digest: str


class Tally:
    """The keeper of the `Totals`. It packs each slot into a row of bytes, and adds up batches.

    The sums go slot by slot, so they do not depend on when they were asked for.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._hosts, self._vehicles = hosts, vehicles = scenario.hosts, scenario.vehicles
        self._pack = struct.Struct(f"<{hosts}Q{2 * hosts}d{hosts}Q{hosts}d").pack
        self._rows: list[bytes] = []
        self._hash = hashlib.sha256()
        self._server_joules = np.zeros(hosts - vehicles)
        self._start_sums()

    def __deepcopy__(self, memo: dict[int, object]) -> "Tally":
        memo[id(self._hash)] = self._hash.copy()  # which `deepcopy` cannot make
        twin = copy.copy(self)
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def end_warm_up(self) -> None:
        self._add_up()
        self._start_sums()

    def add(self, command: Command, outcome: Outcome) -> None:
        queues, left = command.queue_bits, outcome.outstanding_bits
        debts, clocks = command.energy_queue, command.frequency
        self._rows.append(self._pack(*queues, *debts, *outcome.energy, *left, *clocks))
        if len(self._rows) == _BATCH_SLOTS:
            self._add_up()

    def totals(self) -> Totals:
        self._add_up()
        *each, joules = self._joules.tolist()
        digest = self._hash.hexdigest()[:32]
        queues, servers = (self._max_queue, self._max_outstanding), float(self._server_joules.sum())
        return Totals(self._slots, *queues, joules, each, self._clocks.tolist(), servers, digest)

    def _start_sums(self) -> None:
        self._slots = self._max_queue = self._max_outstanding = 0
        self._joules = np.zeros(self._vehicles + 1)  # each vehicle's, and then the platoon's
        self._clocks = np.zeros(self._hosts)

    def _add_up(self) -> None:
        rows = np.frombuffer(b"".join(self._rows), "<u8").reshape(-1, 5, self._hosts)
        self._rows, self._slots = [], self._slots + len(rows)
        self._hash.update(rows[:, :3].tobytes())
        queue, _, energy, outstanding, _ = rows[:, :, : self._vehicles].swapaxes(0, 1)
        self._max_queue += sum(queue.max(axis=1).tolist())
        self._max_outstanding += sum(outstanding.max(axis=1).tolist())
        joules = energy.view("<f8")
        spent = np.column_stack([joules, joules.cumsum(axis=1)[:, -1]])
        self._joules = _added(self._joules, spent)
        amounts = rows.view("<f8")
        self._server_joules = _added(self._server_joules, amounts[:, 2, self._vehicles :])
        self._clocks = _added(self._clocks, amounts[:, 4])


def _added(sums: Array, rows: Array) -> Array:
    total: Array = np.vstack([sums, rows]).cumsum(axis=0)[-1]
    return total
