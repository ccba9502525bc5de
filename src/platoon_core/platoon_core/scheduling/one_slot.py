"""One slot's decision, outside any run."""

import numpy.typing as npt

from platoon_core.scheduling.limits import checked
from platoon_core.scheduling.policies import make_policy
from platoon_core.scheduling.slot_file import parse_slot
from platoon_core.settings.scenario import Scenario
from platoon_core.slot import Decision, Parameters
from platoon_core.support.errors import InputError


def solve(
    scenario: Scenario, queue: npt.ArrayLike, energy_queue: npt.ArrayLike, gain: npt.ArrayLike
) -> Decision:
    """What the scenario's policy and solver decide, or `LimitError` if that breaks a limit.

    `queue` [vehicle] is Q in bits, `energy_queue` [vehicle] is U in joules, and `gain`
    [sender, receiver] is what to plan on, such as |ĥ|².
    """
    if scenario.pieces:
        raise InputError("pieces: solve decides for tasks that are divisible to the bit")
    record = {"queue": queue, "energy_queue": energy_queue, "gain": gain}
    try:
        slot = parse_slot(record, Parameters.of(scenario))
    except ValueError as error:
        raise InputError(str(error)) from None
    if slot.vehicles != scenario.hosts:
        raise InputError(f"queue: {slot.vehicles} values for {scenario.hosts} vehicles")
    decision = make_policy(scenario).decide(slot)
    checked(slot, decision)
    return decision
