"""The graph as launch actions: its start, its restarts and its end."""

import copy
import json
import subprocess
from collections.abc import Mapping
from typing import Any

from launch import Action, LaunchContext
from launch.actions import EmitEvent, GroupAction, LogInfo, OpaqueFunction
from launch.events.process import ProcessExited, ShutdownProcess
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import ExecutableInPackage

from platoon import graph
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import PlatoonError

_INTERRUPTED = (130, -2)


def start(context: LaunchContext, arguments: Mapping[str, str], alone: bool) -> list[Action]:
    """The launch actions that start the run which these arguments describe.

    `alone` says that no file of the user's includes ours, so that launch's exit status is ours.
    """
    request = {
        "arguments": arguments,
        "inherited": context.launch_configurations.get("global_params", []),
        "pushed": context.launch_configurations.get("ros_namespace", ""),
        "alone": alone,
    }
    resolve = ExecutableInPackage("resolve", "platoon").perform(context)
    answer = subprocess.run(
        [resolve], input=json.dumps(request, default=str), stdout=subprocess.PIPE, text=True
    )
    if answer.returncode in _INTERRUPTED:
        return []
    if answer.returncode and alone:
        raise SystemExit(answer.returncode)
    if answer.returncode:
        raise PlatoonError("Platoon cannot start, for the reason given above")
    settings, levels = json.loads(answer.stdout)
    return _Run(context, Scenario(**settings), levels, alone).start()


class _Run:
    """One run's processes under launch, which it starts, restarts and ends.

    It ends its own processes and no others. Launch ends by itself when none is left.
    """

    def __init__(
        self, context: LaunchContext, scenario: Scenario, levels: list[float], alone: bool
    ) -> None:
        self._scenario, self._alone = scenario, alone
        self._supervisor = graph.Supervisor(scenario)
        self._running: set[Node] = set()
        self._ended = self._finished = False
        # A restart comes after the including group has closed, so we keep what it had set.
        self._environment = {**context.environment, **graph.environment(scenario)}
        self._environment |= graph.handed_to_nodes(scenario, levels)
        self._of_senders = graph.sender_environments(scenario)
        self._scope = {k: copy.copy(v) for k, v in context.launch_configurations.items()}
        self._scope.pop("global_params", None)  # they are in the scenario
        rules = self._scope.get("ros_remaps", [])
        self._scope["ros_remaps"] = [*graph.remappings(rules, scenario.namespace), *rules]

    def start(self) -> list[Action]:
        actions = [self._node(process) for process in graph.processes(self._scenario)]
        if self._scenario.rqt:
            rqt = self._in_scope(
                package="platoon",
                executable="open_rqt",
                arguments=graph.rqt_arguments(self._scenario),
                on_exit=self._on_rqt_exit,
            )
            actions.append(rqt)
        return actions

    def _node(self, process: graph.Process) -> Action:
        parameters = {
            # Without its type, text such as 123E5 would arrive as a number.
            name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
            for name, value in process.parameters.items()
        }
        return self._in_scope(
            package=process.package,
            executable=process.executable,
            namespace=process.namespace,
            exec_name=process.role,
            parameters=[parameters],
            ros_arguments=["--log-level", self._scenario.log_level, *process.remappings],
            on_exit=lambda event, context: self._on_exit(process, event, context),
        )

    def _in_scope(self, **options: Any) -> Action:
        def enter(context: LaunchContext) -> None:
            context.launch_configurations.clear()
            context.launch_configurations.update(self._scope)

        environment = self._environment | self._of_senders.get(options.get("exec_name", ""), {})
        node = Node(env=environment, output="screen", **options)
        self._running.add(node)
        return GroupAction([OpaqueFunction(function=enter), node])

    def _on_exit(
        self, process: graph.Process, event: ProcessExited, context: LaunchContext
    ) -> list[Action]:
        self._running.discard(event.action)
        # The monitor's verdict on a run can come after the scheduler has ended it.
        if context.is_shutdown or (self._ended and event.returncode != PlatoonError.exit_code):
            return []
        match self._supervisor.react(process.role, event.returncode):
            case graph.Reaction.RESTART:
                return [LogInfo(msg=f"restarting {process.role}"), self._node(process)]
            case graph.Reaction.FINISH if self._scenario.rqt:
                self._finished = True
                return [LogInfo(msg=graph.RQT_STAYS)]
            case graph.Reaction.FINISH:
                return self._end()
            case graph.Reaction.FAIL:
                return self._fail(f"{process.role} has failed, so the run ends")
        return []

    def _on_rqt_exit(self, event: ProcessExited, context: LaunchContext) -> list[Action]:
        self._running.discard(event.action)
        if context.is_shutdown or self._ended:
            return []
        if self._finished or not self._running:
            return self._end()
        reaction, line = graph.after_rqt(event.returncode)
        if reaction is graph.Reaction.FAIL:
            return self._fail(line)
        return [LogInfo(msg=line), *self._end()]

    def _fail(self, failure: str) -> list[Action]:
        if self._alone:
            raise PlatoonError(failure)  # the one way to have launch exit 1
        get_logger("platoon").error(failure)
        return self._end()

    def _end(self) -> list[Action]:
        self._ended = True
        return [EmitEvent(event=ShutdownProcess(process_matcher=self._running.__contains__))]
