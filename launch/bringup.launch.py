"""ros2 launch platoon bringup.launch.py [name:=value ...]; `--show-args` lists the settings."""

import itertools
import sys
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, LogInfo, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from platoon import graph
from platoon.preflight import prepare
from platoon.reference import SCENARIO_HELP, describe
from platoon_core.errors import InputError, PlatoonError
from platoon_core.loading import load_scenario, parse_assignments
from platoon_core.scenario import SETTINGS, Scenario


def generate_launch_description() -> LaunchDescription:
    arguments = [DeclareLaunchArgument("scenario", default_value="", description=SCENARIO_HELP)]
    arguments += [
        DeclareLaunchArgument(
            name, default_value=setting.default_text, description=describe(setting)
        )
        for name, setting in SETTINGS.items()
    ]
    # The nodes come first and the defaults stay in their group. So we see only what the user gave,
    # and a default never overrides the scenario file.
    return LaunchDescription([OpaqueFunction(function=start_nodes), GroupAction(arguments)])


def start_nodes(context: LaunchContext) -> list[Action]:
    try:
        scenario = load_scenario(**given_settings(context))
        prepare(scenario)
    except InputError as error:
        print(f"platoon: {error}", file=sys.stderr)
        raise SystemExit(error.exit_code) from None
    supervisor = graph.Supervisor(scenario)
    actions = [node(process, scenario, supervisor) for process in graph.processes(scenario)]
    if scenario.rqt:
        actions.append(
            Node(
                package="platoon",
                executable="open_rqt",
                arguments=graph.rqt_arguments(scenario),
                additional_env=graph.environment(scenario),
                output="screen",
                on_exit=Shutdown(reason="rqt was closed"),
            )
        )
    return actions


def given_settings(context: LaunchContext) -> dict[str, str]:
    known = {*SETTINGS, "scenario"}
    given = {name: value for name, value in context.launch_configurations.items() if name in known}
    # An unknown name is a mistake, unless it is meant for a launch file that includes this one.
    if launched_directly():
        given = parse_assignments(word for word in context.argv if ":=" in word) | given
    return given


def launched_directly() -> bool:
    """Whether the command line names this file, and not another package's of the same name."""
    here = Path(__file__)
    by_package = ("platoon", here.name) in itertools.pairwise(sys.argv)
    named = (Path(word) for word in sys.argv if ":=" not in word)
    return by_package or any(path.resolve() == here.resolve() for path in named)


def node(process: graph.Process, scenario: Scenario, supervisor: graph.Supervisor) -> Node:
    def on_exit(event: ProcessExited, context: LaunchContext) -> list[Action]:
        if context.is_shutdown:
            return []
        match supervisor.react(process.role, event.returncode):
            case graph.Reaction.RESTART:
                again = node(process, scenario, supervisor)
                return [LogInfo(msg=f"restarting {process.role}"), again]
            case graph.Reaction.FINISH if scenario.rqt:
                return [LogInfo(msg="the run has finished; close rqt or press Ctrl-C to leave")]
            case graph.Reaction.FINISH:
                return [Shutdown(reason="the run has finished")]
            case graph.Reaction.FAIL:
                # After a Shutdown action launch would exit 0. An exception stops it with 1.
                raise PlatoonError(f"{process.role} has failed, so the run ends")
        return []

    parameters = {
        # Without its type, text such as 123E5 would arrive as a number.
        name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for name, value in process.parameters.items()
    }
    return Node(
        package=process.package,
        executable=process.executable,
        namespace=process.namespace,
        exec_name=process.role,
        parameters=[parameters],
        ros_arguments=["--log-level", scenario.log_level],
        additional_env=graph.environment(scenario),
        output="screen",
        on_exit=on_exit,
    )
