"""One SUMO simulation, through libsumo or TraCI, which have the same interface."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from platoon_core.mobility.motion import Snapshot
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, quoted, suggestion

LONGEST_GAP = 150.0  # metres, beyond which a vehicle is not following the one ahead
LOOK_AHEAD = 600.0  # simulated seconds for which we wait for a vehicle
_SECONDS_TO_CONNECT = 5
_DEEPEST_FOLDER = 64
_NOWHERE = (math.nan,) * 3


class Platoon(NamedTuple):
    """The SUMO vehicles that form the platoon, and when the run starts among them."""

    ids: tuple[str, ...]  # leader first
    start_time: float  # seconds from the beginning of the simulation to slot 0
    step_length: float
    widest_gap: float | None = None  # metres, in a group that was chosen for want of a chain

    @property
    def scattered(self) -> bool:
        return self.widest_gap is not None and self.widest_gap > LONGEST_GAP


class SumoError(InputError):
    """An error in SUMO's own words."""


class TooFewVehiclesError(InputError):
    """SUMO never had as many vehicles on the road at once as the scenario asks for."""

    most = 0  # that were on the road at once


class Simulation:
    """One SUMO simulation, which is advanced step by step.

    Step n is the state that SUMO's own outputs list n step lengths after the beginning.
    """

    def __init__(self, api: Any) -> None:
        self.api = api
        self.step = -1
        self.step_length: float = api.simulation.getDeltaT()
        self._begin: float = api.simulation.getTime()

    @property
    def time(self) -> float:
        return round(self.step * self.step_length, 3)  # SUMO counts milliseconds

    @property
    def exhausted(self) -> bool:
        """Whether no vehicle is on the road, and none is to come."""
        return not self.api.simulation.getMinExpectedNumber()

    def step_at(self, time: float) -> int:
        return math.floor(round(time / self.step_length, 6))

    def advance_to(self, step: int) -> None:
        if step > self.step + 1:
            self.api.simulationStep(self._begin + step * self.step_length)
        # The last step is taken alone, so that SUMO's lists of events cover only that one.
        if step > self.step:
            self.api.simulationStep()
            self.step = step

    def rewind(self) -> bool:
        """Go back to the beginning, if this SUMO is ours to reload."""
        return False

    def snapshot(self, ids: Sequence[str]) -> Snapshot:
        vehicle = self.api.vehicle
        # A short teleport begins and ends within a step, and must not be interpolated either.
        jumping = {*vehicle.getTeleportingIDList(), *self.api.simulation.getEndingTeleportIDList()}
        placed = set(vehicle.getIDList()) - jumping
        position = [vehicle.getPosition3D(name) if name in placed else _NOWHERE for name in ids]
        return Snapshot([name in placed or name in jumping for name in ids], np.array(position))

    def close(self) -> None:
        self.api.close()


class Attached(Simulation):
    """A SUMO that the user started on this computer."""

    def __init__(self, port: int) -> None:
        import traci

        try:
            api = traci.connect(port, 10 * _SECONDS_TO_CONNECT, "127.0.0.1", waitBetweenRetries=0.1)
        except traci.FatalTraCIError:
            raise InputError(
                f"sumo_port: nothing listens on 127.0.0.1:{port}; "
                f"start sumo or sumo-gui with --remote-port {port}"
            ) from None
        api.setOrder(2**30)  # after any other client, such as the user's own controller
        super().__init__(api)


class Started(Simulation):
    """A SUMO of our own, which opens no port. Seed 0 keeps the configuration's seed."""

    def __init__(self, config: str, seed: int = 0, outputs: str = "") -> None:
        """The files that the configuration would write go to the folder `outputs`."""
        import libsumo

        self._options = ["-c", config, "--random", "false", "--remote-port", "0"]
        self._options += ["--aggregate-warnings", "10"]
        if outputs:
            # SUMO puts the prefix between each file's folder and its name, so it climbs out first.
            self._options += ["--output-prefix", f"{'../' * _DEEPEST_FOLDER}{outputs}/"]
        if seed:
            self._options += ["--seed", str(seed % 2**31)]
        libsumo.start(["sumo", *self._options])
        super().__init__(libsumo)

    def check_ids(self, scenario: Scenario) -> None:
        """Drive ahead until all of `vehicle_ids` have departed, and then start again.

        Nothing short of that tells a mistyped id from a vehicle that a flow has yet to make.
        """
        horizon = scenario.start_time + scenario.slots * scenario.slot_duration + LOOK_AHEAD
        seen = set(self.api.vehicle.getIDList())  # from a saved state
        while missing := [name for name in scenario.vehicle_ids if name not in seen]:
            if self.step >= 0 and (self.exhausted or self.time > horizon):
                until = "" if self.exhausted else f" in its first {horizon:.0f} s"
                hint = suggestion(missing[0], sorted(seen))
                raise InputError(
                    f"vehicle_ids: SUMO has no vehicle {quoted(missing[0])}{until}{hint}"
                )
            self.advance_to(self.step + 1)
            seen.update(self.api.simulation.getDepartedIDList())
        if self.step > self.step_at(scenario.start_time):
            self.rewind()

    def rewind(self) -> bool:
        self.api.load(self._options)
        self.step = -1
        return True
