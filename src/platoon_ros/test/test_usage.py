"""What a node that is started by hand tells its user to type."""

import sys

import pytest

from platoon_core.support.errors import InputError
from platoon_ros.usage import Program

VEHICLE = Program("vehicle_node", "vehicle")


@pytest.fixture(autouse=True)
def _under_ros2_run(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["install/vehicle_node/lib/vehicle_node/vehicle"])


def test_only_a_vehicle_needs_a_namespace():
    assert "ros2 run vehicle_node vehicle --ros-args -r __ns:=/vehicle_0 -p" in VEHICLE.usage()
    assert (
        "ros2 run monitor_node monitor --ros-args -p" in Program("monitor_node", "monitor").usage()
    )


@pytest.mark.parametrize("word", ["vehicles:=3", "stream.detect.cycles:=4e7"])
def test_a_setting_is_refused_unless_it_is_a_parameter(word):
    VEHICLE.check(["__ns:=/vehicle_0", "--ros-args", "-p", word])
    with pytest.raises(InputError, match=f"--ros-args -r __ns:=/vehicle_0 -p {word}$"):
        VEHICLE.check([word])
