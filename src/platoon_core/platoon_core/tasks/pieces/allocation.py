"""Given where whole pieces go and in which order: this slot's bands, powers and clocks."""

from collections.abc import Mapping, Sequence

from platoon_core.scheduling.limits import Schedule, checked
from platoon_core.slot import Decision, Parameters, Slot
from platoon_core.solvers.base import Solver
from platoon_core.solvers.links import first_come
from platoon_core.solvers.problem import pose_links
from platoon_core.tasks.pieces.delays import Delays
from platoon_core.tasks.pieces.stages import Link, Station
from platoon_core.tasks.pieces.table import PieceTable, Queue

# The solver may stop this far short of a backlog. So it gets that much more, which goes as padding,
# and a piece never waits another slot for its last few bits.
_PADDING_BITS, _PADDING_SHARE = 32, 1e-3
_URGENCY = 10.0  # a bit of the most urgent piece's link is worth this much more than one


def demands(table: PieceTable, delays: Delays, slot: int) -> tuple[dict[Link, int], dict[int, int]]:
    """The bits that are ready for each link, the most urgent first, and the cycles for each host.

    Pieces that do not go `first` get the band only in a slot in which no other piece wants it.
    """

    def ready(station: Station, line: Queue) -> int:
        if line is table.queues[station] and not delays.exist:
            return table.backlogs[station]
        return sum([row.left for row in line if delays.ready_slot(row) <= slot])

    queues = table.queues.items()
    cycles = {host: ready(host, queue) for host, queue in queues if isinstance(host, int)}
    bits = {
        link: ready(link, line) for link, line in table.first.items() if isinstance(link, tuple)
    }
    if not any(bits.values()):
        by_urgency = sorted((queue, link) for link, queue in queues if isinstance(link, tuple))
        bits = {link: ready(link, queue) for queue, link in by_urgency}
    return {link: each for link, each in bits.items() if each}, cycles


def clocks(
    p: Parameters, energy_queue: Sequence[float], cycles: dict[int, int], asked: Mapping[int, float]
) -> list[float]:
    """[host] As fast as is asked or else pays, and no faster than finishes what each holds."""
    frequency = [0.0] * len(energy_queue)
    for host, held in cycles.items():
        clock = asked[host] if host in asked else p.paying_clock(host, energy_queue[host])
        frequency[host] = min(float(clock), p.processors[host][2], held / p.slot_duration)
    return frequency


def links(
    slot: Slot, waiting: dict[Link, int], solver: Solver, orthogonal: bool, target: float | None
) -> tuple[Schedule, Decision]:
    """What the links carry of these bits at an outage target, and the decision behind that.

    Of two links that the radio's limits keep apart, the later waits unless no earlier one sends.
    """
    p = slot.parameters
    allowed = {link: waiting[link] for link in first_come(waiting, p.half_duplex, p.max_receivers)}
    schedule, decision = _shared(slot, allowed, solver, orthogonal, target)
    if len(allowed) < len(waiting) and not schedule.link_bits:
        others = {link: bits for link, bits in waiting.items() if link not in allowed}
        return links(slot, others, solver, orthogonal, target)
    return schedule, decision


def _shared(
    slot: Slot, waiting: dict[Link, int], solver: Solver, orthogonal: bool, target: float | None
) -> tuple[Schedule, Decision]:
    padding = _PADDING_BITS + round(_PADDING_SHARE * sum(waiting.values()))
    rewarded = [
        (*link, bits + padding, 1 + _URGENCY / rank)
        for rank, (link, bits) in enumerate(waiting.items(), 1)
    ]
    problem = pose_links(slot, rewarded, orthogonal=orthogonal, outage_target=target)
    decision = solver.solve(problem)
    schedule = checked(slot, decision, held=problem.queue)
    carried = zip(schedule.link_sender, schedule.link_receiver, schedule.link_bits, strict=True)
    unpadded = [min(bits, waiting[sender, receiver]) for sender, receiver, bits in carried]
    return schedule._replace(link_bits=unpadded), decision
