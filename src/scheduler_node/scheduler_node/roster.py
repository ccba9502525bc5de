"""Which vehicles a slot waits for, and what they have reported."""

from collections.abc import Sequence

from platoon_core.messages import Outcome, VehicleState


class Roster:
    """Which vehicles a slot waits for, and the states that they have reported."""

    def __init__(self, vehicles: int) -> None:
        self.slot = 0  # the next to be decided
        self.states: list[VehicleState | None] = [None] * vehicles
        self.missing = set(range(vehicles))
        self._expected = set(range(vehicles))
        self._incarnation: Sequence[int] = [0] * vehicles
        self._dropped_at = [-1] * vehicles

    def begin(self, slot: int, incarnation: Sequence[int]) -> None:
        """Start to collect `slot`. `incarnation` says who took part in the slot before."""
        self.slot, self._incarnation = slot, incarnation
        self.states = [None] * len(self.states)
        self.missing = set(self._expected)

    def report(self, vehicle: int, state: VehicleState) -> bool:
        """Take a state, unless it is a repeat, late or a rival's. Returns whether it was news."""
        if not self.recognises(vehicle, state) or self.states[vehicle]:
            return False
        if vehicle not in self._expected and self._dropped_at[vehicle] < state.slot <= self.slot:
            # It is back. Wait for it, or a fast run would leave it behind for ever.
            self._expected.add(vehicle)
            self.missing.add(vehicle)
        if state.slot != self.slot or vehicle not in self._expected:
            return False
        self.states[vehicle] = state
        self.missing.discard(vehicle)
        return True

    def recognises(self, vehicle: int, state: VehicleState) -> bool:
        return self._incarnation[vehicle] in (0, state.incarnation)

    def expects(self, vehicle: int) -> bool:
        return vehicle in self._expected

    def drop(self, vehicle: int) -> None:
        self._dropped_at[vehicle] = self.slot
        self._expected.discard(vehicle)
        self.missing.discard(vehicle)

    def discard_inconsistent(self, previous: Outcome | None) -> list[int]:
        """Forget the states whose queue is not what was left plus what is new."""
        left = previous.outstanding_bits if previous else [0] * len(self.states)
        wrong = [
            vehicle
            for vehicle, state in enumerate(self.states)
            if state and state.queue_bits != left[vehicle] + sum(state.task_bits)
        ]
        for vehicle in wrong:
            self.states[vehicle] = None
            self.missing.add(vehicle)
        return wrong
