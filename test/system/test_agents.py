"""Trained agents on the graph."""

import shutil

import pytest

import toy_agents
from platoon import load_scenario, simulate


@pytest.mark.parametrize(
    "agent", [{"policy": "toy_agents:Centred"}, {"placement": "toy_agents:Placer", "pieces": 1}]
)
def test_an_agent_has_the_digest_of_simulate(up, tmp_path, agent):
    shutil.copy(toy_agents.__file__, tmp_path)
    settings = {"vehicles": 2, "server_x": "50", "arrival_rate": 60, "slots": 150, **agent}
    assert up(**settings).wait()["digest"] == simulate(load_scenario(**settings)).digest
