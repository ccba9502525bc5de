"""A small stand-in for ros_gz_bridge, which reads the same configuration.

It brings RGB images, camera infos, odometry without orientation, and clocks from Gazebo, and takes
a Float64 to it. Gazebo's bindings need Gazebo's Python, so transport.py runs as a child.
"""

import contextlib
import functools
import importlib
import json
import pickle
import subprocess
import threading
from pathlib import Path
from typing import Any

import yaml
from rclpy.node import Node

from platoon_core.mobility.gazebo.installation import find_gazebo
from platoon_examples.spinning import spin

HERE = Path(__file__).parent
DEPTH = 100


class Bridge(Node):
    """Carries the topics that the file in the parameter `config_file` lists."""

    def __init__(self) -> None:
        super().__init__("bridge")
        file = self.declare_parameter("config_file", str(HERE / "bridge.yaml")).value
        entries, gazebo = yaml.safe_load(Path(file).read_text()), find_gazebo()
        self._child = subprocess.Popen(
            [gazebo.python, HERE / "transport.py", json.dumps(entries)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=gazebo.environment,
            start_new_session=True,
        )
        assert self._child.stdin
        assert self._child.stdout
        self._to_child, self._from_child = self._child.stdin, self._child.stdout
        try:
            while pickle.load(self._from_child):  # our topics appear only once it is ready
                pass
        except EOFError:
            raise SystemExit(2) from None  # it has said why
        self._to_ros = {}
        for entry in entries:
            topic, theirs = entry["ros_topic_name"], entry["gz_topic_name"]
            package, _, name = entry["ros_type_name"].split("/")
            kind = getattr(importlib.import_module(f"{package}.msg"), name)
            if entry["direction"] == "GZ_TO_ROS":
                self._to_ros[theirs] = self.create_publisher(kind, topic, DEPTH)
            else:
                self.create_subscription(kind, topic, functools.partial(self._send, theirs), DEPTH)
        self._receiver = threading.Thread(target=self._receive)
        self._receiver.start()

    def destroy_node(self) -> None:
        self._child.kill()
        self._receiver.join()
        self._child.wait()
        super().destroy_node()

    def _send(self, topic: str, message: Any) -> None:
        pickle.dump((topic, {"data": message.data}), self._to_child, protocol=4)
        self._to_child.flush()

    def _receive(self) -> None:
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                topic, fields = pickle.load(self._from_child)
                publisher = self._to_ros[topic]
                publisher.publish(_filled(publisher.msg_type(), fields))


def _filled(message: Any, fields: dict[str, Any]) -> Any:
    for name, value in fields.items():
        is_nested = isinstance(value, dict)
        setattr(message, name, _filled(getattr(message, name), value) if is_nested else value)
    return message


def main() -> None:
    spin(Bridge)


if __name__ == "__main__":
    main()
