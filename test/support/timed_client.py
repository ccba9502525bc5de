"""A user's camera that calls a service ten times a second of the run's time.

python timed_client.py NAMESPACE BYTES
"""

import contextlib
import sys

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.parameter import Parameter

from real_servers import TYPES, request_for


def main(namespace, size):
    rclpy.init()
    on_our_clock = [Parameter("use_sim_time", value=True)]
    node = rclpy.create_node("camera", namespace=namespace, parameter_overrides=on_our_clock)
    client = node.create_client(TYPES["calibrate"], "offload/calibrate")
    request = request_for("calibrate", int(size))
    node.create_timer(0.1, lambda: client.service_is_ready() and client.call_async(request))
    with contextlib.suppress(ExternalShutdownException):
        while rclpy.ok():
            rclpy.spin_once(node, timeout_sec=0.1)
    node.destroy_node()


if __name__ == "__main__":
    main(*sys.argv[1:])
