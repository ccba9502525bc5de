"""What can be said of Gazebo without one."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from platoon import Scenario, load_scenario, simulate
from platoon_core.mobility.gazebo.installation import find_gazebo
from platoon_core.support.errors import InputError

ROOT = Path(__file__).parents[2]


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


def test_gazebo_stays_on_loopback_and_gets_the_sourced_paths_and_not_ours(monkeypatch, tmp_path):
    tools, sim = tmp_path / "opt/gz_tools_vendor/bin", tmp_path / "opt/gz_sim_vendor/lib"
    package = tmp_path / "share/cars"
    for folder in (tools, sim / "python", package):
        folder.mkdir(parents=True)
    (tools / "gz").touch(0o755)
    export = '<gazebo_ros plugin_path="${prefix}/plugins" gazebo_model_path="${prefix}/models"/>'
    (package / "package.xml").write_text(f"<package><export>{export}</export></package>")
    # ./run's own lines, in a shell that has sourced ROS.
    lines = re.search(r"(?ms)^if \[\[ -n \$\{AMENT.*?^fi$", (ROOT / "run").read_text())[0]
    sourced = {"AMENT_PREFIX_PATH": str(tmp_path), "LD_LIBRARY_PATH": f"{sim}:/ros/lib"}
    left = subprocess.check_output(["bash", "-c", f"{lines}; env"], env=sourced, text=True)
    variables = dict(line.split("=", 1) for line in left.splitlines())
    assert not variables.keys() & sourced.keys()
    wheels = {"PATH": str(tools), "LD_LIBRARY_PATH": f"{sys.prefix}/lib"}
    monkeypatch.setattr(os, "environ", variables | wheels)
    monkeypatch.setattr(sys, "base_prefix", "/")
    environment = find_gazebo().environment
    assert environment["GZ_IP"] == "127.0.0.1"
    assert environment["LD_LIBRARY_PATH"] == f"{sim}:/ros/lib"
    assert environment["GZ_SIM_SYSTEM_PLUGIN_PATH"] == f"{sim}:/ros/lib:{package}/plugins"
    assert environment["GZ_SIM_RESOURCE_PATH"].startswith(f"{package}/models:")
    assert environment["PYTHONPATH"] == str(sim / "python")
