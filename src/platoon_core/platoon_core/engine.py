"""The whole platoon in one process: the objects that the ROS nodes wrap, called in a loop."""

import contextlib
import dataclasses
import logging

from platoon_core.inputs.task_lists.task_list import listed_tasks
from platoon_core.messages import ChannelEstimate, Command, Outcome, VehicleState
from platoon_core.mobility.motion import Mobility
from platoon_core.mobility.sources import open_source
from platoon_core.radio.air import Air
from platoon_core.results.record import RunRecord
from platoon_core.results.run_folder import create_run_folder
from platoon_core.results.summary import Summary
from platoon_core.scheduling.parameters import as_pairs
from platoon_core.scheduling.policies import Policy, make_policy, naming
from platoon_core.settings.scenario import DECIDERS, Scenario
from platoon_core.slot import Slot
from platoon_core.support.errors import InputError, PlatoonError, UsersCodeError, quoted
from platoon_core.support.warning_log import WarningLog
from platoon_core.tasks import kind_of
from platoon_core.tasks.pieces.placements import Placement
from platoon_core.vehicles.vehicle import Vehicle

_log = logging.getLogger(__name__)


class Engine(contextlib.AbstractContextManager["Engine"]):
    """The driver that runs a platoon without ROS, a slot at each `step`."""

    def __init__(self, scenario: Scenario, decider: Policy | Placement | None = None) -> None:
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
        self.slot = 0
        self._end_slot = scenario.end_slot
        self._outcome: Outcome | None = None
        with WarningLog() as early_warnings, contextlib.ExitStack() as opened:
            listed = [*listed_tasks(scenario), *[{}] * scenario.servers]
            self.vehicles = [Vehicle(scenario, index, tasks) for index, tasks in enumerate(listed)]
            self._tasks = kind_of(scenario)
            self.scheduler, self._air = self._tasks.scheduler(decider), Air(scenario)
            source = opened.enter_context(contextlib.closing(open_source(scenario)))
            self._mobility = Mobility(scenario, source)
            self._motion = self._mobility.motion(0)
            self._reception = self._air.reception(0, self._motion)
            if scenario.output:
                create_run_folder(scenario)
            self.record = RunRecord(scenario)
            self._opened = opened.pop_all()
        for warning in early_warnings:
            self.record.metrics.warn(warning)
        self._estimate = self._reception.estimates[0]

    @property
    def finished(self) -> bool:
        return self.slot >= self._end_slot

    @property
    def reports(self) -> tuple[list[VehicleState], ChannelEstimate, Outcome | None]:
        """What the scheduler decides the coming slot from."""
        return [vehicle.state for vehicle in self.vehicles], self._estimate, self._outcome

    def observe(self) -> Slot:
        """The coming slot, as its policy will see it."""
        states, estimate, _ = self.reports
        return self.scheduler.observe(states, estimate)

    def step(self) -> tuple[Command, Outcome]:
        """Play one slot. If the run fails in it, the summary has the error too."""
        try:
            with self.record.metrics.warnings:
                return self._play()
        except PlatoonError as error:
            self.record.metrics.fail(str(error))
            raise

    def _play(self) -> tuple[Command, Outcome]:
        command = self.scheduler.command(*self.reports)
        delivered = self._reception.decode(command)
        self._outcome = outcome = self._tasks.advance(command, delivered)
        for vehicle in self.vehicles:
            vehicle.act(outcome)
        self.record.add(command, outcome)
        self.slot += 1
        if not self.finished:
            if self.slot == self._motion.first_slot + self._motion.slots:
                self._motion = self._mobility.motion(self.slot)
            self._reception = self._air.reception(self.slot, self._motion)
            self._estimate = self._reception.estimates[self.slot]
        return command, outcome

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
