"""What the examples' launch files share."""

from launch import Action, LaunchContext
from launch.actions import RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited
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
    """Ends the whole launch once the run's summary has been printed."""
    return RegisterEventHandler(
        OnProcessExit(target_action=_prints_the_summary, on_exit=Shutdown())
    )


def _fail_with_the_node(event: ProcessExited, context: LaunchContext) -> None:
    if event.returncode and not context.is_shutdown:
        raise PlatoonError(f"{event.process_name} has failed, so the example ends")


def _prints_the_summary(action: object) -> bool:
    return isinstance(action, Node) and action.node_executable in ("composed", "monitor")
