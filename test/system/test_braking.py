"""The braking example, whose service type `./run test` builds as a user's would be."""

import array
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sensor_msgs.msg import Image

from graph import FAIR_SHARE, PATIENCE

Detect = pytest.importorskip("detector_msgs.srv").Detect
EXAMPLES = Path(__file__).parents[2] / "examples"


def stops(domain, figure):
    environment = {**os.environ, "ROS_DOMAIN_ID": str(domain), "PYTHONPATH": str(EXAMPLES)}
    command = [sys.executable, "-m", "braking", figure]
    printed = subprocess.check_output(
        command, env=environment, text=True, timeout=2 * PATIENCE, **FAIR_SHARE
    )
    return [(int(ms) / 1e3, float(m)) for ms, m in re.findall(r"(\d+) ms, (\S+) m left", printed)]


@pytest.mark.timeout(4 * PATIENCE)
def test_the_example_gives_the_distances_of_its_delays_and_the_same_twice(domain):
    first = stops(domain, "first.png")
    assert stops(domain, "second.png") == first
    assert Path("first.png").read_bytes() == Path("second.png").read_bytes()
    least_airtime = 800 * 120 * 24 / (4.4 * 20e6)
    least = 3e8 / 0.5e9, 3e8 / 2e9 + least_airtime, 3e8 / 8e9 + least_airtime
    for (delay, left), bound in zip(first, least, strict=True):
        assert bound <= delay < bound + 0.05
        assert left == pytest.approx(75 - 25 * delay - 25**2 / (2 * 6), abs=0.15)


def test_the_detector_takes_a_1080p_frame_and_an_empty_one(up, probe, domain):
    pixels = np.zeros((1080, 1920, 3), np.uint8)
    pixels[500:540, 1200:1240, :2] = pixels[1040:, 1880:, :2] = 200
    frame = Image(height=1080, width=1920, data=array.array("B", pixels.tobytes()))
    request = Detect.Request(frame=frame, pixels_per_metre=20.0)
    command = [
        sys.executable,
        EXAMPLES / "braking/detector.py",
        "--ros-args",
        "-r",
        "__ns:=/vehicle_1",
    ]
    with subprocess.Popen(command, env={**os.environ, "ROS_DOMAIN_ID": str(domain)}) as detector:
        try:
            up(services="detect:detector_msgs/srv/Detect", vehicles=2, composed=True)
            probe.wait_for_offers("vehicle_1", 1)
            response = probe.call(Detect, "/vehicle_0/offload/detect", request)
            assert response == probe.call(Detect, "/vehicle_1/detect", request)
            assert list(response.distances) == [60, 94]
            assert not probe.call(Detect, "/vehicle_0/offload/detect", Detect.Request()).distances
        finally:
            detector.kill()
