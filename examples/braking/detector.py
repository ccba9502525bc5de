"""An ordinary ROS node, which finds yellow obstacles in a frame. It knows nothing of Platoon."""

import contextlib

import numpy as np
import rclpy
from detector_msgs.srv import Detect
from rclpy.executors import ExternalShutdownException
from scipy import ndimage


def detect(request: Detect.Request, response: Detect.Response) -> Detect.Response:
    frame = request.frame
    if not frame.data:
        return response
    pixels = np.frombuffer(frame.data, np.uint8).reshape(frame.height, frame.width, 3)
    red, green, blue = np.moveaxis(pixels.astype(int), 2, 0)
    yellow = ndimage.binary_opening(np.minimum(red, green) - blue > 100, iterations=2)
    boxes = ndimage.find_objects(ndimage.label(yellow)[0])
    response.distances = sorted(columns.start / request.pixels_per_metre for _, columns in boxes)
    return response


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("detector")
    node.create_service(Detect, "detect", detect)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
