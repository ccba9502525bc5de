"""What can be said of Gazebo without one."""

import os
import sys

import pytest

from platoon import Scenario, load_scenario, simulate
from platoon_core.mobility.gazebo.installation import find_gazebo
from platoon_core.support.errors import InputError


def test_without_gazebo_one_line_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"\Amissing Gazebo.*micromamba create.*apt install.*\Z"):
        simulate(load_scenario(mobility="gazebo"))


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"gazebo_world": "none.sdf"}, r"gazebo_world: .*none\.sdf is not a file"),
        ({"gazebo_world": "a.sdf", "mobility": "sumo"}, "does not go with mobility:=sumo"),
        ({"mobility": "gazebo", "speed": 40}, "not below max_speed"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, complaint):
    with pytest.raises(InputError, match=complaint):
        load_scenario(**settings)


def test_slot_0_has_gazebo_s_stamp():
    assert Scenario(mobility="gazebo", start_time=1.5).origin == 1_500_000_000
    assert Scenario(mobility="sumo", start_time=1.5).origin == 0


def test_gazebo_stays_on_loopback_and_gets_its_own_libraries_and_not_ours(monkeypatch, tmp_path):
    tools, sim = tmp_path / "opt/gz_tools_vendor/bin", tmp_path / "opt/gz_sim_vendor/lib"
    for folder in (tools, sim / "python"):
        folder.mkdir(parents=True)
    (tools / "gz").touch(0o755)
    monkeypatch.setenv("PATH", str(tools))
    monkeypatch.setenv("LD_LIBRARY_PATH", f"{sys.prefix}/lib:/plugins")
    monkeypatch.setattr(sys, "base_prefix", "/")
    monkeypatch.delenv("GZ_IP", raising=False)
    environment = find_gazebo().environment
    assert environment["GZ_IP"] == "127.0.0.1"
    assert environment["LD_LIBRARY_PATH"].split(os.pathsep)[::2] == [str(sim), "/plugins"]
    assert environment["PYTHONPATH"].startswith(str(sim / "python"))
