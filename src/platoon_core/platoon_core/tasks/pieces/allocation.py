"""Given where whole pieces go: this slot's bands, powers and clocks. This half is convex."""

from collections.abc import Sequence

from platoon_core.scheduling.limits import Schedule, checked
from platoon_core.slot import Decision, Parameters, Slot
from platoon_core.solvers.base import Solver
from platoon_core.solvers.problem import pose_links
from platoon_core.tasks.pieces.stages import Link
from platoon_core.tasks.pieces.table import Lines

# The solver may stop this far short of a backlog. So it gets that much more, which goes as padding,
# and a piece never waits another slot for its last few bits.
_PADDING_BITS, _PADDING_SHARE = 32, 1e-3
_URGENCY = 2.0  # a bit of the most urgent piece's link is worth this much more than one


def clocks(parameters: Parameters, energy_queue: Sequence[float], lines: Lines) -> list[float]:
    """[host] The clocks: as fast as pays, and no faster than finishes what each host holds."""
    frequency = [0.0] * len(energy_queue)
    for host, cycles in lines.backlogs.items():
        if isinstance(host, int):
            finishing = cycles / parameters.slot_duration
            frequency[host] = min(parameters.paying_clock(host, energy_queue[host]), finishing)
    return frequency


def backlogs(lines: Lines) -> dict[Link, int]:
    """The bits that wait for each link, with the link of the most urgent piece first."""
    queues = [(queue, link) for link, queue in lines.queues.items() if isinstance(link, tuple)]
    return {link: lines.backlogs[link] for _, link in sorted(queues)} if queues else {}


def links(
    slot: Slot, waiting: dict[Link, int], solver: Solver, orthogonal: bool
) -> tuple[Schedule, Decision]:
    """What the links carry of these `backlogs`, and the solver's decision behind that."""
    padding = _PADDING_BITS + round(_PADDING_SHARE * sum(waiting.values()))
    demands = [
        (*link, bits + padding, 1 + _URGENCY / rank)
        for rank, (link, bits) in enumerate(waiting.items(), 1)
    ]
    problem = pose_links(slot, demands, orthogonal=orthogonal)
    decision = solver.solve(problem)
    return checked(slot, decision, held=problem.queue), decision
