"""The view states the pace that a run has, and not the one that it was given."""

import pytest

pytest.importorskip("rclpy")

from platoon_msgs.msg import Controls, RunStatus

from rqt_platoon.pace_meter import PaceMeter


def status(uptime, slot, incarnation=1, paused=False):
    controls = Controls(real_time_factor=0.05, paused=paused)
    fields = {"uptime": float(uptime), "slot": slot, "incarnation": incarnation}
    return RunStatus(phase=RunStatus.RUNNING, controls=controls, **fields)


@pytest.mark.parametrize(
    ("statuses", "factor"),
    [
        pytest.param([status(5, 0), status(9, 196)], 0.05, id="nearly as asked"),
        pytest.param([status(5, 0), status(9, 88)], 0.022, id="a busy computer"),
        pytest.param([status(5, 0), status(6, 50)], 0, id="too soon to tell"),
        pytest.param([status(0, 0), status(30, 1500), status(35, 1600)], 0.02, id="of late"),
        pytest.param([status(5, 0), status(9, 200), status(10, 200, paused=True)], 0, id="paused"),
        pytest.param(
            [status(0, 0), status(1, 50, paused=True), status(6, 50), status(9, 200)],
            0.05,
            id="resumed",
        ),
        pytest.param(
            [status(1, 0), status(2, 500, incarnation=2), status(6, 700, incarnation=2)],
            0.05,
            id="another scheduler",
        ),
    ],
)
def test_the_pace_is_measured(statuses, factor):
    pace = PaceMeter()
    for each in statuses:
        pace.add(each)
    assert pace.real_time_factor(0.001) == pytest.approx(factor)
