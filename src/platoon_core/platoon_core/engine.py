"""A whole run in one process, with its record."""

import contextlib
import dataclasses
import logging

from platoon_core.inputs.task_lists.task_list import listed_tasks
from platoon_core.loop import Loop
from platoon_core.messages import Command, Outcome
from platoon_core.mobility.sources import open_source
from platoon_core.results.record import RunRecord
from platoon_core.results.run_folder import create_run_folder
from platoon_core.results.summary import Summary
from platoon_core.scheduling.parameters import as_pairs
from platoon_core.scheduling.policies import Policy, make_policy, naming
from platoon_core.settings.scenario import DECIDERS, Scenario
from platoon_core.settling.levels import Levels, energy_levels
from platoon_core.slot import Slot
from platoon_core.support.errors import InputError, PlatoonError, UsersCodeError, quoted
from platoon_core.support.warning_log import WarningLog
from platoon_core.tasks.pieces.placements import Placement
from platoon_core.vehicles.vehicle import Vehicle

_log = logging.getLogger(__name__)


class Engine(Loop, contextlib.AbstractContextManager["Engine"]):
    """The driver that runs a platoon without ROS, a slot at each `step`.

    `levels` are the scenario's `energy_levels`, if another process has found them already.
    """

    def __init__(
        self, scenario: Scenario, decider: Policy | Placement | None = None, levels: Levels = ()
    ) -> None:
        if scenario.services:
            raise InputError(
                "services: real calls need the ROS graph. Use `up` or the launch file, or leave "
                'them out with services:=""'
            )
        if scenario.streams:
            inputs = f"stream.{scenario.streams[0].name}.inputs"
            raise InputError(
                f"{inputs}: a stream needs the ROS graph. Use `up` or the launch file, or leave it "
                f"out with {inputs}:=none"
            )
        with WarningLog() as early_warnings, contextlib.ExitStack() as opened:
            listed = [*listed_tasks(scenario), *[{}] * scenario.servers]
            source = opened.enter_context(contextlib.closing(open_source(scenario)))
            starts = enumerate(zip(listed, levels or energy_levels(scenario), strict=True))
            vehicles = [Vehicle(scenario, k, tasks, level) for k, (tasks, level) in starts]
            super().__init__(scenario, vehicles, source, decider)
            if scenario.output:
                create_run_folder(scenario)
            self.record = RunRecord(scenario)
            self._opened = opened.pop_all()
        for warning in early_warnings:
            self.record.metrics.warn(warning)

    def observe(self) -> Slot:
        """The coming slot, as its policy will see it."""
        states, estimate, _ = self.reports
        return self.scheduler.observe(states, estimate)

    def step(self) -> tuple[Command, Outcome]:
        """Play one slot. If the run fails in it, the summary has the error too."""
        try:
            with self.record.metrics.warnings:
                command, outcome = self.play()
                self.record.add(command, outcome)
                self.move_on()
                return command, outcome
        except PlatoonError as error:
            self.record.metrics.fail(str(error))
            raise

    def close(self) -> None:
        # The record ends last, since a simulator may have a last word.
        with contextlib.closing(self.record), self.record.metrics.warnings:
            self._opened.close()

    def __exit__(self, *_: object) -> None:
        self.close()


def simulate(
    scenario: Scenario, policy: Policy | Placement | type[Policy] | str | None = None
) -> Summary:
    """Run a scenario to its end. `policy`, if given, takes the place of the scenario's own,
    and so does a placement."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario: {quoted(scenario)} is not what load_scenario returns")
    if isinstance(policy, str):
        scenario, policy = dataclasses.replace(scenario, policy=policy), None
    if isinstance(policy, type) and issubclass(policy, Policy):
        policy = make_policy(scenario, policy)
    if isinstance(policy, Placement):
        name = f"{type(policy).__module__}:{type(policy).__qualname__}"
        scenario = dataclasses.replace(
            scenario, placement=name, placement_parameters=as_pairs(policy)
        )
    elif policy is not None:
        if not callable(getattr(policy, "decide", None)) or isinstance(policy, type):
            raise InputError(f"policy: {quoted(policy)} is no platoon.Policy, nor a name of one")
        scenario = naming(scenario, policy)
    with Engine(scenario, policy) as engine:
        with engine.record.metrics.warnings:
            _warn_of_another_scenario(scenario, getattr(policy, "scenario", scenario))
        try:
            while not engine.finished:
                engine.step()
        except UsersCodeError as error:
            _log.error("%s", error)
    return engine.record.summary()


def _warn_of_another_scenario(run: Scenario, of_policy: object) -> None:
    if isinstance(of_policy, Scenario):
        ours, theirs = run.shared_settings(), of_policy.shared_settings()
        if names := [k for k in ours if ours[k] != theirs[k] and not k.startswith(DECIDERS)]:
            _log.warning(
                "the policy or placement was made for a scenario with other %s", ", ".join(names)
            )
