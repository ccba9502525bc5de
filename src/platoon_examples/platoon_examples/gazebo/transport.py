"""The bridge's half that speaks Gazebo's transport, in Gazebo's own Python.

It writes each message as a pickled topic and the fields of its ROS twin, and reads the same.
"""

import array
import contextlib
import functools
import importlib.util
import json
import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any

Fields = dict[str, Any]
_RELEASES = (("transport", "msgs"), ("transport14", "msgs11"), ("transport13", "msgs10"))


def _time(time: Any) -> Fields:
    return {"sec": time.sec, "nanosec": time.nsec}


def _frame(message: Any, key: str) -> str:
    return next((each.value[0] for each in message.header.data if each.key == key), "")


def _header(message: Any) -> Fields:
    return {"stamp": _time(message.header.stamp), "frame_id": _frame(message, "frame_id")}


def _sized(message: Any) -> Fields:
    return {"header": _header(message), "width": message.width, "height": message.height}


def _image(image: Any) -> Fields:
    pixels = {"encoding": "rgb8", "step": image.step, "data": array.array("B", image.data)}
    return _sized(image) | pixels


def _odometry(odometry: Any) -> Fields:
    position, velocity = odometry.pose.position, odometry.twist.linear
    return {
        "header": _header(odometry),
        "child_frame_id": _frame(odometry, "child_frame_id"),
        "pose": {"pose": {"position": {axis: getattr(position, axis) for axis in "xyz"}}},
        "twist": {"twist": {"linear": {axis: getattr(velocity, axis) for axis in "xyz"}}},
    }


_TO_ROS: dict[str, Callable[[Any], Fields]] = {
    "Image": _image,
    "CameraInfo": lambda info: _sized(info) | {"k": list(info.intrinsics.k)},
    "Odometry": _odometry,
    "Clock": lambda clock: {"clock": _time(clock.sim)},
}
_MODULES = {"CameraInfo": "camera_info"}  # where that is not the type's name in lower case


def main(entries: list[dict[str, str]]) -> None:
    found = [names for names in _RELEASES if importlib.util.find_spec(f"gz.{names[0]}")]
    if not found:
        sys.exit(
            f"{sys.executable} lacks Gazebo's bindings for transport and messages. Jetty's are "
            "gz-transport-python and gz-msgs-python on conda-forge, and Harmonic's are "
            "python3-gz-transport13 and python3-gz-msgs10 in Gazebo's apt repository"
        )
    transport, messages = found[0]
    node, lock = importlib.import_module(f"gz.{transport}").Node(), threading.Lock()
    to_ros, publishers = os.fdopen(os.dup(1), "wb"), {}
    os.dup2(2, 1)

    def write(value: object) -> None:
        with lock, contextlib.suppress(BrokenPipeError):
            pickle.dump(value, to_ros, protocol=4)
            to_ros.flush()

    def pass_on(topic: str, convert: Callable[[Any], Fields], message: Any) -> None:
        write((topic, convert(message)))

    for entry in entries:
        topic, name = entry["gz_topic_name"], entry["gz_type_name"].removeprefix("gz.msgs.")
        module = importlib.import_module(f"gz.{messages}.{_MODULES.get(name, name.lower())}_pb2")
        kind = getattr(module, name)
        if entry["direction"] == "GZ_TO_ROS":
            node.subscribe(kind, topic, functools.partial(pass_on, topic, _TO_ROS[name]))
        else:
            publishers[topic] = node.advertise(topic, kind), kind
    write(None)  # ready
    with contextlib.suppress(EOFError):
        while True:
            topic, fields = pickle.load(sys.stdin.buffer)
            publisher, kind = publishers[topic]
            publisher.publish(kind(**fields))
    os._exit(0)  # Python's own end can hang while Gazebo's threads call back


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
