"""A default run cannot be reached from another computer."""

import os
import subprocess
from pathlib import Path

import psutil
import pytest

from graph import PLATOON, wait_until


def addresses(process):
    return {connection.laddr.ip for connection in process.net_connections("inet")}


@pytest.mark.parametrize(("composed", "processes"), [(False, 6), (True, 1)])
def test_no_socket_of_a_default_run_is_bound_beyond_loopback(up, probe, composed, processes):
    run = up({"ROS_AUTOMATIC_DISCOVERY_RANGE": ""}, vehicles=2, slots=0, composed=composed)
    probe.wait_for_slot(20)
    assert [addresses(child) for child in run.children()] == [{"127.0.0.1"}] * processes
    assert not addresses(psutil.Process(run.process.pid))


def test_nor_is_one_of_the_live_view(probe, domain):
    pytest.importorskip("pyqtgraph")
    environment = {**os.environ, "ROS_DOMAIN_ID": str(domain), "QT_QPA_PLATFORM": "offscreen"}
    with subprocess.Popen([*PLATOON, "view"], env=environment) as view:
        try:
            probe.wait_until(lambda: probe.node.count_subscribers("/telemetry"), "the view")
            process = psutil.Process(view.pid)
            wait_until(lambda: addresses(process) == {"127.0.0.1"}, "loopback alone")
            assert view.poll() is None
        finally:
            view.terminate()


def test_a_profile_of_the_user_s_own_is_named(up):
    Path("mine.xml").write_text("<profiles/>")
    own = {"FASTDDS_DEFAULT_PROFILES_FILE": str(Path("mine.xml").absolute())}
    run = up(own, vehicles=2, slots=5, composed=True)
    run.wait()
    assert "FASTDDS_DEFAULT_PROFILES_FILE takes this run beyond loopback" in run.log
