"""ros2 launch platoon bringup.launch.py [name:=value ...]; `--show-args` lists the main ones."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import GroupAction, OpaqueFunction

from platoon.launching import actions, arguments


def generate_launch_description() -> LaunchDescription:
    # The nodes come first and the defaults stay in their group. So we see only what the user gave,
    # and a default neither overrides the scenario file nor reaches an including file.
    defaults = GroupAction(arguments.declarations())
    return LaunchDescription([OpaqueFunction(function=start_nodes), defaults])


def start_nodes(context: LaunchContext) -> list[Action]:
    alone = arguments.launched_directly(Path(__file__))
    return actions.start(context, arguments.given_arguments(context, alone), alone)
