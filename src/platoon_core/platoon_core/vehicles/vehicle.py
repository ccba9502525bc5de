"""One vehicle, or a roadside server: its task queue and its virtual energy queue."""

import functools
from collections.abc import Sequence

from platoon_core.messages import Outcome, VehicleState
from platoon_core.settings.scenario import Scenario
from platoon_core.vehicles.arrivals import Arrivals, Task, TaskSchedule
from platoon_core.vehicles.hidden import HiddenBits

# What `VehicleState._make` does, in a third of the time. Every host needs one in every slot.
_new_state = functools.partial(tuple.__new__, VehicleState)


class Vehicle:
    """A host's queues, which follow each outcome.

    Its energy queue starts at `energy_level`.
    `incarnation` tells this life of the vehicle from the ones before and after a restart.
    """

    def __init__(
        self,
        scenario: Scenario,
        index: int,
        listed: TaskSchedule,
        energy_level: float,
        incarnation: int = 1,
    ) -> None:
        self.index = index
        self.joined: Sequence[Task] = ()  # the tasks from outside that this slot has
        self._incarnation = incarnation
        self._energy_budget = scenario.by_host("energy_budget")[index]
        self._arrivals = Arrivals(scenario, index, listed)
        self._hidden = HiddenBits(scenario, index)
        self.state: VehicleState
        self._begin(0, 0, energy_level)

    def act(self, outcome: Outcome) -> None:
        """Carry out a slot and begin the next; eqs. (17) and (20).

        Q' = Q - computed - sent + received + new tasks
        U' = max(U + E - E0, 0)

        A vehicle that had no part in the slot starts again with an empty queue: the scheduler has
        counted what it held as abandoned.
        """
        k, state, joined, self.joined = self.index, self.state, self.joined, ()
        if outcome.incarnation[k] == self._incarnation and outcome.slot == state.slot:
            debt = state.energy_queue + outcome.energy[k] - self._energy_budget
            if state.hidden_bits or self._hidden.wire_slots:
                self._follow_hidden(outcome)
            self._begin(state.slot + 1, outcome.outstanding_bits[k], debt if debt > 0 else 0.0)
        else:
            self._hidden.take(self._hidden.bits)
            self._begin(outcome.slot + 1, 0, state.energy_queue)
            self.join(joined)  # they were never counted

    def join(self, tasks: Sequence[Task]) -> None:
        """Add tasks from outside to the slot that has begun, before its state is reported."""
        if tasks:
            self.joined = [*self.joined, *tasks]
            self._add(tasks)

    def _follow_hidden(self, outcome: Outcome) -> None:
        """A vehicle computes its oldest bits first, so hidden ones only when it has no others."""
        hidden, received = self._hidden, outcome.received_bits[self.index]
        hidden.take(hidden.bits - (outcome.outstanding_bits[self.index] - received))
        if received and hidden.wire_slots:
            hidden.add(outcome.slot + 1 + hidden.wire_slots, received)
        hidden.show(outcome.slot + 1)

    def _begin(self, slot: int, left: int, energy_queue: float) -> None:
        fields = slot, self._incarnation, left, energy_queue, (), (), None, self._hidden.bits
        self.state = _new_state(fields)
        if tasks := self._arrivals.at(slot):
            self._add(tasks)

    def _add(self, tasks: Sequence[Task]) -> None:
        state, hidden, sizes = self.state, self._hidden, [task.bits for task in tasks]
        if hidden.task_slots:
            hidden.add(state.slot + hidden.task_slots, sum(sizes))
        self.state = state._replace(
            queue_bits=state.queue_bits + sum(sizes),
            task_bits=(*state.task_bits, *sizes),
            task_id=(*state.task_id, *[task.id for task in tasks]),
            hidden_bits=hidden.bits,
        )
