"""A policy of your own. From this folder: platoon simulate policy:=own_policy:ShareEvenly"""

import numpy as np

import platoon


class ShareEvenly(platoon.Policy):
    """The longest queue fills the others up to the mean. Vehicles deep in energy debt slow down."""

    def __init__(self, scenario: platoon.Scenario, slow_clock: float = 0.3) -> None:
        super().__init__(scenario)
        self.slow_clock = slow_clock  # set it, or sweep it, as policy.slow_clock:=0.2,0.4

    def decide(self, slot: platoon.Slot) -> platoon.Decision:
        send = np.zeros((slot.vehicles, slot.vehicles))
        send[slot.queue.argmax()] = np.maximum(slot.queue.mean() - slot.queue, 0)

        in_debt = slot.energy_queue > 200 * self.scenario.energy_budget
        compute = np.where(in_debt, self.slow_clock, 1.0) * slot.parameters.full_clock_bits
        return platoon.feasible_decision(slot, compute, send, outage_target=1e-3)


if __name__ == "__main__":
    print(platoon.simulate(platoon.load_scenario(policy="own_policy:ShareEvenly", slots=1000)))
