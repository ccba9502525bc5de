"""What `stream.NAME.…` accepts, on the command line and in files."""

from pathlib import Path

import pytest

from platoon import load_scenario, simulate
from platoon_core.results.run_folder import create_run_folder
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_lab.sweep.grid import expand

IMAGE, INFO = "image:sensor_msgs/msg/Image", "camera/info:sensor_msgs/msg/CameraInfo"
FOUND = "found:geometry_msgs/msg/PoseArray"
TYPED = {"stream.Detect.inputs": f"{IMAGE},{INFO}", "stream.Detect.outputs": FOUND}
TYPED |= {"stream.Detect.rate": "10", "stream.Detect.stateful": "yes"}
NESTED = f"""\
stream:
  Detect:
    inputs: [{IMAGE}, {INFO}]
    outputs: {FOUND}
    rate: 10 Hz
    stateful: true
"""
DOTTED = "".join(f"{name}: {value}\n" for name, value in TYPED.items())
SPACED = """\
stream.Detect:
  inputs:
    - image: sensor_msgs/msg/Image
    - camera/info: sensor_msgs/CameraInfo
  Outputs: {found: geometry_msgs/msg/PoseArray}
  rate (kHz): 0.01
  stateful: on
"""


def as_parameters(text, node="/**"):
    lines = "".join(f"    {line}\n" for line in text.splitlines())
    Path("params.yaml").write_text(f"{node}:\n  ros__parameters:\n{lines}")
    return "params.yaml"


def test_a_stream_implies_whole_tasks_and_a_run_without_an_end():
    scenario = load_scenario(services="plan:my_pkg/srv/Plan", **TYPED)
    (stream,) = scenario.streams
    assert (load_scenario(**TYPED).pieces, load_scenario(**TYPED).slots) == (1, 0)
    assert [*map(str, stream.inputs + stream.outputs)] == [IMAGE, INFO, FOUND]
    assert (stream.name, stream.number, stream.rate, stream.stateful) == ("Detect", 2, 10, True)
    assert (stream.cycles, stream.in_flight, stream.timeout) == (0, 1, 2)


@pytest.mark.parametrize("text", [NESTED, DOTTED, SPACED], ids=["nested", "dotted", "spaced"])
def test_files_give_what_was_typed(text):
    Path("scenario.yaml").write_text(text)
    assert load_scenario("scenario.yaml") == load_scenario(**TYPED)


@pytest.mark.parametrize("node", ["/**", "scheduler"])
@pytest.mark.parametrize("text", [NESTED, DOTTED], ids=["nested", "dotted"])
def test_so_do_parameter_files(text, node):
    assert load_scenario(params_file=as_parameters(text, node)) == load_scenario(**TYPED)


def test_another_node_s_parameters_under_stream_are_left_to_it(caplog):
    theirs = "vehicles: 2\nstream:\n  color:\n    width: 640\n  url: x\n  detect:\n    imputs: a"
    assert load_scenario(params_file=as_parameters(theirs)) == load_scenario(vehicles=2)
    assert "did you mean 'stream.detect.inputs'" in caplog.text


def test_a_stream_survives_the_nodes_parameters_and_a_run_folder():
    scenario = load_scenario(**TYPED, output="run", slots=3000)
    assert Scenario(**scenario.as_parameters()) == scenario == load_scenario(scenario)
    create_run_folder(scenario)
    assert load_scenario("run/scenario.yaml", output="run") == scenario


def test_an_argument_changes_one_setting_of_a_file_s_stream_or_turns_it_off():
    Path("scenario.yaml").write_text(NESTED)
    (stream,) = load_scenario("scenario.yaml", **{"stream.Detect.in_flight": 3}).streams
    assert (stream.in_flight, stream.rate) == (3, 10)
    assert load_scenario("scenario.yaml", **{"stream.Detect.inputs": "none"}) == load_scenario()


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("Detect.inputs", "image", "Detect.inputs: 'image' is not a topic and a message type"),
        ("Detect.inputs", "image:my_pkg/srv/Detect", "not a topic and a message type"),
        ("Detect.inputs", f"/{IMAGE}", "not a relative ROS name"),
        ("Detect.inputs", f"Detect/{FOUND}", "where the node of Detect has that topic"),
        ("Detect.outputs", IMAGE, "names image twice"),
        ("Detect.outputs", "state:std_msgs/msg/String", "a topic of our own"),
        ("Detect.outputs", "none", "has no outputs"),
        ("Detect.rate", "fast", "stream.Detect.rate: "),
        ("Detect.rate", 2000, "over one input in a slot"),
        ("Detect.in_flight", 0, "stream.Detect.in_flight: 0 is out of range"),
        ("Detect.inflight", 2, "did you mean 'in_flight'"),
        ("Detekt.rate", 10, "Detekt has no inputs; did you mean 'Detect'"),
        ("inputs", IMAGE, "not of the form stream.NAME.inputs"),
        ("2d.inputs", IMAGE, "not of the form stream.NAME.inputs"),
    ],
)
def test_mistakes_are_named(name, value, said):
    with pytest.raises(InputError, match=said):
        load_scenario(**TYPED | {f"stream.{name}": value})


@pytest.mark.parametrize(
    ("others", "said"),
    [
        ({"services": "Detect:my_pkg/srv/Detect"}, "also the name of a service"),
        ({"streams.Detect.rate": 5}, "did you mean 'stream.Detect.rate'"),
        ({"stream.b.inputs": "image:a/msg/B", "stream.b.outputs": "c:a/msg/B"}, "b has image:a/"),
        (
            {"stream.b.inputs": FOUND, "stream.b.outputs": "c:a/msg/B", "stream.b.rate": 10},
            "a stream's output, which has no rate",
        ),
    ],
)
def test_so_are_clashes(others, said):
    with pytest.raises(InputError, match=said):
        load_scenario(**TYPED | others)


def test_a_mistake_in_a_file_has_its_line():
    Path("scenario.yaml").write_text(NESTED.replace("10 Hz", "10 km"))
    with pytest.raises(InputError, match=r"scenario.yaml.*5.*stream.Detect.rate"):
        load_scenario("scenario.yaml")


def test_what_runs_without_ros_refuses_a_stream():
    with pytest.raises(InputError, match=r"needs the ROS graph.*stream.Detect.inputs:=none"):
        simulate(load_scenario(**TYPED, slots=10))
    with pytest.raises(InputError, match="needs the ROS graph"):
        expand({name: [value] for name, value in TYPED.items()})
