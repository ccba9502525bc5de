"""The variables that keep DDS on loopback."""

import os
from pathlib import Path

import pytest

from platoon import Scenario, graph
from platoon.network import check_reach
from platoon_core.support.distribution import Distribution
from platoon_core.support.errors import InputError

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
RMW = "RMW_IMPLEMENTATION"
PROFILE = "FASTRTPS_DEFAULT_PROFILES_FILE"


@pytest.mark.parametrize(
    ("variables", "discovery", "expected"),
    [
        ({}, "auto", "LOCALHOST"),
        ({RANGE: "SUBNET"}, "auto", "SUBNET"),
        ({RANGE: "SUBNET", "ROS_DISTRO": "jazzy"}, "auto", "LOCALHOST"),
        ({RANGE: "SUBNET", "ROS_DISTRO": "jazzy"}, "subnet", "SUBNET"),
    ],
)
def test_dds_stays_on_loopback_unless_the_user_chose(monkeypatch, variables, discovery, expected):
    for name in (RANGE, "ROS_DISTRO"):
        monkeypatch.delenv(name, raising=False)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert graph.environment(Scenario(discovery=discovery))[RANGE] == expected


@pytest.mark.parametrize(
    ("variables", "discovery", "expected"),
    [
        ({}, "auto", "fastdds_loopback.xml"),
        ({}, "subnet", ""),
        ({PROFILE: "theirs.xml"}, "auto", "theirs.xml"),
        ({"FASTDDS_DEFAULT_PROFILES_FILE": "theirs.xml"}, "auto", "theirs.xml"),
        ({"ROS_STATIC_PEERS": "leader"}, "auto", ""),
    ],
)
def test_our_profile_gives_way_to_the_user_s_network(monkeypatch, variables, discovery, expected):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    environment = os.environ | graph.environment(Scenario(discovery=discovery))
    assert Path(environment.get(PROFILE, "")).name == expected


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"ROS_STATIC_PEERS": "leader"}, "ROS_STATIC_PEERS"),
        ({"ROS_DISCOVERY_SERVER": "leader:11811"}, "ROS_DISCOVERY_SERVER"),
        ({PROFILE: "theirs.xml"}, PROFILE),
        ({RMW: "rmw_zenoh_cpp"}, f"{RMW}=rmw_zenoh_cpp"),
        ({RMW: "rmw_cyclonedds_cpp", "CYCLONEDDS_URI": "<Discovery><Peers>"}, "CYCLONEDDS_URI"),
    ],
)
def test_another_network_is_logged_or_with_localhost_refused(monkeypatch, caplog, variables, cause):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    check_reach(Scenario())
    assert f"{cause} takes this run beyond loopback" in caplog.text
    for start in (check_reach, graph.environment):
        with pytest.raises(InputError, match=f"^discovery: localhost .*{cause}"):
            start(Scenario(discovery="localhost"))


@pytest.mark.parametrize(("discovery", "lines"), [("auto", 0), ("localhost", 0), ("subnet", 1)])
def test_only_a_run_that_leaves_loopback_says_so(caplog, discovery, lines):
    check_reach(Scenario(discovery=discovery))
    assert caplog.text.count("beyond loopback") == lines


@pytest.mark.parametrize(("reach", "only"), [("LOCALHOST", "1"), ("SUBNET", "0")])
def test_humble_alone_gets_its_own_variable_for_loopback(reach, only):
    assert Distribution(3).discovery_variables(reach)["ROS_LOCALHOST_ONLY"] == only
    assert Distribution(7).discovery_variables(reach) == {RANGE: reach}
