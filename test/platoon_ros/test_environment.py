"""The variables that keep DDS on loopback."""

import os
from pathlib import Path

import pytest

from platoon import Scenario, graph
from platoon_core.support.distribution import Distribution

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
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


def test_a_run_raises_cyclone_s_limit_and_keeps_the_user_s_settings(monkeypatch):
    monkeypatch.setenv("CYCLONEDDS_URI", "file:///theirs.xml")
    ours, theirs = graph.environment(Scenario())["CYCLONEDDS_URI"].split(",")
    assert "<MaxAutoParticipantIndex>100<" in ours
    assert theirs == "file:///theirs.xml"


@pytest.mark.parametrize(("reach", "only"), [("LOCALHOST", "1"), ("SUBNET", "0")])
def test_humble_alone_gets_its_own_variable_for_loopback(reach, only):
    assert Distribution(3).discovery_variables(reach)["ROS_LOCALHOST_ONLY"] == only
    assert Distribution(7).discovery_variables(reach) == {RANGE: reach}
