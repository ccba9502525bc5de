"""Real topic nodes, offloaded as streams."""

import math
import re
import subprocess
from pathlib import Path

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseArray
from nav_msgs.msg import Odometry
from platoon_msgs import msg
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image
from std_msgs.msg import String

from graph import PATIENCE, PLATOON, assert_ledger_is_exact
from platoon_core.results.summary import Summary
from platoon_lab.report.page import write_report
from platoon_ros.wire import from_time, to_time
from real_servers import SERVICES, TYPES, request_for, response_to
from stream_runs import RUN, busy_cores, detections, finish, numbers, tasks
from topic_nodes import DETECTIONS, FULL_HD, IMAGE, INFO, checksum, stream

MS = 10**6
AMPLE = 20  # seconds for a node on a crowded machine; a frame that DDS loses is still silent


def cameras_and_detectors(probe, start_node, vehicles, camera=None, detector=None, **both):
    """Starts them, and waits until they are up."""
    for k in vehicles:
        start_node("camera", f"/vehicle_{k}", **both, **(camera or {}))
        start_node("detector", f"/vehicle_{k}/detect", **both, **(detector or {}))
    topics = [f"/vehicle_{k}/{name}" for k in vehicles for name in ("image", "detect/detections")]
    probe.wait_until(lambda: all(map(probe.node.count_publishers, topics)), "the user's nodes")


@pytest.mark.parametrize("composed", [True, False])
def test_every_full_frame_of_three_cameras_takes_its_50_ms_on_a_busy_machine(
    up, probe, start_node, composed
):
    cameras_and_detectors(probe, start_node, range(3), {"size": FULL_HD})
    found = [detections(probe, k) for k in range(3)]
    with busy_cores():
        run = up(
            **RUN | {"composed": composed},
            **stream(cycles=5e7, rate=10, timeout=AMPLE),
            placement="local",
            slots=890,
        )
        summary = finish(probe, run)
    assert [(row["latency"], row["fate"]) for row in tasks()] == [("0.05", "answered")] * 24
    for k, own in enumerate(found):
        probe.wait_until(lambda own=own: len(own) == 8, "the last detections")
        sums = [each.poses[0].position.x for each in own]
        assert sums == [checksum(f"/vehicle_{k}", number, FULL_HD) for number in range(8)]
    assert_ledger_is_exact(summary)
    assert not Summary.from_dict(summary).warnings
    assert "WARN" not in run.log


def test_offloaded_each_stage_takes_what_arithmetic_says_and_nothing_outruns_the_model(
    up, probe, start_node
):
    start_node("detector", "/vehicle_2/detect")
    start_node("camera", "/vehicle_2", size=FULL_HD, rate=2)
    decoded, given, answered = [], [], []

    def noting(times):
        return lambda _, info: times.append(info["source_timestamp"])

    def note(record, info):
        decoded.append((info["source_timestamp"], record.command.slot))

    probe.node.create_subscription(msg.SlotRecord, "/record", note, 5000)
    probe.node.create_subscription(Image, "/vehicle_2/detect/image", noting(given), 10, raw=True)
    probe.node.create_subscription(PoseArray, "/vehicle_2/detections", noting(answered), 10)
    # The cap binds on every link, and hardly a slot is lost: 400 kbit arrive in each.
    radio = {"bandwidth": "100 MHz", "max_spectral_efficiency": 4, "csi_error_variance": 0}
    settings = {"server_x": 0, "speed": 1, "server_frequency": "4 GHz", "placement": "server"}
    run = up(**RUN, **radio, **settings, **stream(cycles=2e8, rate=2), slots=1800)
    finish(probe, run)
    assert len(tasks()) == len(given) == len(answered) == 3
    for row, given_at, answered_at in zip(tasks(), given, answered, strict=True):
        slots = {
            stage: round(1000 * float(row[stage]))
            for stage in ("waiting", "sending", "computing", "returning")
        }
        assert FULL_HD < int(row["bits"]) / 8 < FULL_HD + 100
        assert slots["sending"] - math.ceil(int(row["bits"]) / 400_000) in (0, 1)
        assert (slots["waiting"], slots["computing"], slots["returning"]) == (0, 50, 1)
        arrived = int(row["arrival_slot"]) + slots["sending"]
        before = [
            max(slot for at, slot in decoded if at < time) for time in (given_at, answered_at)
        ]
        assert before[0] >= arrived - 1
        assert before[1] == int(row["end_slot"]) == arrived + 50


