"""ros2 launch platoon stream.launch.py [name:=value ...]: a detector, offloaded as a stream.

The camera and the listener are in the vehicle's namespace, and the detector is one further down.
"""

from ament_index_python import get_package_share_path
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription

from platoon_examples.launching import end_with_the_run, example_node


def generate_launch_description() -> LaunchDescription:
    platoon = IncludeLaunchDescription(
        str(get_package_share_path("platoon") / "launch/bringup.launch.py"),
        launch_arguments=[
            ("scenario", str(get_package_share_path("platoon_examples") / "stream.yaml"))
        ],
    )
    return LaunchDescription(
        [
            platoon,
            example_node("camera", "vehicle_2", use_sim_time=True),
            example_node("detector", "vehicle_2/detect", use_sim_time=True),
            example_node("listener", "vehicle_2", use_sim_time=True),
            end_with_the_run(),
        ]
    )
