"""A user's camera and topic node, which know nothing of Platoon.

    python topic_nodes.py camera|detector NAMESPACE [OPTION=JSON ...]

The camera writes its namespace and the number of each frame into it. The detector answers
with a checksum of the frame, how many it has seen, and the focal length of its first camera_info.
"""

import array
import json
import os
import signal
import subprocess
import sys
import time
import zlib

import rclpy
from geometry_msgs.msg import Point, Pose, PoseArray
from rclpy.duration import Duration
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image

from graph import FAIR_SHARE

IMAGE, INFO = "image:sensor_msgs/msg/Image", "camera_info:sensor_msgs/msg/CameraInfo"
DETECTIONS = "detections:geometry_msgs/msg/PoseArray"
FULL_HD = 1920 * 1080 * 3  # bytes
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def stream(name="detect", **settings):
    settings = {"inputs": IMAGE, "outputs": DETECTIONS} | settings
    return {f"stream.{name}.{key}": value for key, value in settings.items()}


def pixels(namespace, number, size):
    return f"{namespace} {number} ".encode().ljust(size, b".")


def checksum(namespace, number, size):
    return zlib.crc32(pixels(namespace, number, size))


def camera(
    node, size=1000, rate=10, frames=None, info="", focal_length=1.0, reliable=True, backdated=0
):
    """`info` is `latched`, or `after` for a camera_info of equal stamp after each frame."""
    images = node.create_publisher(Image, "image", 5 if reliable else qos_profile_sensor_data)
    infos = node.create_publisher(CameraInfo, "camera_info", LATCHED if info == "latched" else 5)
    calibration, sent = CameraInfo(k=[focal_length] * 9), 0
    if info == "latched":
        infos.publish(calibration)

    def shoot():
        nonlocal sent
        if not images.get_subscription_count():
            return
        image = Image(data=array.array("B", pixels(node.get_namespace(), sent, size)))
        image.header.frame_id = f"{sent:06}"
        image.header.stamp = (node.get_clock().now() - Duration(seconds=backdated)).to_msg()
        images.publish(image)
        if info == "after":
            time.sleep(0.02)
            calibration.header = image.header
            infos.publish(calibration)
        sent += 1
        if sent == frames:
            timer.cancel()

    timer = node.create_timer(1 / rate, shoot)


def detector(
    node,
    seconds=0,
    slow_at=0,
    silent_every=0,
    crash_at=0,
    info="",
    own_stamps=False,
    reliable=False,
):
    """`info` is `first` to keep the first camera_info, or `equal` to need that of each frame."""
    detections, infos, seen = node.create_publisher(PoseArray, "detections", 10), [], 0

    def detect(image):
        nonlocal seen
        seen += 1
        if seen == crash_at:
            os._exit(1)
        if info == "equal":
            waiting.append(image)
        elif infos or not info:
            answer(image, infos[0].k[0] if infos else 0.0)

    def answer(image, focal_length):
        time.sleep(seconds if slow_at in (0, seen) else 0)
        if silent_every and int(image.header.frame_id) % silent_every == 0:
            return
        point = Point(x=float(zlib.crc32(image.data)), y=float(seen), z=float(focal_length))
        found = PoseArray(header=image.header, poses=[Pose(position=point)])
        if own_stamps:
            found.header.stamp.sec, found.header.stamp.nanosec = divmod(time.time_ns(), 10**9)
        detections.publish(found)

    def synchronise():
        for image in list(waiting):
            for each in infos[-20:]:
                if each.header.stamp == image.header.stamp and image in waiting:
                    waiting.remove(image)
                    answer(image, each.k[0])

    waiting = []
    qos = 1 if reliable else qos_profile_sensor_data
    node.create_subscription(Image, "image", lambda m: (detect(m), synchronise()), qos)
    node.create_subscription(
        CameraInfo, "camera_info", lambda m: (infos.append(m), synchronise()), 5
    )


def start(domain, kind, namespace, environment=None, prefix=(), **options):
    words = [f"{name}={json.dumps(value)}" for name, value in options.items()]
    return subprocess.Popen(
        [*prefix, sys.executable, __file__, kind, namespace, *words],
        env={**os.environ, "ROS_DOMAIN_ID": str(domain), **(environment or {})},
        **FAIR_SHARE,
    )


def main(kind, namespace, *words):
    options = {word.partition("=")[0]: json.loads(word.partition("=")[2]) for word in words}
    rclpy.init()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    on_our_clock = Parameter("use_sim_time", value=options.pop("sim_time", kind == "camera"))
    node = rclpy.create_node(kind, namespace=namespace, parameter_overrides=[on_our_clock])
    {"camera": camera, "detector": detector}[kind](node, **options)
    try:
        while rclpy.ok():
            rclpy.spin_once(node, timeout_sec=0.1)  # a plain spin can miss SIGTERM
    except rclpy.executors.ExternalShutdownException:
        node.destroy_node()


if __name__ == "__main__":
    main(*sys.argv[1:])
