"""Our configuration on the real Cyclone DDS, behind the one that rmw_cyclonedds writes."""

import ctypes.util
import subprocess
import sys

import pytest

from platoon_core.support.distribution import Distribution
from platoon_ros import cyclone
from platoon_ros.environment import node_environment
from real_gazebo import loopback_only

LIBRARY = ctypes.util.find_library("ddsc")
pytestmark = pytest.mark.skipif(not LIBRARY, reason="needs Cyclone DDS: apt install cyclonedds-dev")

HUMBLE = '<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces></General>'
JAZZY = (
    "<Discovery><ParticipantIndex>auto</ParticipantIndex>"
    "<MaxAutoParticipantIndex>32</MaxAutoParticipantIndex></Discovery>"
)
# With the ports of 40 other processes taken, it prints its own sockets as the kernel lists them.
PROCESS = """
import ctypes, os, socket, subprocess, sys
from platoon_ros.loopback import sending_on_loopback
others = []
for port in range(7410, 7490):
    others.append(socket.socket(type=socket.SOCK_DGRAM))
    others[-1].bind(("127.0.0.1", port))
dds, config = ctypes.CDLL(sys.argv[1]), f"{sys.argv[2]},{os.environ['CYCLONEDDS_URI']}"
with sending_on_loopback("rmw_cyclonedds_cpp"):
    assert dds.dds_create_domain(0, config.encode()) > 0
    assert dds.dds_create_participant(0, None, None) > 0
subprocess.run(["ss", "-Hlun"])
"""


@pytest.mark.parametrize(
    ("rclpy", "by_ros", "discovery"),
    [(3, HUMBLE, "auto"), (7, JAZZY, "auto"), (7, JAZZY, "subnet")],
    ids=["humble", "jazzy", "subnet"],
)
def test_the_41st_process_starts_and_keeps_to_loopback(monkeypatch, rclpy, by_ros, discovery):
    monkeypatch.setattr(cyclone, "INSTALLED", Distribution(rclpy))
    monkeypatch.setenv("CYCLONEDDS_URI", "<Sizing><ReceiveBufferSize>2MiB</></>")
    for chosen in (discovery, "auto"):  # by the starter, and again by the node
        for name, value in node_environment(chosen).items():
            monkeypatch.setenv(name, value)
    assert cyclone.configuration(True).endswith("2MiB</></>")
    config = f"<CycloneDDS><Domain>{by_ros}</Domain></CycloneDDS>"
    with loopback_only():
        listed = subprocess.check_output(
            [sys.executable, "-c", PROCESS, LIBRARY, config], text=True
        )
    addresses = {line.split()[3].rpartition(":")[0] for line in listed.splitlines()}
    assert addresses == {"127.0.0.1", "0.0.0.0" if discovery == "subnet" else "0.0.0.0%lo"}
