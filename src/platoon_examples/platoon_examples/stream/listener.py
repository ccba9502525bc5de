"""A consumer of the detections, which says how old they are when it gets them."""

from geometry_msgs.msg import PoseArray
from rclpy.node import Node
from rclpy.time import Time

from platoon_examples.spinning import spin


class Listener(Node):
    """Logs the nearest of the `detections` once a second."""

    def __init__(self) -> None:
        super().__init__("listener")
        self.create_subscription(PoseArray, "detections", self._hear, 10)

    def _hear(self, found: PoseArray) -> None:
        if found.poses:
            age = self.get_clock().now() - Time.from_msg(found.header.stamp)
            ahead = min(pose.position.z for pose in found.poses)
            self.get_logger().info(
                f"a cone {ahead:.1f} m ahead, seen {age.nanoseconds / 1e6:.0f} ms ago",
                throttle_duration_sec=1.0,
            )


def main() -> None:
    spin(Listener)


if __name__ == "__main__":
    main()
