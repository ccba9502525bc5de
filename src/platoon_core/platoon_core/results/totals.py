"""The sums over slots of the hosts' queues and energies, and the digest of them all."""

import hashlib
import struct
from typing import NamedTuple

import numpy as np

from platoon_core.messages import Command, Outcome
from platoon_core.settings.scenario import Scenario

_BATCH_SLOTS = 256


class Totals(NamedTuple):
    """Sums over all slots so far. Only the digest takes in the servers."""

    max_queue_bits: int
    max_outstanding_bits: int
    joules: float
    vehicle_joules: list[float]
    digest: str


class Tally:
    """The keeper of the `Totals`. It packs each slot into a row of bytes, and adds up batches.

    The sums go slot by slot, so they do not depend on when they were asked for.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._hosts, self._vehicles = hosts, vehicles = scenario.hosts, scenario.vehicles
        self._pack = struct.Struct(f"<{hosts}Q{2 * hosts}d{hosts}Q").pack
        self._rows: list[bytes] = []
        self._hash = hashlib.sha256()
        self._max_queue = self._max_outstanding = 0
        self._joules = np.zeros(vehicles + 1)  # each vehicle's, and then the platoon's

    def add(self, command: Command, outcome: Outcome) -> None:
        queues, left = command.queue_bits, outcome.outstanding_bits
        self._rows.append(self._pack(*queues, *command.energy_queue, *outcome.energy, *left))
        if len(self._rows) == _BATCH_SLOTS:
            self._add_up()

    def totals(self) -> Totals:
        self._add_up()
        *each, joules = self._joules.tolist()
        digest = self._hash.hexdigest()[:32]
        return Totals(self._max_queue, self._max_outstanding, joules, each, digest)

    def _add_up(self) -> None:
        rows = np.frombuffer(b"".join(self._rows), "<u8").reshape(-1, 4, self._hosts)
        self._rows = []
        self._hash.update(rows[:, :3].tobytes())
        queue, _, energy, outstanding = rows[:, :, : self._vehicles].swapaxes(0, 1)
        self._max_queue += sum(queue.max(axis=1).tolist())
        self._max_outstanding += sum(outstanding.max(axis=1).tolist())
        joules = energy.view("<f8")
        spent = np.column_stack([joules, joules.cumsum(axis=1)[:, -1]])
        self._joules = np.vstack([self._joules, spent]).cumsum(axis=0)[-1]
