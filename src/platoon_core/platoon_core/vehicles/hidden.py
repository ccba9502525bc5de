"""The part of a host's queue that the scheduler cannot move or use yet."""

from collections import deque

from platoon_core.settings.scenario import Scenario

Part = tuple[int, int]  # a task's serial number, and some of its bits


class HiddenBits:
    """Divisible bits that are hidden for a fixed number of slots, and leave oldest first.

    On a vehicle they are new tasks, of which the scheduler has not heard. On a server they are on
    the wire from its mast.
    """

    def __init__(self, scenario: Scenario, host: int) -> None:
        self.bits = 0
        self._parts: deque[list[int]] = deque()  # the slot in which it shows, and a `Part`
        self.task_slots = self.wire_slots = 0
        if not scenario.pieces:  # those wait in their table
            self.task_slots = scenario.slots_in(scenario.control_delay)
            self.wire_slots = scenario.wire_slots()[host][0]

    def add(self, shown_in: int, bits: int, serial: int = 0) -> None:
        self._parts.append([shown_in, serial, bits])
        self.bits += bits

    def show(self, slot: int) -> list[Part]:
        """Remove the parts whose time has come."""
        shown = []
        while self._parts and self._parts[0][0] <= slot:
            _, serial, bits = self._parts.popleft()
            shown.append((serial, bits))
            self.bits -= bits
        return shown

    def take(self, bits: int) -> list[Part]:
        """Remove the oldest bits, which their vehicle has computed."""
        taken = []
        while bits > 0 and self._parts:
            _, serial, held = oldest = self._parts[0]
            part = min(bits, held)
            taken.append((serial, part))
            oldest[2], bits, self.bits = held - part, bits - part, self.bits - part
            if part == held:
                self._parts.popleft()
        return taken
