"""Streams that are set up wrongly; and hosts, nodes and cameras that fail."""

import array
import re

import pytest
from geometry_msgs.msg import PoseArray
from platoon_msgs import msg
from sensor_msgs.msg import CompressedImage, Image

from graph import assert_ledger_is_exact
from platoon_core.messages import Stage
from platoon_core.results.summary import Summary
from platoon_core.settings.groups.services import MAX_PAYLOAD_BYTES
from stream_runs import RUN, detections, finish, numbers, tasks
from topic_nodes import stream


def stop(run):
    run.interrupt()
    summary = run.wait(130)
    assert_ledger_is_exact(summary)
    return summary["streams"]["detect"], str(Summary.from_dict(summary))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"inputs": "image:nosuch_msgs/msg/Image"}, "detect.inputs: nosuch_msgs/msg/Image is not"),
        ({"outputs": "a:geometry_msgs/msg/PoseAray"}, "detect.outputs: .*type PoseAray.*PoseArray"),
        ({"in_flight": "many"}, "stream.detect.in_flight: "),
    ],
)
def test_a_bad_type_or_setting_is_refused_before_any_node_starts(up, settings, said):
    run = up(**stream(**settings))
    run.wait(2)
    assert re.search(said, run.log)
    assert "started" not in run.log


def test_a_stream_without_inputs_names_the_nearest_topic_and_fails(up, probe):
    probe.node.create_publisher(Image, "/vehicle_1/camera/image_raw", 1)
    probe.node.create_publisher(CompressedImage, "/vehicle_1/scan", 1)
    scans = stream("scan", inputs="scan:sensor_msgs/msg/LaserScan", outputs="a:std_msgs/msg/Bool")
    run = up(**RUN, **stream(), **scans, slots=100)
    assert (
        finish(probe, run, 3)["error"]
        == "no input of detect was answered; no input of scan was answered"
    )
    assert re.search(
        "nothing has come on /vehicle_0/image to /vehicle_2/image.* the nearest is "
        "/vehicle_1/camera/image_raw.* -r /vehicle_1/camera/image_raw:=/vehicle_1/image",
        run.log,
    )
    assert "is /vehicle_1/scan, but that is a sensor_msgs/msg/CompressedImage" in run.log


def test_so_does_one_whose_node_is_in_the_wrong_place_or_has_another_output(up, probe, start_node):
    start_node("detector", "/vehicle_2/detekt")
    probe.node.create_subscription(Image, "/vehicle_1/detect/image", lambda _: None, 1)
    probe.node.create_publisher(PoseArray, "/vehicle_1/detect/poses", 1)
    for k in (1, 2):
        start_node("camera", f"/vehicle_{k}")
    run = up(**RUN, **stream(rate=10), slots=500)
    figures = finish(probe, run, 3)["streams"]["detect"]
    assert figures["abandoned"] > figures["answered"] == 0
    assert (
        "subscribes to /vehicle_2/detect/image; the nearest is /vehicle_2/detekt/image" in run.log
    )
    assert "-r __ns:=/vehicle_2/detect" in run.log
    assert re.search("publishes /vehicle_1/detect/detections.* is /vehicle_1/detect/poses", run.log)


@pytest.mark.parametrize("role", ["vehicle_1", "scheduler", "channel"])
def test_a_host_that_dies_costs_a_retry_and_a_restart_costs_nothing(up, probe, start_node, role):
    start_node("detector", "/vehicle_0/detect")
    start_node("camera", "/vehicle_0", rate=2)
    found, beats = detections(probe, 0), probe.collect(msg.Heartbeat, "/heartbeat")
    settings = stream(cycles=2e8, rate=2, stateful=True) | {"max_frequency": "1e8,1e9,9e8"}
    run = up(**RUN | {"composed": False}, **settings, vehicle_timeout=1, real_time_factor=0.25)

    def is_computing_the_second():
        rows = beats[-1].last_pieces if beats else msg.Pieces()
        return [*zip(rows.id, rows.host, rows.stage, strict=True)] == [(2, 1, Stage.COMPUTING)]

    probe.wait_until(is_computing_the_second, "the second frame to be on its host")
    run.node(role).kill()
    probe.wait_until(lambda: len(found) >= 3 and len(tasks()) >= 3, "the third frame's detections")
    figures, _ = stop(run)
    assert numbers(found)[:3] == [0, 1, 2]
    assert [each.poses[0].position.y for each in found[:3]] == [1, 2, 3]  # it saw none twice
    assert figures["retries"] == figures["hand_overs"] == (role == "vehicle_1")


