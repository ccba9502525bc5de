"""The short runs that stand in for a scenario while its energy levels are sought."""

import contextlib
import dataclasses
import hashlib
import math
import statistics
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from platoon_core.inputs.task_lists.task_list import TaskDetails, tasks_of
from platoon_core.inputs.text import read_bytes
from platoon_core.loop import Loop
from platoon_core.messages import Outcome
from platoon_core.mobility.sources import open_source
from platoon_core.scheduling import policies
from platoon_core.settings.groups.radio import CHANNELS
from platoon_core.settings.scenario import SETTINGS, Scenario
from platoon_core.support.arrays import Array
from platoon_core.support.warning_log import silenced
from platoon_core.tasks.pieces import placements
from platoon_core.vehicles.arrivals import Task
from platoon_core.vehicles.vehicle import Vehicle

_FIRST_SEED = 10**15  # counting down, clear of those that people type
_TASKS, _LEAST_SLOTS, _MOST_SLOTS = 16, 100, 400  # of the shortest round
_LEFT_OUT: tuple[str, ...] = ("seed", "warm_up", "solver", "time_budget", "tasks", "tasks_origin")
_LEFT_OUT += ("task_columns", "services", "service_cycles", "stream_parameters")
_OURS = {
    "policy": (*policies.BUILT_IN,),
    "placement": (*placements.BUILT_IN,),
    "channel": CHANNELS,
}


class _Hastened(Vehicle):
    """A vehicle whose energy queue would be empty after at most `slots` idle ones."""

    def __init__(self, run: Scenario, index: int, level: float, slots: float) -> None:
        super().__init__(run, index, {}, level)
        self._gain = level / (self._energy_budget * slots) if self._energy_budget else 0

    def act(self, outcome: Outcome) -> None:
        before = self.state.energy_queue
        super().act(outcome)
        if self._gain > 1:
            after = before + self._gain * (self.state.energy_queue - before)
            self.state = self.state._replace(energy_queue=max(after, 0.0))


class Pilot(NamedTuple):
    """All that a run's levels depend on. Runs with equal pilots share their levels."""

    scenario: Scenario  # with no tasks, and with nothing of the user's but a trace
    tasks: tuple[float, ...]  # [vehicle] in a slot, on average
    bits: tuple[float, ...]  # likewise
    trace_digest: bytes

    @classmethod
    def of(cls, run: Scenario) -> "Pilot | None":
        """None if every level is zero: energy is free or has no weight, or no work is known."""
        limited = min(run.by_vehicle("energy_budget")) < math.inf
        if not (run.energy_start == "settled" and limited and run.lyapunov_weight):
            return None
        tasks = np.multiply(run.by_vehicle("arrival_rate"), run.slot_duration)
        bits = np.multiply(run.mean_bit_rates(), run.slot_duration)
        scenario = dataclasses.replace(run, **_stand_ins(run) | _add_listed(run, tasks, bits))
        trace = hashlib.sha256(read_bytes(Path(run.trace))).digest() if run.trace else b""
        return cls(scenario, tuple(tasks), tuple(bits), trace) if bits.any() else None

    @silenced()
    def play(self, levels: Array, length: int, haste: float, number: int) -> Array:
        """[U, E or presence, slot, host] One round, from these levels.

        It is led in by its own last tasks, so it inherits as much work as it leaves undone. Its
        queues move so fast that an idle vehicle would lose its level `haste` times. They must move,
        or else all work could go to whichever vehicle's level is a little too low.
        """
        slots = length * int(np.clip(_TASKS / sum(self.tasks), _LEAST_SLOTS, _MOST_SLOTS))
        lead_in = min(slots // 4, _LEAST_SLOTS * 2, self.scenario.end_slot // 5)
        slots = min(slots, self.scenario.end_slot - lead_in)
        run = dataclasses.replace(self.scenario, seed=_FIRST_SEED - number, slots=lead_in + slots)
        vehicles = [_Hastened(run, k, levels.item(k), slots / haste) for k in range(run.hosts)]
        joining, rows = self._draw(slots, np.random.default_rng(run.seed)), []
        with contextlib.closing(open_source(run)) as source:
            loop = Loop(run, vehicles, source, None)
            while not loop.finished:
                for owner, task in joining.get(loop.slot % slots, ()):
                    vehicles[owner].join([task])
                command, outcome = loop.play()
                loop.move_on()
                rows.append((command.energy_queue, outcome.energy, command.incarnation))
        return np.array(rows[lead_in:]).swapaxes(0, 1)

    def _draw(self, slots: int, random: np.random.Generator) -> dict[int, list[tuple[int, Task]]]:
        """By slot, tasks and their owners. Each has exactly its mean load, to keep chance out."""
        joining: dict[int, list[tuple[int, Task]]] = {}
        for owner in np.flatnonzero(self.bits).tolist():
            times = random.random(count := max(round(self.tasks[owner] * slots), 1))
            if self.scenario.arrivals == "periodic":
                times = (np.arange(count) + times[0]) / count
            sizes = random.uniform(self.scenario.min_task_bits, self.scenario.max_task_bits, count)
            sizes *= self.bits[owner] * slots / sizes.sum()
            for time, size in zip(times, sizes, strict=True):
                joining.setdefault(int(time * slots), []).append((owner, Task(math.ceil(size))))
        return joining


def _stand_ins(run: Scenario) -> dict[str, Any]:
    """The defaults, in place of a simulator, a user's class and all that must not matter."""
    names = [*_LEFT_OUT, *(name for name in SETTINGS if SETTINGS[name].local)]
    if not run.trace:
        names += ["mobility", "sumo_config", "gazebo_world"]
        names += [] if run.cruises else ["speed", "max_speed"]
    for name, ours in _OURS.items():
        chosen = getattr(run, name)
        if chosen.lower() not in ours and not chosen.startswith("platoon_core."):
            names += [name, f"{name}_parameters"]
    defaults = {name: getattr(Scenario, name) for name in names if name in SETTINGS}
    if "placement" in defaults:  # admit runs its hosts faster, and so has higher levels
        defaults["placement"] = "soonest"
    return defaults | {"arrival_rate": 0, "slots": run.slots if run.trace else 0}


def _add_listed(run: Scenario, tasks: Array, bits: Array) -> dict[str, Any]:
    """Add a list's mean load over the run. Returns the settings of its typical whole task."""
    details = TaskDetails(run)
    rows = [
        (owner, slot, task.bits, *details.of(owner, slot, task.id, task.bits))
        for owner in range(run.vehicles)
        for slot, joining in tasks_of(run, owner).items()
        for task in joining
    ]
    if not rows:
        return {}
    owners, slots, sizes, deadlines, cycles, results = zip(*rows, strict=True)
    span, usual = run.slots or max(slots) + 1, np.array(run.by_vehicle("cycles_per_bit"))
    work = bits * usual + np.bincount(owners, cycles, run.vehicles) / span
    tasks += np.bincount(owners, None, run.vehicles) / span
    bits += np.bincount(owners, sizes, run.vehicles) / span
    typical = {
        "pilot_cycles_per_bit": tuple(np.divide(work, bits, out=usual, where=bits > 0).tolist()),
        "deadline": min(statistics.median(deadlines), 1e6),  # the settings' bounds
        "result_ratio": min(sum(results) / sum(sizes), 100),
    }
    return typical if run.pieces else {}
