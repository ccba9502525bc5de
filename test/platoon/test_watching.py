"""The length and the pace that the starters give a run with rqt."""

from pathlib import Path

import pytest

import platoon_examples
from platoon import load_scenario, watching
from platoon.launching.resolve import scenario_of
from platoon_core.loading import sources

STREAM_EXAMPLE = str(Path(platoon_examples.__file__).parent / "stream/stream.yaml")


def length_and_pace(**settings):
    scenario = watching.load_for_starter({"rqt": "true", **settings})
    return scenario.slots, scenario.real_time_factor


@pytest.mark.parametrize(
    ("settings", "slots", "pace"),
    [
        ({}, 0, 0.05),
        ({"scenario": "roadside"}, 0, 0.05),
        ({"scenario": STREAM_EXAMPLE}, 0, 1),
        ({"paused": "true", "output": ""}, 0, 0.05),
        ({"slot_duration": "10 ms"}, 0, 0.5),
        ({"slot_duration": "1 s"}, 0, 1),
        ({"services": "load:nav_msgs/srv/LoadMap"}, 0, 1),
        ({"mobility": "odometry"}, 0, 0),
        ({"nodes": "scheduler,monitor"}, 3000, 0.05),
        ({"rqt": "false"}, 3000, 0),
    ],
)
def test_a_run_that_is_only_watched_is_slow_and_has_no_end(settings, slots, pace):
    assert length_and_pace(**settings) == (slots, pytest.approx(pace))


@pytest.mark.parametrize("choice", ["slots: 3000", "real_time_factor: 0", "output: run"])
def test_a_length_a_pace_or_an_output_of_the_users_leaves_the_run_as_it_is(choice):
    Path("roadside.yaml").write_text(choice)
    Path("params.yaml").write_text(f"/**: {{ros__parameters: {{{choice}}}}}")
    name, value = choice.split(": ")
    for given in ({name: value}, {"scenario": "roadside.yaml"}, {"params_file": "params.yaml"}):
        assert length_and_pace(**given) == (3000, 0)
        assert scenario_of({"rqt": "true", **given}, [], "").slots == 3000
    assert scenario_of({"rqt": "true"}, [[name, value]], "").slots == 3000


def test_the_length_in_a_built_in_scenario_is_not_the_users(tmp_path, monkeypatch):
    for module in (sources, watching):
        monkeypatch.setattr(module, "SHIPPED", tmp_path)
    Path("long.yaml").write_text("slots: 50000")
    assert length_and_pace(scenario="long") == (0, 0.05)
    assert length_and_pace(scenario="long", slots="50000") == (50000, 0)
    assert length_and_pace(scenario="long", output="run") == (50000, 0)


def test_a_watched_trace_runs_to_its_end():
    Path("drive.csv").write_text("time,speed\n" + "".join(f"{t},20\n" for t in range(11)))
    scenario = watching.load_for_starter({"rqt": "true", "trace": "drive.csv"})
    assert "at 0.05 times real time for 10,000 slots" in watching.describe(scenario)


def test_only_the_starters_change_a_run_for_rqt():
    assert scenario_of({"rqt": "true"}, [], "").slots == 0
    assert load_scenario(rqt=True).slots == 3000


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"paused": True}, "waits for the view and for its Resume button"),
        ({"mobility": "odometry"}, "at the simulator's pace until you close the window"),
        ({"real_time_factor": 1}, "goes on at real time for 3,000 slots"),
        ({"slots": 200}, "at full speed for 200 slots. The view keeps its last picture"),
        ({"nodes": "monitor"}, "at its scheduler's pace for 3,000 slots"),
        ({"nodes": "vehicles"}, "does not wait for this view"),
    ],
)
def test_the_log_says_what_a_watched_run_will_do(settings, words):
    assert words in watching.describe(watching.load_for_starter({"rqt": True, **settings}))
