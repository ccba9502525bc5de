"""Clients on the run's clock: their calls take the modelled time, or the summary says why not."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import graph
from platoon_core.results.summary import Summary
from real_servers import FULL_HD
from stream_runs import RUN, busy_cores, tasks

CALLS = RUN | {"services": "calibrate:sensor_msgs/srv/SetCameraInfo", "service_cycles": 5e7}
CALLS |= {"placement": "local", "paused": True}


@contextlib.contextmanager
def client(domain, vehicle, size):
    script = Path(graph.__file__).with_name("timed_client.py")
    command = [sys.executable, script, f"vehicle_{vehicle}", str(size)]
    environment = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
    with subprocess.Popen(command, env=environment, **graph.FAIR_SHARE) as process:
        try:
            yield
        finally:
            process.kill()


def resume_when_ready(probe, serve, vehicles):
    for k in range(vehicles):
        serve(f"vehicle_{k}")
    for k in range(vehicles):
        probe.wait_for_offers(f"vehicle_{k}", 1)
    probe.wait_until(lambda: probe.node.count_subscribers("/clock") == vehicles, "the clients")
    probe.trigger("resume")


def test_full_frames_on_a_busy_machine_take_50_ms_or_the_cause_is_named(up, probe, serve, domain):
    with contextlib.ExitStack() as others:
        for k in range(3):
            others.enter_context(client(domain, k, FULL_HD))
        run = up(**CALLS, slots=3000)
        resume_when_ready(probe, serve, 3)
        with busy_cores():
            summary = Summary.from_dict(run.wait())
    latencies = {row["latency"] for row in tasks()}
    assert latencies
    assert ("large calls joined in bunches" in str(summary)) == (latencies != {"0.05"})


def test_a_correct_run_that_is_slower_than_real_time_has_no_warning(up, probe, serve, domain):
    with client(domain, 0, 1000):
        run = up(**CALLS, slots=790, real_time_factor=0.25)
        resume_when_ready(probe, serve, 1)
        summary = Summary.from_dict(run.wait())
    assert {row["latency"] for row in tasks()} == {"0.05"}
    assert summary.pace_during_calls < 0.5
    assert not summary.warnings
    assert "WARN" not in run.log
