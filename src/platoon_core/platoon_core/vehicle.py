"""One vehicle: its task queue and its virtual energy queue."""

from collections import deque

from platoon_core.arrivals import Arrivals, Task, TaskSchedule
from platoon_core.exchange import Outcome, VehicleState
from platoon_core.scenario import MAX_TASKS_PER_SLOT, Scenario


class Vehicle:
    """`incarnation` tells this life of the vehicle from the ones before and after a restart."""

    def __init__(
        self, scenario: Scenario, index: int, listed: TaskSchedule, incarnation: int = 1
    ) -> None:
        self.index = index
        self.submitted: deque[Task] = deque()  # from outside; they join at the next slot
        self._incarnation = incarnation
        self._energy_budget = scenario.energy_budget
        self._arrivals = Arrivals(scenario, index, listed)
        self._joining: list[Task] = []
        self.state = self._begin(0, 0, 0.0)

    def act(self, outcome: Outcome) -> None:
        """Carry out a slot and begin the next; eqs. (17) and (20).

        Q' = Q - computed - sent + received + new tasks
        U' = max(U + E - E0, 0)

        A vehicle that had no part in the slot starts again with an empty queue: the scheduler has
        counted what it held as abandoned.
        """
        k, state = self.index, self.state
        if outcome.incarnation[k] == self._incarnation and outcome.slot == state.slot:
            left = state.queue_bits - outcome.computed_bits[k] - outcome.sent_bits[k]
            left += outcome.received_bits[k]
            energy_queue = max(state.energy_queue + outcome.energy[k] - self._energy_budget, 0.0)
        else:
            left, energy_queue = 0, state.energy_queue
            self.submitted.extendleft(reversed(self._joining))
        self.state = self._begin(outcome.slot + 1, left, energy_queue)

    def _begin(self, slot: int, left: int, energy_queue: float) -> VehicleState:
        tasks = self._arrivals.at(slot)
        if self.submitted or self._joining:
            count = min(len(self.submitted), MAX_TASKS_PER_SLOT)
            self._joining = [self.submitted.popleft() for _ in range(count)]
            tasks += self._joining
        if not tasks:
            return VehicleState(slot, self._incarnation, left, energy_queue, (), ())
        sizes, ids = zip(*tasks, strict=True)
        return VehicleState(slot, self._incarnation, left + sum(sizes), energy_queue, sizes, ids)
