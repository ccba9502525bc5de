"""A user's node with three services, which knows nothing of Platoon; and requests for it.

    python real_servers.py NAMESPACE [SECONDS FOR A CALL] [THE CALL AT WHICH IT HANGS]

It prints the wall time at which each request comes.
"""

import array
import contextlib
import hashlib
import itertools
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rclpy
from nav_msgs.srv import LoadMap
from rclpy.executors import ExternalShutdownException
from sensor_msgs.srv import SetCameraInfo
from std_srvs.srv import Empty

from graph import FAIR_SHARE

TYPES = {"ping": Empty, "calibrate": SetCameraInfo, "load_map": LoadMap}
SERVICES = (
    "ping:std_srvs/srv/Empty,calibrate:sensor_msgs/srv/SetCameraInfo,load_map:nav_msgs/srv/LoadMap"
)
FULL_HD = 1920 * 1080 * 3  # bytes


def request_for(service, size=0, seed=0):
    """`calibrate` has a request of this size, and `load_map` a response."""
    request = TYPES[service].Request()
    if service == "calibrate":
        numbers = np.random.default_rng(seed).random(size // 8)
        request.camera_info.d = array.array("d", numbers.tobytes())
    elif service == "load_map":
        request.map_url = f"{size} {seed}"
    return request


def response_to(service, request):
    response = TYPES[service].Response()
    if service == "calibrate":
        response.status_message = hashlib.sha256(request.camera_info.d).hexdigest()
    elif service == "load_map":
        size, seed = map(int, request.map_url.split())
        response.map.data = array.array("b", np.random.default_rng(seed).bytes(size))
    return response


def bytes_of(value):
    """Every byte of every field. ROS's own serialisation has random padding between them."""
    if hasattr(value, "get_fields_and_field_types"):
        return [bytes_of(getattr(value, name)) for name in value.get_fields_and_field_types()]
    return value.tobytes() if hasattr(value, "tobytes") else pickle.dumps(value)


class Servers:
    """This file as a child process."""

    def __init__(self, domain, namespace, seconds=0, hang_at=0, prefix=()):
        self._folder = tempfile.TemporaryDirectory()
        self._printed = Path(self._folder.name, "arrivals")
        with self._printed.open("w") as printed:
            self.process = subprocess.Popen(
                [*prefix, sys.executable, __file__, namespace, str(seconds), str(hang_at)],
                env={**os.environ, "ROS_DOMAIN_ID": str(domain)},
                stdout=printed,
                **FAIR_SHARE,
            )

    @property
    def arrivals(self):
        lines = self._printed.read_text().splitlines()  # Fast DDS prints its errors here too
        return [int(line) for line in lines if line.isdigit()]

    def close(self):
        self.process.kill()
        self.process.wait()
        self._folder.cleanup()


def main(namespace, seconds="0", hang_at="0"):
    rclpy.init()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # under launch, Ctrl-C comes twice
    calls = itertools.count(1)
    node = rclpy.create_node("servers", namespace=namespace)
    for name, kind in TYPES.items():

        def answer(request, _, service=name):
            print(time.time_ns(), flush=True)
            time.sleep(1e6 if next(calls) == int(hang_at) else float(seconds))
            return response_to(service, request)

        node.create_service(kind, name, answer)
    with contextlib.suppress(ExternalShutdownException):
        while rclpy.ok():
            rclpy.spin_once(node, timeout_sec=0.1)  # a plain spin can miss SIGTERM
    node.destroy_node()


if __name__ == "__main__":
    main(*sys.argv[1:4])  # launch adds its own
