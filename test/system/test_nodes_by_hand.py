"""A node that is started by hand says what to type."""

import shlex
import subprocess
import sys

import pytest

from graph import FAIR_SHARE, PATIENCE
from platoon import load_scenario, simulate
from platoon.graph import KINDS

MODULES = [*(package for package, _ in KINDS.values()), "platoon.composed"]


@pytest.fixture(autouse=True)
def _in_the_test_s_domain(domain, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))


def run(*words):
    return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE)


@pytest.mark.parametrize("module", MODULES)
def test_every_node_has_help_and_refuses_a_bare_setting(module):
    helped = run(sys.executable, "-m", module, "--help")
    assert helped.returncode == 0
    assert "ros2 launch platoon bringup.launch.py" in helped.stdout

    refused = run(sys.executable, "-m", module, "vehicles:=3")
    assert refused.returncode == 2
    assert f"-m {module} --ros-args" in refused.stderr
    assert refused.stderr.endswith("-p vehicles:=3\n")


def test_what_a_bare_vehicle_says_to_type_starts_it(probe):
    bare = run(sys.executable, "-m", "vehicle_node")
    assert bare.returncode == 2
    assert "as with --ros-args -r __ns:=/vehicle_0" in bare.stderr
    advice = next(line for line in bare.stderr.splitlines() if "This alone" in line)
    command = shlex.split(advice.partition(": ")[2].replace("NAME:=VALUE", "vehicles:=3"))
    with subprocess.Popen(command, **FAIR_SHARE) as vehicle:
        try:
            probe.wait_until(lambda: probe.node.count_publishers("/vehicle_0/state"), "the vehicle")
        finally:
            vehicle.terminate()


def test_a_vehicle_that_is_started_by_hand_finds_the_same_energy_level(up):
    settings = {"vehicles": 2, "slots": 200, "arrival_rate": 15}
    rest = up(nodes="scheduler,channel,mobility,monitor,vehicle_0", **settings)
    command = [sys.executable, "-m", "vehicle_node", "--ros-args", "-r", "__ns:=/vehicle_1"]
    for name, value in settings.items():
        command += ["-p", f"{name}:={value}"]
    with subprocess.Popen(command, **FAIR_SHARE) as vehicle:
        try:
            assert rest.wait()["digest"] == simulate(load_scenario(**settings)).digest
        finally:
            vehicle.terminate()
