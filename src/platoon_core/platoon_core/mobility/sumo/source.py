"""Positions from SUMO, interpolated between its steps."""

import contextlib
import logging
import math

import numpy as np

from platoon_core.mobility.motion import Snapshot
from platoon_core.mobility.sense import Advice
from platoon_core.mobility.sumo.process import SumoProcess
from platoon_core.mobility.sumo.simulation import Platoon, TooFewVehiclesError
from platoon_core.settings.scenario import Scenario
from platoon_core.support import extras
from platoon_core.support.errors import quoted

_log = logging.getLogger(__name__)


class Sumo:
    """A `Source` of positions from SUMO, interpolated between its steps.

    A vehicle is absent before it departs and after it leaves the network. While SUMO teleports it,
    it has no links.
    """

    advice = Advice(
        close="They collide in SUMO, or its roads cross without heights",
        far="Choose vehicles that drive together with vehicle_ids, or another start_time",
        fast="Check the speeds in SUMO's network and types, and any client that moves vehicles",
    )

    def __init__(self, scenario: Scenario) -> None:
        if scenario.sumo_port:
            _log.info("waiting for SUMO on port %d; in its GUI, press play", scenario.sumo_port)
        self._process, self.platoon = _open(scenario)
        self._frames: dict[int, Snapshot] = {}
        self._seen = np.zeros(scenario.vehicles, dtype=bool)
        if not scenario.vehicle_ids and (scenario.sumo_config or scenario.sumo_port):
            _log.info(
                "no vehicle_ids, so the platoon is %s, from start_time %g s",
                ", ".join(map(quoted, self.platoon.ids)),
                self.platoon.start_time,
            )
        if self.platoon.scattered:
            _log.warning(
                "SUMO has no chain of %d vehicles, and the closest group has a gap of %.0f m; "
                "see vehicles, vehicle_ids and start_time",
                scenario.vehicles,
                self.platoon.widest_gap,
            )

    def at(self, time: float) -> Snapshot:
        steps = round((self.platoon.start_time + time) / self.platoon.step_length, 6)
        earlier, later = math.floor(steps), math.ceil(steps)
        self._frames = {step: self._frame(step) for step in sorted({earlier, later})}
        start, end = self._frames[earlier], self._frames[later]
        present = np.logical_and(start.present, end.present)
        self._seen |= present
        position = start.position + (end.position - start.position) * (steps - earlier)
        return Snapshot(present.tolist(), position)

    def close(self) -> None:
        self._process.close()
        if self._frames and not self._seen.all():
            missed = (self.platoon.ids[vehicle] for vehicle in np.flatnonzero(~self._seen))
            _log.warning("never on SUMO's road in this run: %s", ", ".join(map(quoted, missed)))
        self._frames = {}

    def _frame(self, step: int) -> Snapshot:
        return self._frames.get(step) or self._process.ask(step)


def fitting_vehicles(scenario: Scenario) -> int:
    """The scenario's number of vehicles, or fewer if its SUMO never has that many on the road."""
    try:
        process, _ = _open(scenario, relay_warnings=False)
    except TooFewVehiclesError as error:
        if not error.most:
            raise
        return error.most
    process.close()
    return scenario.vehicles


def _open(scenario: Scenario, relay_warnings: bool = True) -> tuple[SumoProcess, Platoon]:
    extras.require("sumo")
    with contextlib.ExitStack() as on_failure:
        process = on_failure.enter_context(contextlib.closing(SumoProcess(relay_warnings)))
        platoon = process.ask(scenario)
        on_failure.pop_all()
    return process, platoon
