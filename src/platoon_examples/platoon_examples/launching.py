"""What the examples' launch files share."""

from launch import Action, LaunchContext
from launch.actions import GroupAction, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessExit, OnProcessStart
from launch.events.process import ProcessExited, ProcessStarted
from launch_ros.actions import Node

from platoon_core.support.errors import PlatoonError
from platoon_ros.environment import node_environment
from platoon_ros.shared_memory import USERS_MEBIBYTES


def example_node(executable: str, namespace: str, **parameters: object) -> Node:
    return Node(
        package="platoon_examples",
        executable=executable,
        namespace=namespace,
        parameters=[parameters] if parameters else None,
        additional_env=node_environment(mebibytes=USERS_MEBIBYTES),  # loopback, and room for frames
        output="screen",
        on_exit=_fail_with_the_node,
    )


def end_with_the_run() -> Action:
    """Ends the whole launch once the run's summary has been printed, and rqt has been closed."""
    running: set[Action] = set()

    def on_start(event: ProcessStarted, _: LaunchContext) -> None:
        running.add(event.action)

    def on_exit(event: ProcessExited, _: LaunchContext) -> list[Action]:
        running.discard(event.action)
        return [] if running else [Shutdown()]

    handlers = (
        OnProcessStart(target_action=_shows_the_run, on_start=on_start),
        OnProcessExit(target_action=_shows_the_run, on_exit=on_exit),
    )
    return GroupAction([RegisterEventHandler(each) for each in handlers], scoped=False)


def _fail_with_the_node(event: ProcessExited, context: LaunchContext) -> None:
    if event.returncode and not context.is_shutdown:
        raise PlatoonError(f"{event.process_name} has failed, so the example ends")


def _shows_the_run(action: object) -> bool:
    showing = "composed", "monitor", "open_rqt"
    return isinstance(action, Node) and action.node_executable in showing
