"""What both starters are built on."""

import os
import signal
from pathlib import Path

import pytest

from platoon import Scenario, graph
from platoon.graph import Reaction

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
PROFILE = "FASTRTPS_DEFAULT_PROFILES_FILE"


def test_a_scenario_becomes_its_nodes():
    scenario = Scenario(vehicles=5, namespace="lane", nodes="vehicle_1-2,channel")
    processes = graph.processes(scenario)
    assert [(p.package, p.executable, p.namespace) for p in processes] == [
        ("channel_sim_node", "channel", "/lane"),
        ("vehicle_node", "vehicle", "/lane/vehicle_1"),
        ("vehicle_node", "vehicle", "/lane/vehicle_2"),
    ]
    assert Scenario(**processes[0].parameters) == scenario
    assert [p.role for p in graph.processes(Scenario(composed=True))] == ["composed"]


def test_a_crash_is_restarted_a_few_times_and_an_explained_error_never():
    supervisor = graph.Supervisor(Scenario())
    reactions = [supervisor.react("channel", -9) for _ in range(graph.MOST_RESTARTS + 1)]
    assert reactions == [Reaction.RESTART] * graph.MOST_RESTARTS + [Reaction.FAIL]
    assert supervisor.react("mobility", 2) is Reaction.FAIL
    assert supervisor.react("vehicle_0", 0) is Reaction.NOTHING
    assert supervisor.react("scheduler", 0) is Reaction.FINISH
    assert supervisor.react("scheduler", -signal.SIGALRM) is Reaction.FINISH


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


def test_a_relative_remapping_reaches_the_vehicles_too():
    rules = [("outcome", "result"), ("/clock", "time"), ("__node", "x"), ("monitor:markers", "m")]
    assert graph.remappings(rules, "/lane") == [("/lane/outcome", "/lane/result")]


def test_a_crowd_raises_cyclone_s_limit_and_keeps_the_user_s_settings(monkeypatch):
    monkeypatch.setenv("CYCLONEDDS_URI", "file:///theirs.xml")
    assert "CYCLONEDDS_URI" not in graph.environment(Scenario())
    ours, theirs = graph.environment(Scenario(vehicles=29))["CYCLONEDDS_URI"].split(",")
    assert "<MaxAutoParticipantIndex>100<" in ours
    assert theirs == "file:///theirs.xml"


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
