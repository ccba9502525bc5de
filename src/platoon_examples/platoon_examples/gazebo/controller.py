"""An ordinary controller, which stops the wheels when a detection is near."""

from geometry_msgs.msg import PoseArray
from rclpy.node import Node
from std_msgs.msg import Float64

from platoon_examples.spinning import spin

BRAKING_RANGE = 46.0  # metres


def calls_for_brakes(found: PoseArray) -> bool:
    return any(pose.position.z < BRAKING_RANGE for pose in found.poses)


class Controller(Node):
    """Takes `detections`, and publishes a `wheel_speed` of zero."""

    def __init__(self) -> None:
        super().__init__("controller")
        self._wheel_speed = self.create_publisher(Float64, "wheel_speed", 10)
        self.create_subscription(PoseArray, "detections", self._react, 10)

    def _react(self, found: PoseArray) -> None:
        if calls_for_brakes(found):
            self._wheel_speed.publish(Float64(data=0.0))


def main() -> None:
    spin(Controller)


if __name__ == "__main__":
    main()
