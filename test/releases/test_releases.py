"""What users stored with a release opens whole in this one."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from mcap.reader import make_reader

from platoon import Scenario, load_scenario, simulate
from platoon_core.engine import Engine
from platoon_lab.report.page import write_report
from platoon_lab.report.run import read_run

RELEASES = [Path(__file__).with_name(name) for name in ("0.1.0", "0.1.0-6171051", "0.2.0")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def stored_summary(release):
    return json.loads((release / "run/summary.json").read_text())


@pytest.mark.parametrize("file", ["scenario.yaml", "run/scenario.yaml"])
@each_release
def test_a_scenario_gives_the_run_that_it_gave(release, file):
    summary, stored = simulate(load_scenario(release / file)), stored_summary(release)
    assert summary.generated_bits == stored["generated_bits"]
    # Not the digest, which follows the last bit of numpy's arithmetic.
    for name in stored.keys() & {
        "slots",
        "mean_max_queue_bits",
        "mean_energy_joules",
        "server_energy_joules",
        "finished_tasks",
        "outage_rate",
    }:
        assert getattr(summary, name) == pytest.approx(stored[name], rel=1e-3), name


@pytest.mark.parametrize("file", ["stream.yaml", "stream_run/scenario.yaml"])
def test_a_stream_s_scenario_keeps_the_papers_load_and_budget(file):
    scenario = load_scenario(RELEASES[2] / file)
    stored = yaml.safe_load((RELEASES[2] / "stream_run/scenario.yaml").read_text())
    del stored["format_version"]
    assert stored.items() <= scenario.shared_settings().items()


def test_a_stream_s_run_and_its_bag_open():
    folder = RELEASES[2] / "stream_run"
    write_report([folder], Path("page.html"))
    assert "4a72f5499c62" in Path("page.html").read_text()
    bag = read_bag(folder)
    assert [each.command[0].slot for each in bag["/record_with_pieces"]] == list(range(250))
    assert bag["/streams"][-1].streams[0].answered == 2


@pytest.mark.parametrize(
    ("stored", "name", "value"),
    [
        ("trace: drive.csv", "slots", 3000),
        ("tasks: tasks.csv", "slots", 3000),
        ("vehicles: 2\narrival_rate: 5,10", "arrival_rate", 5.1),
        ("vehicles: 2\ncycles_per_bit: 20,40", "cycles_per_bit", (20, 40)),
        ("slot_duration: 10 ms", "energy_budget", 1e-4),
        ("pieces: 1", "placement", "thrifty"),
        ("pieces: 1\ndeadline: 25 ms", "triage", False),
        ("services: detect:pkg/srv/Detect", "placement", "thrifty"),
        ("placement: thrifty\ntriage: false", "placement", "admit"),
        ("server_x: 0", "server_energy_coefficient", (1e-27,)),
    ],
)
def test_a_scenario_of_version_1_keeps_its_defaults(stored, name, value):
    Path("drive.csv").write_text("time,speed\n0,10\n30,10\n")
    Path("tasks.csv").write_text("time,vehicle,size\n0,0,8\n")
    Path("old.yaml").write_text(f"format_version: 1\n{stored}")
    assert getattr(load_scenario("old.yaml"), name) == value


@each_release
def test_a_replayed_run_is_stored_in_today_s_format_with_the_same_meaning(release):
    summary = simulate(load_scenario(release / "scenario.yaml", output="run"))
    assert yaml.safe_load(Path("run/scenario.yaml").read_text())["format_version"] == 2
    assert simulate(load_scenario("run/scenario.yaml")).digest == summary.digest


@each_release
def test_a_run_folder_is_drawn(release):
    write_report([release / "run"], Path("page.html"))
    assert stored_summary(release)["digest"][:12] in Path("page.html").read_text()


@each_release
def test_a_summary_has_what_follows_from_its_folder(release):
    summary, tasks = read_run(release / "run").summary, pd.read_csv(release / "run/tasks.csv")
    joules = pd.read_csv(release / "run/slots.csv").filter(regex=r"^energy_\d").sum().sum()
    assert summary.mean_latency_seconds == pytest.approx(tasks.latency[~tasks.abandoned].mean())
    assert summary.total_energy_joules in (None, pytest.approx(joules))
    assert ("leave out" in str(summary.warnings)) == bool(
        summary.open_tasks + summary.abandoned_tasks
    )


@each_release
def test_a_sweep_is_drawn_again_with_the_means_that_it_had(release):
    folder = shutil.copytree(release / "sweep", Path("sweep"))
    shutil.rmtree(folder / "figures")
    write_report([folder], folder / "report.html")
    tables = list((release / "sweep/figures").glob("*.csv"))
    assert tables
    for stored in tables:
        expected, drawn = pd.read_csv(stored), pd.read_csv(folder / "figures" / stored.name)
        pd.testing.assert_frame_equal(drawn, expected)
    assert (folder / "table.csv").read_bytes() == (release / "sweep/table.csv").read_bytes()


def read_bag(folder):
    serialization = pytest.importorskip("rclpy.serialization")
    from platoon_msgs import msg

    bag = {}
    with (folder / "bag/bag.mcap").open("rb") as file:
        for schema, channel, stored in make_reader(file).iter_messages():
            if schema.name.startswith("platoon_msgs/"):
                kind = getattr(msg, schema.name.rpartition("/")[2])
                message = serialization.deserialize_message(stored.data, kind)
                bag.setdefault(channel.topic, []).append(message)
    return bag


@each_release
def test_a_bag_decodes_with_the_present_messages(release):
    bag = read_bag(release / "run")
    slots, summary = pd.read_csv(release / "run/slots.csv"), stored_summary(release)
    assert [record.command.queue_bits[0] for record in bag["/record"]] == list(slots.queue_bits_0)
    assert bag["/record"][-1].outcome.total_computed_bits == summary["computed_bits"]
    assert len(bag["/task_done"]) == summary["finished_tasks"] + summary["abandoned_tasks"]
    assert sum(sample.slots for sample in bag["/telemetry"]) == summary["slots"]


def test_a_scenario_s_arguments_keep_their_places():
    """Settings that came after the first release can only be given by name."""
    stored = list(yaml.safe_load((RELEASES[0] / "run/scenario.yaml").read_text()))[1:]
    assert list(Scenario.__match_args__[: len(stored)]) == stored


@each_release
def test_a_run_writes_the_tasks_that_it_wrote(release):
    simulate(load_scenario(release / "scenario.yaml", output="run"))
    stored = pd.read_csv(release / "run/tasks.csv")
    pd.testing.assert_frame_equal(pd.read_csv("run/tasks.csv")[stored.columns], stored)


def test_a_run_sends_the_tables_of_pieces_that_its_bag_holds():
    release = RELEASES[1]
    stored = [record.pieces for record in read_bag(release / "run")["/record_with_pieces"]]
    from platoon_ros.wire import write_pieces

    with Engine(load_scenario(release / "scenario.yaml")) as engine:
        sent = [write_pieces(engine.step()[1].pieces) for _ in stored]
    assert {stage for table in stored for stage in table.stage} == {1, 2, 3, 4, 5}
    for ours, theirs in zip(sent, stored, strict=True):
        for column in theirs.get_fields_and_field_types():
            rounding = 10 if column == "left" else 0  # bits, which follow numpy's arithmetic
            expected = pytest.approx(list(getattr(theirs, column)), abs=rounding)
            assert list(getattr(ours, column)) == expected, column
