"""One vehicle, or a roadside server: its task queue and its virtual energy queue."""

from collections.abc import Sequence

from platoon_core.messages import Outcome, VehicleState
from platoon_core.settings.scenario import Scenario
from platoon_core.vehicles.arrivals import Arrivals, Task, TaskSchedule


class Vehicle:
    """A host's queues, which follow each outcome.

    `incarnation` tells this life of the vehicle from the ones before and after a restart.
    """

    def __init__(
        self, scenario: Scenario, index: int, listed: TaskSchedule, incarnation: int = 1
    ) -> None:
        self.index = index
        self.joined: Sequence[Task] = ()  # the tasks from outside that this slot has
        self._incarnation = incarnation
        self._energy_budget = scenario.by_host("energy_budget")[index]
        self._arrivals = Arrivals(scenario, index, listed)
        self.state: VehicleState
        self._begin(0, 0, 0.0)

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
            self._begin(state.slot + 1, outcome.outstanding_bits[k], debt if debt > 0 else 0.0)
        else:
            self._begin(outcome.slot + 1, 0, state.energy_queue)
            self.join(joined)  # they were never counted

    def join(self, tasks: Sequence[Task]) -> None:
        """Add tasks from outside to the slot that has begun, before its state is reported."""
        if tasks:
            self.joined, self.state = [*self.joined, *tasks], _with_tasks(self.state, tasks)

    def _begin(self, slot: int, left: int, energy_queue: float) -> None:
        self.state = VehicleState(slot, self._incarnation, left, energy_queue, (), ())
        if tasks := self._arrivals.at(slot):
            self.state = _with_tasks(self.state, tasks)


def _with_tasks(state: VehicleState, tasks: Sequence[Task]) -> VehicleState:
    slot, incarnation, queue_bits, energy_queue, sizes, ids, serving = state
    bits = [task.bits for task in tasks]
    sizes, ids = (*sizes, *bits), (*ids, *[task.id for task in tasks])
    return VehicleState(
        slot, incarnation, queue_bits + sum(bits), energy_queue, sizes, ids, serving
    )
