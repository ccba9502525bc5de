"""One vehicle's position between the samples of its odometry."""

import math

import pytest

from mobility_node.frames import Frames, Point
from mobility_node.track import Track
from platoon_core.settings.scenario import Scenario

MS = 10**6
FRAMES = Frames(Scenario(mobility="odometry"))


def track_through(*samples):
    track = Track(max_gap=100 * MS)
    for time, x in samples:
        track.add(time, Point("map", (x, 1.0, 2 * x)), step_before=time - MS)
    return track


def test_a_position_between_two_samples_is_interpolated():
    track = track_through((0, 10.0), (40 * MS, 11.0), (80 * MS, 13.0))
    assert track.position(10 * MS, FRAMES) == pytest.approx((10.25, 1, 20.5))
    assert track.position(60 * MS, FRAMES) == pytest.approx((12, 1, 24))


def test_a_long_gap_is_not_bridged():
    track = track_through((0, 10.0), (1000 * MS, 30.0))
    assert all(map(math.isnan, track.position(500 * MS, FRAMES)))
    assert track.position(1000 * MS, FRAMES) == [30, 1, 60]
