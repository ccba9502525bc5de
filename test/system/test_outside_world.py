"""Real workloads, and what tools see."""

import itertools
import subprocess

import pandas as pd
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from nav_msgs.msg import Odometry
from platoon_msgs import msg
from rosbags.highlevel import AnyReader
from visualization_msgs.msg import MarkerArray

from platoon import load_scenario, simulate


def read_bag(run_folder):
    """Each topic's messages, decoded by a package that knows nothing of ours."""
    bag = {}
    with next((run_folder / "bag").glob("*.mcap")).open("rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        for _, channel, _, message in reader.iter_decoded_messages():
            bag.setdefault(channel.topic, []).append(message)
    return bag


def read_bag_with_rosbags(run_folder):
    bag = {}
    with AnyReader([run_folder / "bag"]) as reader:
        for connection, _, data in reader.messages():
            bag.setdefault(connection.topic, []).append(
                reader.deserialize(data, connection.msgtype)
            )
    return bag


def test_tasks_from_a_topic_are_each_announced_with_their_latency(up, probe):
    done = probe.collect(msg.TaskDone, "/task_done", reliable=True)
    sender = probe.node.create_publisher(msg.Task, "/vehicle_1/task", 100)
    run = up(vehicles=3, arrival_rate=0, slots=10**6, composed=True, real_time_factor=0.5)
    probe.wait_for_slot(50)
    probe.wait_until(sender.get_subscription_count, "the vehicle")
    probe.wait_until(lambda: probe.node.count_publishers("/task_done"), "the monitor")
    sizes = {label: 100_000 * label for label in range(1, 11)}
    for label, bits in [*sizes.items(), (3, 300_000), (11, -5)]:
        sender.publish(msg.Task(id=label, bits=bits))
    probe.wait_until(lambda: len(done) == len(sizes), "every completion")
    assert {task.id: task.bits for task in done} == sizes
    for task in done:
        assert task.vehicle == 1
        assert task.latency == pytest.approx((task.end_slot + 1 - task.arrival_slot) * 1e-3)
    run.interrupt()
    assert run.wait(130)["generated_bits"] == sum(sizes.values())
    assert "refused a message on /vehicle_1/task" in run.log


def test_tools_get_diagnostics_markers_and_odometry(up, probe):
    reports = probe.collect(DiagnosticArray, "/diagnostics", reliable=True)
    drawings = probe.collect(MarkerArray, "/markers", reliable=True)
    odometry = probe.collect(Odometry, "/vehicle_1/odom", reliable=True)
    up(vehicles=3, arrival_rate=200, slots=10**6, composed=True, speed=20)

    def levels():
        return {status.name: status.level for status in reports[-1].status} if reports else {}

    probe.wait_until(lambda: levels().get("platoon: queues") == DiagnosticStatus.WARN, "a warning")
    assert levels()["platoon: fallbacks"] == DiagnosticStatus.OK
    assert {"platoon: energy budget", "platoon: slot rate"} < levels().keys()
    probe.wait_until(lambda: odometry and drawings and drawings[-1].markers[2].points, "links")
    assert [marker.ns for marker in drawings[-1].markers] == ["cars", "queues", "links"]
    assert len(drawings[-1].markers[0].points) == 3
    assert odometry[-1].twist.twist.linear.x == pytest.approx(20)


@pytest.mark.parametrize("composed", [False, True])
def test_the_run_folder_and_the_bag_agree_with_the_run(up, tmp_path, composed):
    folder = tmp_path / "run"
    settings = {"vehicles": 3, "slots": 600, "arrival_rate": 25, "speed": 20}
    summary = up(output=folder, record=True, composed=composed, **settings).wait()
    assert simulate(load_scenario(folder / "scenario.yaml")).digest == summary["digest"]
    slots = pd.read_csv(folder / "slots.csv")
    longest = slots.filter(regex=r"^queue_bits_").max(axis=1)
    assert longest.mean() == pytest.approx(summary["mean_max_queue_bits"])

    bag, again = read_bag(folder), read_bag_with_rosbags(folder)
    assert {topic: len(bag[topic]) for topic in bag} == {each: len(again[each]) for each in again}
    for each in (bag, again):
        drive = [odometry.pose.pose.position.x for odometry in each["/vehicle_0/odom"]]
        assert drive == pytest.approx(list(range(12)))  # 20 m/s, at 20 Hz
        delivered = sum(sum(record.outcome.link_delivered) for record in each["/record"])
        assert delivered == pd.read_csv(folder / "links.csv").delivered.sum()
    assert [max(record.command.queue_bits) for record in bag["/record"]] == longest.tolist()
    assert sum(sum(r.outcome.computed_bits) for r in bag["/record"]) == summary["computed_bits"]
    assert len(bag["/task_done"]) == summary["finished_tasks"]

    # Telemetry is thinner than the slots, but covers every one of them with its peak.
    ends = [-1, *(sample.slot for sample in bag["/telemetry"])]
    assert len(ends) < len(slots) == ends[-1] + 1
    peaks = [longest[before + 1 : last + 1].max() for before, last in itertools.pairwise(ends)]
    assert [sample.max_queue_bits for sample in bag["/telemetry"]] == peaks


def test_a_full_disk_is_said_and_what_was_written_opens(up, tmp_path):
    disk, kept = tmp_path / "disk", tmp_path / "kept"
    disk.mkdir()
    if subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", disk]).returncode:
        pytest.skip("cannot mount a small disk here")
    script = f'mount -t tmpfs -o size=10m none {disk}; "$@"; s=$?; cp -r {disk} {kept}; exit $s'
    prefix = ["unshare", "-rm", "sh", "-c", script, "sh"]
    run = up(prefix=prefix, output=disk, record=True, composed=True, arrival_rate=40, slots=1500)
    summary = run.wait(3)
    assert summary["complete"]
    assert "No space left on device" in summary["output_error"]
    assert len(read_bag(kept)["/record"]) > 100
    slots = pd.read_csv(kept / "slots.csv")
    assert len(slots) > 100
    assert slots.notna().all(axis=None)
