"""Two limits of offloaded services that no run can detect, so that only their page can warn."""

from pathlib import Path

PAGE = " ".join((Path(__file__).parents[2] / "docs/services.md").read_text().split())


def test_it_says_that_a_response_must_follow_from_its_request_and_points_to_streams():
    _, said, rest = PAGE.partition("The response must follow from the request alone")
    assert said
    assert "[stream](streams.md)" in rest[:400]


def test_it_calibrates_by_the_callback_s_own_time():
    assert "time your callback inside your own node" in PAGE
    assert "Do not calibrate by `mean_server_seconds`" in PAGE
