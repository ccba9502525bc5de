"""An ordinary OpenCV node, which finds traffic cones by their colour."""

import cv2
import numpy as np
from geometry_msgs.msg import Point, Pose, PoseArray
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image

from platoon_examples.spinning import spin

CONE_HEIGHT = 0.7  # metres
ORANGE = np.array([5, 150, 150]), np.array([20, 255, 255])  # hue, saturation and value
TO_HSV = {"bgr8": cv2.COLOR_BGR2HSV, "rgb8": cv2.COLOR_RGB2HSV}


class Detector(Node):
    """Takes `image` and `camera_info`, and publishes `detections` in the camera's optical frame."""

    def __init__(self) -> None:
        super().__init__("detector")
        self._info: CameraInfo | None = None
        self._detections = self.create_publisher(PoseArray, "detections", 10)
        self.create_subscription(CameraInfo, "camera_info", self._keep, qos_profile_sensor_data)
        self.create_subscription(Image, "image", self._detect, qos_profile_sensor_data)

    def _keep(self, info: CameraInfo) -> None:
        self._info = info

    def _detect(self, image: Image) -> None:
        if self._info is None:
            return
        focal_length, centre = self._info.k[0], self._info.k[2]
        pixels = np.frombuffer(image.data, np.uint8).reshape(image.height, image.width, 3)
        orange = cv2.inRange(cv2.cvtColor(pixels, TO_HSV[image.encoding]), *ORANGE)
        found = PoseArray(header=image.header)
        for contour in cv2.findContours(orange, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
            left, _, width, height = cv2.boundingRect(contour)
            ahead = focal_length * CONE_HEIGHT / height
            side = (left + width / 2 - centre) * ahead / focal_length
            found.poses.append(Pose(position=Point(x=side, z=ahead)))
        self._detections.publish(found)


def main() -> None:
    spin(Detector)


if __name__ == "__main__":
    main()
