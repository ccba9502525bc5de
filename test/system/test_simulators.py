"""Beside a simulator, which the test's own node plays over real topics."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from platoon_msgs import msg
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rosgraph_msgs.msg import Clock

from graph import FAIR_SHARE, PATIENCE, assert_ledger_is_exact
from platoon_ros.wire import from_time, to_time

FOLLOW = {"mobility": "odometry", "odometry_topic": "/car{number}/odom", "vehicles": 3, "slots": 0}
FOLLOW |= {"composed": True, "policy": "local"}
MS = 10**6


class Simulator:
    """Three cars at 20 m/s, 30 m apart. It runs while the probe waits."""

    def __init__(self, node, start=100_000 * MS, clocks=(0,), own_frames=False):
        """`clocks` has the delay of each copy of the clock."""
        self.now, self.step, self._start, self._own_frames = start, 10 * MS, start, own_frames
        self.frame = "car{number}/odom" if own_frames else "map"
        publisher = lambda kind, topic: node.create_publisher(kind, topic, qos_profile_sensor_data)  # noqa: E731
        self._clocks = [(publisher(Clock, "/clock"), delay) for delay in clocks]
        self._cars = [publisher(Odometry, f"/car{n}/odom") for n in (1, 2, 3)]
        node.create_timer(0.02, self._tick)

    def _tick(self):
        self.now += self.step
        for clock, delay in self._clocks:
            clock.publish(Clock(clock=to_time(self.now - delay)))
        for rank, car in enumerate(self._cars):
            odometry = Odometry()
            odometry.header.stamp = to_time(self.now)
            odometry.header.frame_id = self.frame.format(number=rank + 1)
            driven = 20 * (self.now - self._start) / 1e9
            odometry.pose.pose.position.x = driven - (0 if self._own_frames else 30 * rank)
            car.publish(odometry)


def latest_places(probe, motions):
    """Where the cars start a motion, from the leader, and how far each goes in it."""
    probe.wait_for_slot(200)
    probe.wait_until(lambda: motions, "a motion")
    start, end = (np.reshape(place, (3, 2)) for place in (motions[-1].start, motions[-1].end))
    return start, end - start


def test_odometry_and_a_clock_drive_the_graph_through_a_pause_and_a_reset(up, probe):
    simulator, motions = Simulator(probe.node), probe.collect(msg.Motion, "/motion")
    run = up(**FOLLOW | {"policy": "noma"})
    start, moved = latest_places(probe, motions)
    assert -np.diff(start[:, 0]) == pytest.approx([30, 30])
    assert moved[:, 0] == pytest.approx([0.2] * 3)
    assert probe.node.count_publishers("/clock") == 1

    simulator.step = 0
    blame = r"waiting for mobility \(which waits for the simulator's clock on /clock.* slot [1-9]"
    probe.wait_for_log(run, blame)
    simulator.now, simulator.step = 1000 * MS, 10 * MS
    probe.wait_for_log(run, "the clock jumped back")
    probe.wait_until(lambda: motions[-1].start[0] < -1000, "the run to follow it")
    run.interrupt()
    summary = run.wait(130)
    assert_ledger_is_exact(summary)
    assert summary["abandoned_bits"] == 0
    assert "waiting for channel" not in run.log


def test_cars_in_one_place_are_refused_with_the_settings_that_part_them(up, probe):
    Simulator(probe.node, own_frames=True)
    run = up(**FOLLOW)
    probe.wait_for_log(run, "in one place.*spawn_x, spawn_y and spawn_yaw")
    run.wait(2)


def test_spawn_poses_place_odometry_that_starts_at_zero(up, probe):
    Simulator(probe.node, own_frames=True)
    motions = probe.collect(msg.Motion, "/motion")
    up(**FOLLOW, spawn_x="7", spawn_y="1000,500,0", spawn_yaw="90 deg")
    start, moved = latest_places(probe, motions)
    assert start[:, 0] == pytest.approx([7] * 3)
    assert -np.diff(start[:, 1]) == pytest.approx([500, 500])
    assert moved == pytest.approx(np.array([[0, 0.2]] * 3), abs=1e-6)


def test_each_cars_own_tf_places_it_in_a_map_on_another_branch(up, probe):
    tf = pytest.importorskip("tf2_msgs.msg")
    Simulator(probe.node, own_frames=True).frame = "odom"
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    links = {f"/car{n}": ("odom", 500.0 * n) for n in (1, 2, 3)} | {"": ("map", 100.0)}
    for namespace, (child, north) in links.items():
        link = TransformStamped(child_frame_id=child)
        link.header.frame_id, link.transform.translation.y = "world", north
        static = probe.node.create_publisher(tf.TFMessage, f"{namespace}/tf_static", latched)
        static.publish(tf.TFMessage(transforms=[link]))
    motions = probe.collect(msg.Motion, "/motion")
    up(**FOLLOW)
    assert latest_places(probe, motions)[0][:, 1] == pytest.approx([400, 900, 1400])


def test_tf_places_odometry_and_has_our_frames(up, probe):
    tf = pytest.importorskip("tf2_msgs.msg")
    Simulator(probe.node, own_frames=True)
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    transforms = [TransformStamped(child_frame_id=f"car{n}/odom") for n in (1, 2, 3)]
    for rank, each in enumerate(transforms):
        each.header.frame_id, each.transform.translation.y = "map", 500.0 * rank
    static = probe.node.create_publisher(tf.TFMessage, "/tf_static", latched)
    static.publish(tf.TFMessage(transforms=transforms))
    motions, frames = probe.collect(msg.Motion, "/motion"), probe.collect(tf.TFMessage, "/tf")
    run = up(**FOLLOW)
    assert latest_places(probe, motions)[0][:, 1] == pytest.approx([0, 500, 1000])
    last = probe.wait_until(lambda: frames, "our frames")[-1].transforms[2]
    assert (last.header.frame_id, last.child_frame_id) == ("map", "vehicle_2")
    assert last.transform.translation.y == pytest.approx(1000)
    assert last.header.stamp.sec >= 100
    assert "WARN" not in run.log


@pytest.mark.parametrize(
    ("clocks", "said"), [((), "the stamps give the time"), ((0, 80 * MS), "/clock is doubled")]
)
def test_a_missing_or_doubled_clock_is_named_and_the_run_goes_on(up, probe, clocks, said):
    Simulator(probe.node, start=1_800_000_000_000 * MS, clocks=clocks)
    motions = probe.collect(msg.Motion, "/motion")
    run = up(**FOLLOW)
    start, moved = latest_places(probe, motions)
    assert -np.diff(start[:, 0]) == pytest.approx([30, 30])
    assert moved[:, 0] == pytest.approx([0.2] * 3)
    assert run.log.count(said) == 1
    assert "jumped" not in run.log


def test_our_clock_gives_way_to_a_simulator_s(up, probe):
    Simulator(probe.node)
    run = up(vehicles=2, slots=0, policy="local", composed=True, real_time_factor=0.5)
    probe.wait_for_log(run, "/probe publishes /clock, so we do not.*mobility:=odometry")
    probe.wait_until(lambda: probe.node.count_publishers("/clock") == 1, "one clock")
    probe.wait_for_slot(200)


def test_a_run_that_lags_says_so_and_stamped_tasks_keep_their_slots(up, probe):
    simulator = Simulator(probe.node)
    origins, reports = (
        probe.collect(Clock, "/origin"),
        probe.collect(DiagnosticArray, "/diagnostics"),
    )
    done = probe.collect(msg.TaskDone, "/task_done", reliable=True)
    sender = probe.node.create_publisher(msg.Task, "/vehicle_1/task", 10)
    run = up(**FOLLOW, arrival_rate=0, real_time_factor=0.02)
    probe.wait_for_log(run, "s behind the simulator")

    def warns():
        last = reports[-1].status[-1] if reports else DiagnosticStatus()
        return (last.name, last.level) == ("platoon: simulator", DiagnosticStatus.WARN)

    probe.wait_until(lambda: warns() and origins and sender.get_subscription_count(), "the lag")
    stamps = [simulator.now + 500 * MS * count for count in range(3)]
    for label, stamp in enumerate(stamps, 1):
        sender.publish(msg.Task(id=label, bits=1000, stamp=to_time(stamp)))
    assert probe.set_parameter("real_time_factor", 0).successful
    probe.wait_until(lambda: len(done) == 3, "the tasks")
    origin = from_time(origins[-1].clock)
    assert [task.arrival_slot for task in done] == [(stamp - origin) // MS for stamp in stamps]


@pytest.mark.parametrize("pace", [{"composed": True}, {"real_time_factor": 0.4}])
def test_the_highway_example_s_tasks_join_500_slots_apart(up, domain, pace):
    run = up(mobility="odometry", vehicles=3, slots=0, arrival_rate=0, **pace)
    example = Path(__file__).parents[2] / "examples/highway_bridge.py"
    printed = subprocess.check_output(
        [sys.executable, example],
        env={**os.environ, "ROS_DOMAIN_ID": str(domain)},
        text=True,
        timeout=PATIENCE,
        **FAIR_SHARE,
    )
    assert [int(slot) for slot in re.findall(r"at slot (\d+)", printed)] == [*range(0, 3000, 500)]
    run.interrupt()
    assert run.wait(130)["transmissions"] > 0
    assert "WARN" not in run.log
