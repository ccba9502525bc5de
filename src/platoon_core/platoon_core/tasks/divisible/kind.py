"""Divisible tasks as a kind of task, and what a slot does to their bits."""

from collections.abc import Sequence

from platoon_core.messages import Command, Outcome
from platoon_core.tasks.divisible.scheduler import BitScheduler
from platoon_core.tasks.divisible.tracker import BitTracker
from platoon_core.tasks.kind import TaskKind


class DivisibleTasks(TaskKind):
    """Tasks as the paper has them: bits that may be split anywhere."""

    def scheduler(self, decider: object = None) -> BitScheduler:
        return BitScheduler(self.scenario, decider)

    def advance(self, command: Command, delivered: Sequence[bool]) -> Outcome:
        """Bits that are decoded change queues, and those in outage stay with their sender."""
        sent, received = [0] * len(command.queue_bits), [0] * len(command.queue_bits)
        links = command.link_sender, command.link_receiver, command.link_bits, delivered
        for sender, receiver, bits, decoded in zip(*links, strict=True):
            if decoded:
                sent[sender] += bits
                received[receiver] += bits
        flows = zip(command.queue_bits, command.computed_bits, sent, received, strict=True)
        return Outcome(
            command.slot,
            command.incarnation,
            command.computed_bits,
            sent,
            received,
            [queue - computed - gone + come for queue, computed, gone, come in flows],
            self._energy(command),
            delivered,
            command.total_generated_bits,
            command.total_computed_bits,
            command.total_abandoned_bits,
        )

    def tracker(self) -> BitTracker:
        return BitTracker(self.scenario)
