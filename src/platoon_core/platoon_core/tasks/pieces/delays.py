"""The waits of a whole piece for its grants, and on a server's wire."""

from platoon_core.messages import PieceRow, Stage
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import read_only


class Delays:
    """A run's delays, in slots. A piece is *ready* once it has its grant and is off the wire.

    A host asks for a result's grant when it begins to compute the piece.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.grant, self.wire = scenario.slots_in(scenario.control_delay), scenario.wire_slots()
        self.exist = bool(self.grant) or any(map(any, self.wire))
        wire = read_only([sum(trip) / 2 * scenario.slot_duration for trip in self.wire])
        self.in_seconds = wire, self.grant * scenario.slot_duration

    def before_stage(self, row: PieceRow) -> int:
        """The slots of delay before its stage may begin; none if that has begun."""
        if not self.exist:
            return 0
        if row.stage == Stage.SENDING:
            return self.grant * (row.left == row.bits)
        if row.stage == Stage.COMPUTING:
            return self.wire[row.host][0] * (row.left == row.cycles)
        return self.before_return(row.host, row.computing_slots) * (row.left == row.result_bits)

    def before_return(self, host: int, computing_slots: int) -> int:
        return self.wire[host][1] + max(self.grant - computing_slots, 0)

    def ready_slot(self, row: PieceRow) -> int:
        wait = self.before_stage(row)
        # A piece is placed at the start of a slot, but ends any other stage at the end of one.
        return row.moved_slot + wait + (row.stage != Stage.SENDING) if wait else 0
