"""A camera that drives towards a traffic cone, again and again. It draws its frames itself."""

import cv2
import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import CameraInfo, Image

from platoon_examples.spinning import spin

WIDTH, HEIGHT, FOCAL_LENGTH = 640, 480, 600.0  # pixels
CAMERA_HEIGHT, CONE_HEIGHT, CONE_SIDE = 1.2, 0.7, 1.0  # metres; the last is to the right
FURTHEST, NEAREST, SPEED = 30.0, 5.0, 5.0  # metres, and metres a second
SKY, ROAD, ORANGE = (235, 206, 135), (90, 90, 90), (0, 110, 255)  # blue, green and red


def distance_at(seconds: float) -> float:
    return FURTHEST - SPEED * seconds % (FURTHEST - NEAREST)


def draw(distance: float) -> np.ndarray:
    pixels = np.full((HEIGHT, WIDTH, 3), ROAD, np.uint8)
    pixels[: HEIGHT // 2] = SKY
    corners = [
        (CONE_SIDE - 0.25, CAMERA_HEIGHT),
        (CONE_SIDE + 0.25, CAMERA_HEIGHT),
        (CONE_SIDE, CAMERA_HEIGHT - CONE_HEIGHT),
    ]
    projected = np.array(corners) * FOCAL_LENGTH / distance + (WIDTH / 2, HEIGHT / 2)
    cv2.fillConvexPoly(pixels, projected.round().astype(np.int32), ORANGE)
    return pixels


class Camera(Node):
    """Publishes `image` and `camera_info` ten times a second."""

    def __init__(self) -> None:
        super().__init__("camera")
        self._images = self.create_publisher(Image, "image", 5)
        self._infos = self.create_publisher(CameraInfo, "camera_info", 5)
        self.create_timer(0.1, self._shoot)

    def _shoot(self) -> None:
        now = self.get_clock().now()
        info = CameraInfo(width=WIDTH, height=HEIGHT)
        info.header.stamp, info.header.frame_id = now.to_msg(), "camera"
        info.k = [FOCAL_LENGTH, 0.0, WIDTH / 2, 0.0, FOCAL_LENGTH, HEIGHT / 2, 0.0, 0.0, 1.0]
        image = Image(header=info.header, width=WIDTH, height=HEIGHT, step=3 * WIDTH)
        image.encoding = "bgr8"
        image.data.frombytes(draw(distance_at(now.nanoseconds / 1e9)).tobytes())
        self._infos.publish(info)
        self._images.publish(image)


def main() -> None:
    spin(Camera)


if __name__ == "__main__":
    main()
