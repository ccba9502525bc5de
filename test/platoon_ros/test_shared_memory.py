"""Which processes get a larger segment of shared memory, and from which profile."""

import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from graph import PLATOON
from platoon import graph, load_scenario
from platoon_ros.environment import users_network
from platoon_ros.shared_memory import LOOPBACK_PROFILE, PROFILE

STREAM = {"stream.s.inputs": "a:p/msg/A", "stream.s.outputs": "b:p/msg/B"}
TWO_AND_A_SERVER = {"vehicles": 2, "server_x": 0}


def setting_in(profile, tag):
    found = ElementTree.parse(profile).find(f".//{{*}}{tag}")
    return found.text if found is not None else None


@pytest.mark.parametrize(
    ("settings", "senders"),
    [
        ({}, set()),
        (STREAM, {"vehicle_0", "vehicle_1"}),
        ({"services": "s:p/srv/S"}, {"vehicle_0", "vehicle_1", "server_0"}),
        (STREAM | {"composed": True}, {"composed"}),
        (STREAM | {"nodes": "scheduler,server_0"}, set()),
    ],
)
def test_only_those_that_hand_messages_to_the_user_s_nodes(settings, senders):
    scenario = load_scenario(**TWO_AND_A_SERVER, **settings)
    environments = graph.sender_environments(scenario)
    assert environments.keys() == senders
    for each in environments.values():
        assert int(setting_in(each[PROFILE], "segment_size")) > 2**20
        assert setting_in(each[PROFILE], "address") == "127.0.0.1"
    assert graph.environment(scenario)[PROFILE] == LOOPBACK_PROFILE


def test_across_computers_it_is_not_held_to_loopback():
    environments = graph.sender_environments(load_scenario(**STREAM, discovery="subnet"))
    assert setting_in(environments["vehicle_0"][PROFILE], "address") is None
    printed = subprocess.check_output([*PLATOON, "profile", "--subnet"], text=True)
    assert setting_in(printed, "address") is None


def test_the_user_s_one_line_takes_nothing_from_a_run_in_the_same_shell(monkeypatch):
    printed = subprocess.check_output([*PLATOON, "profile", "--size", "9"], text=True)
    assert setting_in(printed, "segment_size") == str(9 * 2**20)
    assert setting_in(printed, "address") == "127.0.0.1"
    monkeypatch.setenv(PROFILE, printed)
    assert not users_network()
    assert graph.environment(load_scenario())[PROFILE] == LOOPBACK_PROFILE


def test_a_profile_of_the_user_s_own_is_kept(monkeypatch):
    monkeypatch.setenv(PROFILE, "theirs.xml")
    environment = os.environ | graph.sender_environments(load_scenario(**STREAM))["vehicle_0"]
    assert Path(environment[PROFILE]).name == "theirs.xml"
