"""A killed process can leave Fast DDS's shared memory unusable, so the lock-step avoids it."""

import re
from collections import Counter
from pathlib import Path

import pytest
from platoon_msgs.msg import RunStatus

SERVICE = {"services": "echo:std_srvs/srv/Trigger"}
ROLES = ("scheduler", "channel", "monitor", "vehicle_0", "vehicle_1")


def wake_ups(process):
    """How often DDS's receiving threads have been woken, by transport: `udp` and `shm`."""
    counts = Counter()
    for status in Path(f"/proc/{process.pid}/task").glob("*/status"):
        text = status.read_text()
        if transport := re.match(r"Name:\s+dds\.(udp|shm)\.\d", text):
            counts[transport[1]] += int(re.search(r"\nvoluntary_ctxt_switches:\s+(\d+)", text)[1])
    return counts


@pytest.mark.parametrize("settings", [{}, SERVICE], ids=["default", "with large messages"])
def test_every_node_hears_the_others_by_udp(up, probe, settings):
    statuses = probe.collect(RunStatus, "/lane/status", depth=1)

    def wait_for_slot(slot):
        probe.wait_until(lambda: statuses and statuses[-1].slot >= slot, f"slot {slot}")

    run = up(vehicles=2, slots=0, namespace="lane", **settings)
    wait_for_slot(1)
    before = {role: wake_ups(run.node(role)) for role in ROLES}
    wait_for_slot(statuses[-1].slot + 1000)
    for role in ROLES:
        woken = wake_ups(run.node(role)) - before[role]
        assert woken["udp"] > 2 * woken["shm"], (role, woken)
    assert bool(before["vehicle_0"]["shm"]) == bool(settings)  # for the user's nodes
