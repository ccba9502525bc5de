"""ros2 launch platoon gazebo.launch.py [detector_on:=PLACE] [name:=value ...]: a platoon in Gazebo
brakes for road works, once its offloaded detector has seen them."""

import os

from ament_index_python import get_package_share_path
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    SetEnvironmentVariable,
)

from platoon_examples.gazebo.places import PLACES, refuse_fixed_settings
from platoon_examples.launching import end_with_the_run, example_node


def generate_launch_description() -> LaunchDescription:
    partition = os.environ.get("GZ_PARTITION", f"platoon_example_{os.getpid()}")
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "detector_on",
                default_value="server",
                choices=list(PLACES),
                description="The host that computes the detector's frames.",
            ),
            SetEnvironmentVariable("GZ_PARTITION", partition),
            OpaqueFunction(function=include_platoon),
            example_node("bridge", "vehicle_0"),
            example_node("detector", "vehicle_0/detect"),
            example_node("controller", "vehicle_0"),
            example_node("referee", "vehicle_0"),
            end_with_the_run(),
        ]
    )


def include_platoon(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    refuse_fixed_settings(given)
    scenario = str(get_package_share_path("platoon_examples") / "gazebo.yaml")
    ours = {"scenario": scenario, **PLACES[given["detector_on"]]}
    return [
        IncludeLaunchDescription(
            str(get_package_share_path("platoon") / "launch/bringup.launch.py"),
            launch_arguments=[(name, value) for name, value in ours.items() if name not in given],
        )
    ]
