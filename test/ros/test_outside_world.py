"""Other simulators, real workloads, and what tools see."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from nav_msgs.msg import Odometry
from platoon_msgs import msg
from visualization_msgs.msg import MarkerArray

from graph import assert_ledger_is_exact
from platoon import load_scenario, simulate


def read_bag(run_folder):
    """Each topic's messages, decoded by a package that knows nothing of ours."""
    bag = {}
    with next((run_folder / "bag").glob("*.mcap")).open("rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        for _, channel, _, message in reader.iter_decoded_messages():
            bag.setdefault(channel.topic, []).append(message)
    return bag


@pytest.fixture
def simulator(domain):
    script = Path(__file__).with_name("outside_simulator.py")
    environment = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
    with subprocess.Popen(
        [sys.executable, script], env=environment, stdin=subprocess.PIPE
    ) as child:
        yield lambda order: os.write(child.stdin.fileno(), f"{order}\n".encode())


def test_a_process_that_publishes_only_odometry_and_clock_drives_the_graph(up, probe, simulator):
    motions = probe.collect(msg.Motion, "/motion")
    run = up(
        mobility="odometry", odometry_topic="/car{number}/odom", vehicles=3, slots=10**6, composed=1
    )
    probe.wait_for_slot(200)
    probe.wait_until(lambda: motions, "a motion")
    start, end = np.array(motions[-1].start[::2]), np.array(motions[-1].end[::2])
    assert -np.diff(start) == pytest.approx([30, 30])
    assert end - start == pytest.approx([0.2] * 3)
    assert probe.node.count_publishers("/clock") == 1

    simulator("pause")
    run.wait_for_log("waiting for channel at slot [1-9]")  # the line below can come at start-up too
    run.wait_for_log("waiting for the simulator's clock on /clock")
    simulator("rewind")
    run.wait_for_log("the clock jumped back")
    probe.wait_until(lambda: 40 < motions[-1].start[0] < 2000, "the run to follow it")
    run.interrupt()
    summary = run.wait(130)
    assert_ledger_is_exact(summary)
    assert summary["abandoned_bits"] == 0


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


def test_the_run_folder_and_the_bag_agree_with_the_run(up, tmp_path):
    folder = tmp_path / "run"
    summary = up(vehicles=3, slots=600, arrival_rate=25, output=folder, record=True).wait()
    assert simulate(load_scenario(folder / "scenario.yaml")).digest == summary["digest"]
    slots = pd.read_csv(folder / "slots.csv")
    longest = slots.filter(regex=r"^queue_bits_").max(axis=1)
    assert longest.mean() == pytest.approx(summary["mean_max_queue_bits"])

    bag = read_bag(folder)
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
    assert pd.read_csv(kept / "slots.csv").notna().all(axis=None)
