"""Where the view puts what stands beside the road."""

import numpy as np
import pytest

pytest.importorskip("rclpy")

from rqt_platoon.projection import along_and_across


def test_a_server_is_measured_on_the_platoon_s_axis_and_does_not_turn_it():
    northwards = np.array([0.0, 0.0, -300.0]), np.array([130.0, 100.0, 110.0])
    along, across = along_and_across(*northwards, servers=1)
    assert along == pytest.approx([30, 0, 10])
    assert across == pytest.approx([0, 0, 300])
