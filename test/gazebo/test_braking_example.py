"""./run gazebo, in which a camera in Gazebo stops the platoon."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import pytest

import real_gazebo
from graph import wait_until

EXAMPLE = [sys.executable, "-m", "platoon_examples.gazebo"]
SPEED, BRAKING = 20, 6  # m/s and m/s², as in the example's world
VERDICT = (
    r"on the (\w+): cones seen at (\S+) m, latency (\d+) ms, brakes after \d+ ms, (\S+) m left"
)


def run_example(*settings):
    return subprocess.run([*EXAMPLE, *settings], capture_output=True, text=True)


def test_nothing_outlives_an_example_that_is_killed(gazebo):
    real_gazebo.require_bindings("transport")
    with subprocess.Popen(EXAMPLE) as example:
        try:
            wait_until(lambda: "/leader/image" in real_gazebo.gz("topic", "-l"), "the camera")
        finally:
            example.kill()
    wait_until(lambda: not real_gazebo.processes(), "its processes to end")


def test_a_setting_that_the_example_s_nodes_rely_on_is_refused():
    example = run_example("start_time:=2")
    assert example.returncode == 2
    assert "start_time: the example's nodes rely on its default" in example.stderr


def test_a_run_that_ends_too_soon_says_so_and_passes_on_its_warnings(gazebo):
    real_gazebo.require_bindings("transport")
    example = run_example("detector_on:=leader", "slots:=600", "arrival_rate:=1000")
    assert example.returncode == 3
    assert "the platoon is overloaded" in example.stderr
    assert "the run has ended before the leader stopped" in example.stderr


def test_the_verdict_names_the_host_that_computed_the_frame(gazebo):
    real_gazebo.require_bindings("transport")
    example = run_example("detector_on:=neighbour", "max_frequency:=[0.5 GHz, 0.25 GHz, 1 GHz]")
    assert example.stdout.startswith("detector on the third car: "), example.stderr


@pytest.mark.timeout(600)
def test_each_distance_left_is_what_its_latency_allows(gazebo):
    real_gazebo.require_bindings("transport")
    example = run_example("output:=runs")
    assert example.returncode == 0, example.stdout + example.stderr
    stops = {place: [*map(float, rest)] for place, *rest in re.findall(VERDICT, example.stdout)}
    hosts = {"leader": "vehicle_0", "neighbour": "vehicle_1", "server": "server_0"}
    assert list(stops) == list(hosts)
    for place, (seen_at, latency, left) in stops.items():
        with Path(f"runs/{place}/tasks.csv").open() as file:
            frame = next(row for row in csv.DictReader(file) if row["arrival_slot"] == "4500")
        assert (frame["hosts"], float(frame["latency"])) == (hosts[place], latency / 1e3)
        expected = seen_at - SPEED * latency / 1e3 - SPEED**2 / (2 * BRAKING)
        assert expected - 0.5 <= left <= expected  # Gazebo is up to 20 ms ahead of the run
    assert stops["leader"][1] == 240
    assert 0 < stops["leader"][2] < stops["neighbour"][2] - 2 < stops["server"][2] - 2.5
    wait_until(lambda: not real_gazebo.processes(), "Gazebo to end")
