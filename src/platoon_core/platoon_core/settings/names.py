"""Names in the ROS graph. Needs no ROS."""

import re

VIEW = "view"  # what `status` and `heartbeat` call the live view


def absolute_name(namespace: str, inner: str = "") -> str:
    """A namespace, or a name within it, with one slash before each part."""
    return "/" + "/".join(filter(None, [namespace.strip("/"), inner]))


def vehicle_name(index: int) -> str:
    return f"vehicle_{index}"


def server_name(index: int) -> str:
    return f"server_{index}"


def is_ros_name(name: str) -> bool:
    return len(name) < 200 and bool(re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII))
