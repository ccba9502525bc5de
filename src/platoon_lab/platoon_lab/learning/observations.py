"""What an agent sees, in its environment and out of it."""

import statistics

import numpy as np
import numpy.typing as npt

from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Slot
from platoon_core.tasks.pieces.placements.base import Piece, Situation

Observation = npt.NDArray[np.float32]

MOST_DECADES = 30.0
HOST_FEATURES = 8


def observe_slot(slot: Slot) -> Observation:
    """What an agent sees of a slot.

    That is log10(1 + x) of each Q and U, in slots at full clock, and of each link's best SNR.
    """
    p = slot.parameters
    cycles = p.max_frequency * p.slot_duration
    ratios = (
        slot.queue * p.cycles_per_bit / cycles,
        slot.energy_queue / (p.energy_coefficient * p.max_frequency**2 * cycles),
        slot.gain * p.max_powers[:, None] / (p.bandwidth * p.receiver_noise),
    )
    decades = np.log10(1 + np.concatenate(ratios, axis=None))
    observation: Observation = np.minimum(decades, MOST_DECADES).astype(np.float32)
    return observation


def observe_piece(piece: Piece, situation: Situation, scenario: Scenario) -> Observation:
    """What an agent sees of a piece: a row in [-1, 1] for each host, flattened.

    A row has two flags, and six ratios as (x - 1) / (x + 1).
    """
    p, reach = situation.slot.parameters, situation.in_reach(piece.owner)
    finish = situation.finish_time(piece)
    times = (
        finish,
        np.add(*situation.airtime(piece)),
        situation.cycles / situation.clock,
        piece.cycles / situation.clock,
        situation.slot.energy_queue / (p.energy_coefficient * p.max_frequency**3),
    )
    lateness = finish / max(piece.deadline, p.slot_duration)
    ratios = np.column_stack([lateness, *np.divide(times, time_unit(scenario))])
    flags = np.column_stack([np.arange(len(reach)) == piece.owner, reach])
    # Any host out of reach looks the same: infinitely slow.
    rows = np.hstack([2 * flags - 1, np.where(reach[:, None], (ratios - 1) / (ratios + 1), 1)])
    return rows.astype(np.float32).ravel()


def time_unit(scenario: Scenario) -> float:
    """The deadline, or without one the seconds that the mean vehicle takes for a mean task."""
    clock = statistics.fmean(scenario.by_vehicle("max_frequency"))
    return scenario.deadline or mean_task_cycles(scenario) / clock


def mean_task_cycles(scenario: Scenario) -> float:
    bits = (scenario.min_task_bits + scenario.max_task_bits) / 2
    return bits * statistics.fmean(scenario.cycles_per_bit)
