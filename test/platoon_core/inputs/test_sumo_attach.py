"""Attaching to a SUMO that is running.

SUMO listens on every interface, so each test runs in a network namespace of its own.
"""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from sumo_roads import SUMO_HOME, TRAFFIC, configure, run_alone

ISOLATED = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
CLIENT = """
import contextlib, json, subprocess, sys
from platoon_core.loading import load_scenario
from platoon_core.mobility.sources import open_source

server = subprocess.Popen([*sys.argv[1:], "--remote-port", "8813"], stdout=sys.stderr)
try:
    scenario = load_scenario(sumo_port=8813, vehicles=3, start_time=3)
    with contextlib.closing(open_source(scenario)) as source:
        print(json.dumps(dict(zip(source.platoon.ids, source.at(2).position[:, :2].tolist()))))
finally:
    server.kill()
"""


def attach_to(*server):
    if not shutil.which("unshare") or subprocess.run([*ISOLATED, "true"], check=False).returncode:
        pytest.skip("needs a network namespace")
    command = [*ISOLATED, sys.executable, "-c", CLIENT, *server]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_positions_are_sumos_own(tmp_path):
    config = configure(tmp_path, TRAFFIC)
    client = attach_to(SUMO_HOME / "bin" / "sumo", "-c", config)
    assert client.returncode == 0, client.stderr
    ours, theirs = json.loads(client.stdout), run_alone(config)[1][5]
    assert ours.keys() == theirs.keys() == {"lorry", "car", "late"}
    for name, place in theirs.items():
        np.testing.assert_allclose(ours[name], place, atol=1e-5)


def test_nobody_listens():
    assert "InputError: sumo_port: nothing listens on 127.0.0.1:8813" in attach_to("true").stderr
