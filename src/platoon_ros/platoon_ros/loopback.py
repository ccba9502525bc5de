"""The last step in keeping DDS on loopback, which its configuration cannot take.

Our profile makes Fast DDS listen on 127.0.0.1 alone. But under the range LOCALHOST rmw_fastrtps
adds a transport of its own, which no setting removes, and that one binds its sending sockets to
every interface. A socket cannot be bound again, so each is exchanged for one that is on loopback,
under the same descriptor.

Cyclone DDS receives on 0.0.0.0, whatever its interfaces. Those sockets must keep their ports, so
they are tied to the loopback device.
"""

import contextlib
import os
import socket
import sys
from collections.abc import Iterator

from rclpy.utilities import get_rmw_implementation_identifier

from platoon_ros.environment import uses_our_profile, way_beyond_loopback

_LOOPBACK = "127.0.0.1"


@contextlib.contextmanager
def sending_on_loopback(middleware: str = "") -> Iterator[None]:
    """Confine the UDP sockets that DDS opens in this context, if it is to stay on loopback.

    Make a process's first node inside it. Sockets that were open before are left alone.
    """
    is_cyclone = "cyclonedds" in (middleware or get_rmw_implementation_identifier())
    if sys.platform != "linux" or way_beyond_loopback() or not (is_cyclone or uses_our_profile()):
        yield
        return
    before = _bound_beyond_loopback()
    yield
    for descriptor in _bound_beyond_loopback() - before:
        if is_cyclone:
            with socket.socket(fileno=os.dup(descriptor)) as same:
                same.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
            continue
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as confined:
            confined.bind((_LOOPBACK, 0))
            confined.setblocking(os.get_blocking(descriptor))
            os.dup2(confined.fileno(), descriptor, inheritable=False)


def _bound_beyond_loopback() -> set[int]:
    """The descriptors of this process's UDP sockets that are bound to any other address."""
    found = set()
    for descriptor in map(int, os.listdir("/proc/self/fd")):
        with contextlib.suppress(OSError):  # it is no socket, or has just been closed
            borrowed = socket.socket(fileno=descriptor)
            try:
                is_udp = (borrowed.family, borrowed.type) == (socket.AF_INET, socket.SOCK_DGRAM)
                if is_udp and borrowed.getsockname()[0] != _LOOPBACK:
                    found.add(descriptor)
            finally:
                borrowed.detach()
    return found