@pytest.mark.parametrize("reliable", [True, False])
def test_a_node_that_crashes_and_comes_back_costs_only_its_frames(up, probe, start_node, reliable):
    first = start_node("detector", "/vehicle_0/detect", crash_at=4, reliable=reliable)
    start_node("camera", "/vehicle_0")
    found = detections(probe, 0)
    run = up(**RUN, **stream(cycles=2e7, rate=10, timeout=1), real_time_factor=1)
    probe.wait_until(lambda: first.poll() is not None, "the crash")
    probe.wait_until(lambda: len(tasks()) >= 5, "a frame after the crash")
    start_node("detector", "/vehicle_0/detect", reliable=reliable)
    probe.wait_until(lambda: len(found) >= 10, "the new node's detections")
    figures, text = stop(run)
    back = numbers(found)[3]
    assert numbers(found)[:10] == [0, 1, 2, *range(back, back + 7)]
    assert figures["abandoned"] + figures["silent"] == back - 3
    assert figures["doubtful"] == figures["silent"]
    assert ("inputs were abandoned" if reliable else "may never have got them") in text


def test_a_vehicle_that_is_killed_takes_up_its_own_stream_again(up, probe, start_node):
    start_node("detector", "/vehicle_0/detect")
    start_node("camera", "/vehicle_0")
    found = detections(probe, 0)
    settings = RUN | {"composed": False, "vehicles": 2} | stream(cycles=2e7, rate=10)
    run = up(**settings, vehicle_timeout=1)
    probe.wait_until(lambda: len(found) >= 2, "the first detections")
    run.node("vehicle_0").kill()
    probe.wait_for_log(run, "(?s)restarting it.*found the node")
    before = len(found)
    probe.wait_until(lambda: len(found) >= before + 4, "more detections")
    figures, _ = stop(run)
    assert numbers(found) == sorted(set(numbers(found)))
    assert figures["max_latency_seconds"] < 0.025


def test_a_slow_node_changes_nothing_until_its_timeout_which_is_then_warned_of(
    up, probe, start_node
):
    for k, seconds in (0, 0.3), (1, 1.5):
        start_node("detector", f"/vehicle_{k}/detect", seconds=seconds)
        start_node("camera", f"/vehicle_{k}")
    found = detections(probe, 1)
    run = up(**RUN, **stream(cycles=2e7, rate=10, timeout=1), placement="local", slots=490)
    summary = finish(probe, run)
    assert {(row["latency"], row["fate"]) for row in tasks(vehicle=0)} == {("0.02", "answered")}
    assert ({row["fate"] for row in tasks(vehicle=1)}, found) == ({"silent"}, [])
    assert "raise stream.detect.timeout, which has then changed" in str(Summary.from_dict(summary))


@pytest.mark.parametrize(
    ("sim_time", "said"),
    [(True, "inputs came after the run had passed their stamps"), (False, "use_sim_time:=true")],
)
def test_a_camera_that_the_run_cannot_wait_for_is_warned_of(up, probe, start_node, sim_time, said):
    start_node("detector", "/vehicle_0/detect")
    start_node("camera", "/vehicle_0", sim_time=sim_time)
    run = up(**RUN, **stream(cycles=2e7), real_time_factor=0.3, slots=900)
    (warning,) = Summary.from_dict(finish(probe, run)).warnings
    assert said in warning


def test_the_run_goes_on_without_a_camera_that_has_stopped(up, probe, start_node):
    start_node("detector", "/vehicle_0/detect")
    start_node("camera", "/vehicle_0", frames=3)
    run = up(**RUN, **stream(cycles=2e7, rate=10), slots=3000)
    summary = finish(probe, run)
    (warning,) = summary["warnings"]
    assert "so the run goes on without" in warning
    assert summary["streams"]["detect"]["answered"] == 3
    assert summary["streams"]["detect"]["mean_age_seconds"] < 0.1


