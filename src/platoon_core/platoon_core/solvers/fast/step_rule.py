"""Where each step aims, and how far it goes: Mehrotra's predictor and corrector."""

from platoon_core.solvers.fast.newton import System, direction
from platoon_core.solvers.fast.program import Program
from platoon_core.support.arrays import Array

_TO_BOUNDARY = 0.99
_LEAST_CENTRING = 1e-3
# The capacity constraint depends on rate and power over band, so its linear model is worthless
# after a step that all but removes a band or a power.
_DEEPEST_CUT = 0.9


def take_step(
    program: Program, system: System, primal: Array, dual: Array, least_gap: float, work: Array
) -> None:
    """Move the point, aiming at no smaller a gap than `least_gap`. `work` is [3, pair] scratch."""
    pairs = len(primal)
    target, primal_step, dual_step = work[0], work[1], work[2]
    target[:] = 0.0
    direction(program, system, primal, dual, target, primal_step, dual_step)
    primal_length, dual_length = _room(primal, primal_step, 1.0), _room(dual, dual_step, 1.0)

    # The further the predictor gets, the less the corrector needs to centre.
    gap = predicted = 0.0
    for i in range(pairs):
        gap += primal[i] * dual[i]
        moved = primal[i] + primal_length * primal_step[i]
        predicted += moved * (dual[i] + dual_length * dual_step[i])
    aim = max(gap * max((predicted / gap) ** 3, _LEAST_CENTRING), least_gap) / pairs
    for i in range(pairs):
        target[i] = aim - primal_length * dual_length * primal_step[i] * dual_step[i]
    direction(program, system, primal, dual, target, primal_step, dual_step)

    primal_length = _room(primal, primal_step, _TO_BOUNDARY)
    dual_length = _room(dual, dual_step, _TO_BOUNDARY)
    for block in range(program.carriers):
        for i in range(program.first[block + 1] - 2, program.first[block + 1]):
            if primal_length * primal_step[i] < -_DEEPEST_CUT * primal[i]:
                primal_length = -_DEEPEST_CUT * primal[i] / primal_step[i]
    for i in range(pairs):
        primal[i] += primal_length * primal_step[i]
        dual[i] += dual_length * dual_step[i]


def _room(values: Array, step: Array, share: float) -> float:
    """The longest step, up to a whole one, that takes at most `share` of any value."""
    length = 1.0
    for i in range(len(values)):
        if length * step[i] < -share * values[i]:
            length = -share * values[i] / step[i]
    return length
