"""Puts the slots' records in order, and knows which to ask for again."""

from typing import Generic, TypeVar

Record = TypeVar("Record")


class Sequencer(Generic[Record]):
    """Puts the slots' records in order, and knows which are missing.

    `window` is how far back the sender can repeat. Anything older is given up as a gap.
    """

    def __init__(self, window: int) -> None:
        self.next_slot = 0
        self._window = window
        self._known_slots = 0
        self._early: dict[int, Record] = {}

    def add(self, slot: int, record: Record) -> list[Record]:
        """Take a record, and return those that are now in order."""
        if slot >= self.next_slot:
            self._early.setdefault(slot, record)
        return self.expect(slot + 1)

    def expect(self, slots: int) -> list[Record]:
        """Learn that the run has had this many slots."""
        self._known_slots = max(self._known_slots, slots)
        return self._release(self._known_slots - self._window)

    def missing(self) -> list[int]:
        return [s for s in range(self.next_slot, self._known_slots) if s not in self._early]

    def give_up(self, slot: int) -> list[Record]:
        """Learn that this record will never come, nor any before it."""
        return self._release(min(slot + 1, self._known_slots))

    def skip_gap(self) -> list[Record]:
        """Give up on the records that hold back the rest."""
        return self._release(min(self._early, default=self._known_slots))

    def _release(self, at_least_to: int) -> list[Record]:
        ready = []
        if at_least_to > self.next_slot:
            passed = sorted(slot for slot in self._early if slot < at_least_to)
            ready = [self._early.pop(slot) for slot in passed]
            self.next_slot = at_least_to
        while self.next_slot in self._early:
            ready.append(self._early.pop(self.next_slot))
            self.next_slot += 1
        return ready