def test_oversized_messages_are_refused_by_name_and_a_flood_leaves_its_newest(up, probe):
    node, huge = probe.node, array.array("B", bytes(MAX_PAYLOAD_BYTES))
    images = node.create_publisher(Image, "/vehicle_0/image", 1000)
    masks = node.create_publisher(Image, "/vehicle_0/detect/mask", 1)

    def answer(image):
        masks.publish(Image(width=image.width, data=huge[: image.height]))

    node.create_subscription(Image, "/vehicle_0/detect/image", answer, 1)
    heard = probe.collect(Image, "/vehicle_0/mask", reliable=True)
    counts = probe.collect(msg.StreamCounts, "/vehicle_0/stream_counts")
    settings = stream(outputs="mask:sensor_msgs/msg/Image", cycles=1e7, timeout=60)
    run = up(**RUN, **settings, real_time_factor=0.3)
    probe.wait_for_slot(1)
    probe.wait_for_offers("vehicle_0", 1)
    images.publish(Image(data=huge))
    probe.wait_for_log(run, r"input 1 is refused: it has 33,554,\d+ bytes on image.* 32 MiB")
    images.publish(Image(height=MAX_PAYLOAD_BYTES))
    probe.wait_for_log(run, "input 2 is abandoned: with mask its outputs have .* 32 MiB")
    probe.trigger("pause")
    for width in range(1, 501):
        images.publish(Image(width=width))
    probe.wait_until(lambda: counts and counts[-1].skipped >= 30, "the flood to be thinned")
    probe.trigger("resume")
    probe.wait_until(lambda: heard and heard[-1].width == 500, "the newest one's output")
    widths = [each.width for each in heard]
    assert widths == sorted(set(widths))
    assert len(widths) <= 3
    assert stop(run)[0]["abandoned"] == 2


def test_a_late_output_without_its_input_s_stamp_is_not_taken_for_the_next(up, probe, start_node):
    late = {"seconds": 2.5, "slow_at": 2}
    for k, options in enumerate([late, {"silent_every": 3}]):
        start_node("detector", f"/vehicle_{k}/detect", own_stamps=True, **options)
        start_node("camera", f"/vehicle_{k}")
    found = [detections(probe, k) for k in range(2)]
    run = up(**RUN, **stream(cycles=2e7, rate=10, timeout=1), placement="local", slots=690)
    late_outputs = finish(probe, run)["streams"]["detect"]["late_outputs"]
    assert late_outputs == len(tasks(vehicle=0, fate="silent")) > 0
    for k, own in enumerate(found):
        answered = [int(row["id"]) - 1 for row in tasks(vehicle=k, fate="answered")]
        probe.wait_until(lambda own=own: own and numbers(own)[-1] == 5, "the last detections")
        assert numbers(own) == answered
    assert numbers(found[1]) == [1, 2, 4, 5]


def test_a_camera_that_does_not_keep_to_its_rate_is_named_and_given_up(up, probe, start_node):
    for k, options in enumerate([{"backdated": 0.005}, {"rate": 8}, {"rate": 30}]):
        start_node("detector", f"/vehicle_{k}/detect")
        start_node("camera", f"/vehicle_{k}", **options)
    run = up(**RUN, **stream(cycles=2e7, rate=10), real_time_factor=0.5, slots=2000)
    assert "passed their stamps, by" in str(Summary.from_dict(finish(probe, run)))
    assert re.search("vehicle_0/detect: .* no more, since .* clock has passed its stamp", run.log)
    assert re.search(r"vehicle_1/detect: .* no more, since inputs come at [78].* is 10 Hz", run.log)
    assert re.search(r"vehicle_2/detect: inputs come at [23]\d.* is 10 Hz", run.log)


def test_a_camera_that_waits_for_another_clock_gets_its_remapping(up, probe, start_node):
    start_node("detector", "/lane/vehicle_0/detect")
    start_node("camera", "/lane/vehicle_0")
    run = up(**RUN, **stream(), namespace="lane", slots=100)
    finish(probe, run, 3)
    assert (
        "/lane/vehicle_0/camera waits for a time on /clock; start it with -r /clock:=/lane/clock"
        in run.log
    )
