"""The example's camera draws what its detector looks for."""

import pytest

pytest.importorskip("rclpy")
cv2 = pytest.importorskip("cv2")

from platoon_examples.stream import camera, detector  # noqa: E402


@pytest.mark.parametrize("seconds", [0, 2.5, 4.9, 5.1])
def test_the_cone_has_the_detector_s_colour_and_the_height_of_its_distance(seconds):
    distance = camera.distance_at(seconds)
    colours = cv2.cvtColor(camera.draw(distance), detector.TO_HSV["bgr8"])
    rows = cv2.inRange(colours, *detector.ORANGE).any(axis=1).sum()
    assert camera.NEAREST <= distance <= camera.FURTHEST
    assert rows == pytest.approx(camera.FOCAL_LENGTH * detector.CONE_HEIGHT / distance, abs=2)
