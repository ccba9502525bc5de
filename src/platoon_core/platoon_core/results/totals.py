"""The sums over slots of the hosts' queues and energies, and the digest of them all."""

import copy
import hashlib
import struct
from typing import Any

import numpy as np

from platoon_core.messages import Command, Outcome
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Parameters
from platoon_core.support.arrays import Array

_BATCH_SLOTS = 256
_LARGEST_SHARE = 1e9  # stands in for infinity, which JSON lacks
_NO_ENERGY = 1e-20  # joules that stand in for a budget of zero


class Tally:
    """The keeper of the sums. It packs each slot into a row of bytes, and adds up batches.

    The sums go slot by slot, so they do not depend on when they were asked for.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._hosts, self._vehicles = hosts, _ = scenario.hosts, scenario.vehicles
        self._parameters, self._weight = Parameters.of(scenario), scenario.lyapunov_weight
        self._budgets = scenario.by_vehicle("energy_budget")
        # Work from anywhere else would pass for a chance surplus.
        drawn = not (scenario.tasks or scenario.services or scenario.streams)
        self._mean_bits = np.multiply(scenario.mean_bit_rates(), scenario.slot_duration * drawn)
        self._pack = struct.Struct(f"<{hosts}Q{2 * hosts}d{hosts}Q{hosts}d{hosts}Q").pack
        self._rows: list[bytes] = []
        self._hash = hashlib.sha256()
        self._whole_run_joules = np.zeros(hosts)
        self._start_sums()

    def __deepcopy__(self, memo: dict[int, object]) -> "Tally":
        memo[id(self._hash)] = self._hash.copy()  # which `deepcopy` cannot make
        twin = copy.copy(self)
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def end_warm_up(self) -> None:
        self._add_up()
        self._start_sums()

    def retune(self, lyapunov_weight: float) -> None:
        self._add_up()
        self._weight = lyapunov_weight

    def add(self, command: Command, outcome: Outcome) -> None:
        queues, left, lives = command.queue_bits, outcome.outstanding_bits, command.incarnation
        debts, clocks = command.energy_queue, command.frequency
        self._rows.append(self._pack(*queues, *debts, *outcome.energy, *left, *clocks, *lives))
        if command.task_bits:
            np.add.at(self._new_bits, list(command.task_vehicle), command.task_bits)
        if len(self._rows) == _BATCH_SLOTS:
            self._add_up()

    def figures(self) -> dict[str, Any]:
        """The summary's fields. Means are over the slots since the warm-up in which their hosts
        were present. The totals of energy and the digest cover the whole run."""
        self._add_up()
        cars, slots = slice(self._vehicles), max(self._slots, 1)
        present, joules, clocks, busy, allowed = self._by_host
        means = (joules / np.maximum(present, 1))[cars].tolist()
        possible_cycles = np.maximum(present, 1) * self._parameters.max_frequencies
        expected = (self._mean_bits * present[cars]).tolist()
        loads = zip(self._new_bits.tolist(), expected, strict=False)
        return {
            "mean_max_queue_bits": self._max_queue / slots,
            "mean_max_outstanding_bits": self._max_outstanding / slots,
            "mean_energy_joules": float(joules[cars].sum() / max(present[cars].sum(), 1)),
            "budget_shares": list(map(_share, means, self._budgets)),
            "load_shares": [bits / mean if mean else 1.0 for bits, mean in loads],
            "utilisation": (clocks / possible_cycles).tolist(),
            "frequency_share": float(allowed[cars].sum() / total)
            if (total := busy[cars].sum())
            else None,
            "server_energy_joules": float(self._whole_run_joules[self._vehicles :].sum()),
            "total_energy_joules": float(self._whole_run_joules.sum()),
            "digest": self._hash.hexdigest()[:32],
        }

    def _start_sums(self) -> None:
        self._slots = self._max_queue = self._max_outstanding = 0
        self._by_host, self._new_bits = np.zeros((5, self._hosts)), np.zeros(self._hosts)

    def _add_up(self) -> None:
        rows = np.frombuffer(b"".join(self._rows), "<u8").reshape(-1, 6, self._hosts)
        self._rows = []
        self._hash.update(rows[:, :3].tobytes())
        queue, _, _, outstanding, _, lives = rows.swapaxes(0, 1)
        _, debts, joules, _, clocks, _ = rows.view("<f8").swapaxes(0, 1)
        self._slots += int(lives[:, : self._vehicles].any(axis=1).sum())
        self._max_queue += sum(queue[:, : self._vehicles].max(axis=1).tolist())
        self._max_outstanding += sum(outstanding[:, : self._vehicles].max(axis=1).tolist())
        busy = (queue > 0) | (clocks > 0)
        columns = lives > 0, joules, clocks, busy, busy * self._allowed_shares(debts, clocks)
        self._by_host = _added(self._by_host, np.stack(columns, axis=1))
        self._whole_run_joules = _added(self._whole_run_joules, joules)

    def _allowed_shares(self, debts: Array, clocks: Array) -> Array:
        """[slot, host] The share of its highest frequency that its energy queue let it use."""
        p = self._parameters
        shares: Array = np.maximum(p.paying_clocks(debts, self._weight), clocks) / p.max_frequencies
        return shares


def _added(sums: Array, rows: Array) -> Array:
    total: Array = np.concatenate([sums[None], rows]).cumsum(axis=0)[-1]
    return total


def _share(spent: float, budget: float) -> float:
    return min(spent / (budget or _NO_ENERGY), _LARGEST_SHARE)
