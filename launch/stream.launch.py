"""ros2 launch platoon stream.launch.py [name:=value ...]: a detector, offloaded as a stream.

The camera and the listener are in the vehicle's namespace, and the detector is one further down.
"""

from ament_index_python import get_package_share_path
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessExit
from launch_ros.actions import Node

from platoon_ros.environment import node_environment
from platoon_ros.shared_memory import USERS_MEBIBYTES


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
            example_node("camera", "vehicle_2"),
            example_node("detector", "vehicle_2/detect"),
            example_node("listener", "vehicle_2"),
            RegisterEventHandler(
                OnProcessExit(target_action=prints_the_summary, on_exit=Shutdown())
            ),
        ]
    )


def example_node(executable: str, namespace: str) -> Node:
    return Node(
        package="platoon_examples",
        executable=executable,
        namespace=namespace,
        parameters=[{"use_sim_time": True}],
        additional_env=node_environment(mebibytes=USERS_MEBIBYTES),  # loopback, and room for frames
        output="screen",
    )


def prints_the_summary(action: object) -> bool:
    return isinstance(action, Node) and action.node_executable in ("composed", "monitor")