def test_of_300_ms_at_10_hz_a_third_is_answered_and_every_display_says_so(up, probe, start_node):
    cameras_and_detectors(probe, start_node, [2])
    found, shown = detections(probe, 2), probe.collect(msg.Streams, "/streams", reliable=True)
    diagnostics = probe.collect(DiagnosticArray, "/diagnostics")
    run = up(
        **RUN,
        **stream(cycles=3e8, rate=10),
        placement="local",
        slots=3150,
        real_time_factor=1,
        record=True,
    )
    summary = finish(probe, run)
    figures = summary["streams"]["detect"]
    assert [figures[key] for key in ("answered", "skipped", "silent", "late")] == [10, 20, 0, 0]
    assert figures["max_latency_seconds"] <= 0.4
    assert len(found) == 10
    assert re.search(
        r"detect: 10 answered, 20 skipped, 0 silent.*\n.*latency 3\d\d ms.* 4\d\d ms old",
        str(Summary.from_dict(summary)),
    )
    latest = shown[-1].streams[0]
    assert (latest.name, latest.answered, latest.skipped) == ("detect", 10, 20)
    assert latest.mean_age == figures["mean_age_seconds"]
    status = diagnostics[-1].status[-1]
    assert (status.name, status.message) == ("platoon: stream detect", "OK")
    assert {"answered", "skipped", "silent", "mean_latency_seconds", "age_seconds"} < {
        pair.key for pair in status.values
    }
    write_report([Path("run")], Path("page.html"))
    assert re.search(r"Stream detect: skipped</\w+>\s*<td[^>]*>20<", Path("page.html").read_text())
    assert "/streams" in Path("run/bag/metadata.yaml").read_text()


def test_with_a_settle_time_the_run_stands_still_after_an_output(up, probe, start_node):
    cameras_and_detectors(probe, start_node, [0])
    found, statuses = detections(probe, 0), probe.collect(msg.RunStatus, "/status")
    run = up(**RUN, **stream(cycles=5e7, rate=10, settle=1), placement="local", slots=190)
    finish(probe, run)
    assert len(found) == len(tasks()) == 1
    held = [each.slot for each in statuses if "vehicle_0" in each.waiting_for]
    assert int(tasks()[0]["end_slot"]) + 1 in held


def test_with_three_in_flight_and_three_idle_neighbours_nearly_all_are_answered(
    up, probe, start_node
):
    cameras_and_detectors(probe, start_node, [2], {"frames": 30})
    found = detections(probe, 2)
    run = up(**RUN | {"vehicles": 4}, **stream(cycles=3e8, rate=10, in_flight=3), slots=3090 + 400)
    assert finish(probe, run)["streams"]["detect"]["answered"] == len(found) >= 29
    assert numbers(found) == sorted(set(numbers(found)))
    assert len({row["hosts"] for row in tasks(fate="answered")}) >= 3


@pytest.mark.parametrize(("camera", "detector"), [("latched", "first"), ("after", "equal")])
def test_each_vehicle_s_node_has_its_own_camera_info_and_state_wherever_it_is_computed(
    up, probe, start_node, camera, detector
):
    for k in range(3):
        options = {"info": camera, "focal_length": 100.0 + k, "reliable": bool(k)}
        cameras_and_detectors(
            probe, start_node, [k], options, {"info": detector, "silent_every": 4}
        )
    found = [detections(probe, k) for k in range(3)]
    settings = stream(inputs=f"{IMAGE},{INFO}", cycles=2e7, rate=10, timeout=1)
    summary = finish(probe, up(**RUN, **settings, placement="random", slots=890))
    for k, own in enumerate(found):
        probe.wait_until(lambda own=own: len(own) == 6, "the last detections")
        places = [each.poses[0].position for each in own]
        assert [(each.y, each.z) for each in places] == [(n, 100 + k) for n in (2, 3, 4, 6, 7, 8)]
    assert [summary["streams"]["detect"][key] for key in ("answered", "silent")] == [18, 6]
    assert not Summary.from_dict(summary).warnings
    assert any(row["hosts"] != f"vehicle_{row['vehicle']}" for row in tasks())
    assert min(int(row["bits"]) for row in tasks()) > 8 * (1000 + 300)  # camera_info counts too


def test_several_streams_run_beside_services_in_a_chain_and_without_headers(
    up, probe, serve, start_node
):
    serve("vehicle_1")
    cameras_and_detectors(probe, start_node, [2], detector={"own_stamps": True})
    node = probe.node
    counts = node.create_publisher(String, "/vehicle_2/count/text", 10)
    shouts = node.create_publisher(String, "/vehicle_2/shout/loud", 10)
    count = lambda found: counts.publish(String(data=f"frame {found.header.frame_id}"))  # noqa: E731
    node.create_subscription(PoseArray, "/vehicle_2/count/detections", count, 10)
    shout = lambda text: shouts.publish(String(data=text.data.upper()))  # noqa: E731
    node.create_subscription(String, "/vehicle_2/shout/text", shout, 10)
    text, loud = "text:std_msgs/msg/String", "loud:std_msgs/msg/String"
    settings = stream(cycles=2e7, rate=10) | stream(
        "count", inputs=DETECTIONS, outputs=text, cycles=1e7
    )
    settings |= stream("shout", inputs=text, outputs=loud, cycles=5e6)
    heard = probe.collect(String, "/vehicle_2/loud", reliable=True)
    run = up(**RUN, **settings, services=SERVICES, service_cycles=2e6, real_time_factor=0.5)
    probe.wait_for_offers("vehicle_1")
    request = request_for("load_map", 5000)
    assert probe.call(TYPES["load_map"], "/vehicle_2/offload/load_map", request) == response_to(
        "load_map", request
    )
    probe.wait_until(lambda: len(heard) >= 6, "the chain's outputs")
    run.interrupt()
    summary = run.wait(130)
    assert [each.data for each in heard[:6]] == [f"FRAME {k:06}" for k in range(6)]
    assert [row["id"] for row in tasks(service="load_map")] == ["1"]
    for first, second in ("detect", "count"), ("count", "shout"):
        ends = [int(row["end_slot"]) + 1 for row in tasks(service=first)[:5]]
        assert [int(row["arrival_slot"]) for row in tasks(service=second)[:5]] == ends
    assert_ledger_is_exact(summary)


def test_beside_a_simulator_the_run_waits_for_frames_that_come_after_its_clock(
    up, probe, start_node
):
    start_node("detector", "/vehicle_0/detect")
    node, start, found = probe.node, 100_000 * MS, detections(probe, 0)
    clock, images = (
        node.create_publisher(Clock, "/clock", 10),
        node.create_publisher(Image, "/vehicle_0/image", 10),
    )
    odometry, progress = (
        node.create_publisher(Odometry, "/car1/odom", 10),
        probe.collect(msg.Progress, "/progress"),
    )
    following = {"mobility": "odometry", "odometry_topic": "/car{number}/odom", "vehicles": 1}
    run = up(**RUN | following, **stream(cycles=5e7, rate=10, timeout=AMPLE))
    probe.wait_for_offers("vehicle_0", 1)
    probe.wait_until(images.get_subscription_count, "the subscription")
    beats = probe.collect(msg.Heartbeat, "/heartbeat")

    def show(now):
        place = Odometry()
        place.header.stamp = to_time(now)
        clock.publish(Clock(clock=to_time(now)))
        odometry.publish(place)

    probe.wait_until(lambda: show(start) or progress, "the run's start")
    for k in range(1, 4):

        def waits_for_it(k=k):
            show(start + (100 * k + 80) * MS)
            waiting = (beat for beat in beats[-8:] if "/vehicle_0/image" in beat.waiting_for)
            return any(beat.last_outcome[0].slot == 100 * k - 1 for beat in waiting)

        probe.wait_until(waits_for_it, "the run to wait")
        frame = Image()
        frame.header.stamp, frame.header.frame_id = to_time(start + 100 * k * MS), str(k)
        images.publish(frame)
        probe.wait_until(lambda k=k: len(found) == k, "its detections")
    probe.wait_until(lambda: len(tasks()) == 3, "the monitor")
    run.interrupt()
    assert run.wait(130)["streams"]["detect"]["late"] == 0
    assert [(row["arrival_slot"], row["latency"]) for row in tasks()] == [
        (f"{k}00", "0.05") for k in (1, 2, 3)
    ]
    assert from_time(found[-1].header.stamp) == start + 300 * MS


@pytest.fixture
def small_shared_memory():
    """A prefix that runs a command with Docker's 64 MB of /dev/shm. It needs root."""
    mount = "mount -t tmpfs -o size=64m shm /dev/shm && echo mounted && exec cat"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", mount], **pipes) as holder:
        if not holder.stdout.readline():
            pytest.skip("mounting a small /dev/shm needs root")
        yield ["nsenter", f"--target={holder.pid}", "--mount", f"--wd={Path.cwd()}"]


@pytest.mark.parametrize("composed", [True, False])
def test_best_effort_full_frames_fit_docker_s_shared_memory(
    small_shared_memory, up, start_node, composed
):
    profile = subprocess.run(
        [*PLATOON, "profile"], capture_output=True, text=True, check=True
    ).stdout
    for k in range(3):
        place = {"prefix": small_shared_memory}
        start_node(
            "camera",
            f"/vehicle_{k}",
            {"FASTRTPS_DEFAULT_PROFILES_FILE": profile},
            size=FULL_HD,
            reliable=False,
            **place,
        )
        start_node("detector", f"/vehicle_{k}/detect", **place)
    settings = RUN | {"composed": composed} | stream(cycles=5e7, rate=10, timeout=AMPLE)
    run = up(prefix=small_shared_memory, **settings, placement="local", slots=690)
    assert not Summary.from_dict(run.wait()).warnings
    assert "Failed to create segment" not in run.log
    assert {(row["latency"], row["fate"]) for row in tasks()} == {("0.05", "answered")}
    assert {row["vehicle"] for row in tasks()} == {"0", "1", "2"}
    assert not re.search("WARN|Error", run.log)


def test_the_example_finds_its_cone_sooner_than_the_vehicle_alone_could(domain, monkeypatch):
    pytest.importorskip("cv2")
    monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
    command = [PLATOON[0], "-m", "platoon_examples.stream", "slots:=2000", "output:=run"]
    example = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert (example.returncode, "Traceback" in example.stderr) == (0, False), example.stderr
    ahead = [float(each) for each in re.findall(r"a cone (\S+) m ahead", example.stderr)]
    assert 27 < ahead[0] < 33
    assert ahead[-1] < ahead[0]
    assert len(tasks(fate="answered")) >= 18
    assert all(0.05 < float(row["latency"]) < 0.1 for row in tasks(fate="answered"))
