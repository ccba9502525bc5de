"""A simulator's time and frames, without ROS."""

import dataclasses
import logging
from contextlib import nullcontext

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mobility_node.following import Following
from mobility_node.frames import Frames, Point, own_namespaces
from mobility_node.simulator_time import SimulatorTime
from mobility_node.track import KEPT_SAMPLES
from platoon import Scenario
from platoon_core.support.errors import InputError

MS = 10**6
ODOMETRY = Scenario(mobility="odometry", vehicles=2, slots=0)


def drive(platoon, times, clock=True):
    for time in times:
        if clock:
            platoon.hear_clock(time, 0.0)
        for vehicle in range(2):
            platoon.hear_odometry(
                vehicle, time, Point("map", (time / 1e8 - 30 * vehicle, 0, 0)), 0.0
            )


def test_a_chain_of_transforms_agrees_with_scipy():
    random = np.random.default_rng(0)
    frames, place = Frames(ODOMETRY), random.normal(size=3)
    expected = place
    for child, parent in (("odom", "/site"), ("/site", "map"), ("map", "earth")):
        shift, turn = random.normal(size=3), Rotation.from_quat(random.normal(size=4))
        frames.learn(parent, child, tuple(shift), tuple(turn.as_quat()))
        expected = expected if child == "map" else turn.apply(expected) + shift
    placed = frames.place(0, Point("/odom", tuple(place)))
    assert (placed.frame, placed.place) == ("map", pytest.approx(expected))


@pytest.mark.parametrize("start", ["odom", "world", "site"])
def test_the_worlds_frame_may_be_on_another_branch(start):
    random, frames = np.random.default_rng(1), Frames(ODOMETRY)
    poses = {"world": np.eye(4)}
    for parent, child in (("world", "odom"), ("world", "site"), ("site", "map")):
        shift, turn = random.normal(size=3), Rotation.from_quat(random.normal(size=4))
        frames.learn(parent, child, tuple(shift), tuple(turn.as_quat()))
        poses[child] = poses[parent] @ np.block([[turn.as_matrix(), shift[:, None]], [0, 0, 0, 1]])
    expected = np.linalg.solve(poses["map"], poses[start] @ (1, 2, 3, 1))[:3]
    placed = frames.place(0, Point(start, (1, 2, 3)))
    assert (placed.frame, placed.place) == ("map", pytest.approx(expected))
    assert frames.place(0, Point("elsewhere", (1, 2, 3)))[:2] == ("elsewhere", (1, 2, 3))


def in_frames_named_odom(scenario=ODOMETRY, frame="odom"):
    platoon = Following(scenario, logging.getLogger())
    for time in (0, 10 * MS):
        platoon.hear_clock(time, 0.0)
        for vehicle in range(2):
            platoon.hear_odometry(
                vehicle, time, Point(frame.format(vehicle), (5 * vehicle, 0, 0)), 0.0
            )
    return platoon


def test_each_vehicles_own_tf_is_awaited_though_their_frames_have_one_name():
    platoon = in_frames_named_odom()
    platoon.frames.learn("map", "site", (0, 7, 0), (0, 0, 0, 1))
    for vehicle in range(2):
        assert not platoon.covers(0, 0.01, wall_time=0.1)
        platoon.frames.learn("site", "odom", (-40 * vehicle, 0, 0), (0, 0, 0, 1), vehicle)
    assert platoon.covers(0, 0.01, wall_time=0.1)
    assert platoon.at(0).position.tolist() == [[0, 7, 0], [-35, 7, 0]]


@pytest.mark.parametrize("frame", ["odom", "car{}/odom"])
def test_frames_that_may_be_each_car_s_own_are_refused_until_confirmed(frame):
    platoon, first = in_frames_named_odom(frame=frame), frame.format(0)
    assert not platoon.covers(0, 0.01, wall_time=0)  # tf may yet come
    with pytest.raises(InputError, match=f"needs spawn_x.* give world_frame:={first}$"):
        platoon.covers(0, 0.01, wall_time=3)
    confirmed = in_frames_named_odom(dataclasses.replace(ODOMETRY, world_frame=first), frame)
    assert confirmed.covers(0, 0.01, wall_time=0)
    assert confirmed.at(0).position[:, 0].tolist() == [0, 5]


@pytest.mark.parametrize(
    ("topics", "own"),
    [
        (["/robot1/odom", "/robot2/odom"], [["/robot1"], ["/robot2"]]),
        (["/sim/a/ekf/odom", "/sim/b/odom"], [["/sim/a", "/sim/a/ekf"], ["/sim/b"]]),
        (["/odom_1", "/odom_2"], [[], []]),
        (["/lane/car/odom"], [["/lane/car"]]),
    ],
)
def test_a_vehicles_own_tf_is_in_the_namespace_of_its_odometry(topics, own):
    assert own_namespaces(topics, "/lane") == own


def test_transforms_that_come_after_the_odometry_still_place_its_first_samples():
    platoon = Following(ODOMETRY, logging.getLogger())
    for time in (0, 10 * MS):
        platoon.hear_clock(time, 0.0)
        for vehicle in range(2):
            platoon.hear_odometry(vehicle, time, Point(f"odom{vehicle}", (0, 0, 0)), 0.0)
    assert not platoon.covers(0, 0.01, wall_time=0.0)
    for vehicle in range(2):
        platoon.frames.learn("map", f"odom{vehicle}", (-40 * vehicle, 0, 3 * vehicle), (0, 0, 0, 1))
    assert platoon.covers(0, 0.01, wall_time=0.1)
    assert platoon.at(0).position.tolist() == [[0, 0, 0], [-40, 0, 3]]


def test_a_run_that_waits_has_reached_the_simulator_whatever_its_step():
    platoon, step = Following(ODOMETRY, logging.getLogger()), 10**9 // 15
    drive(platoon, [5 * step, 6 * step])
    assert platoon.covers(0.05, 0.06, 0.0)
    platoon.origin = 5 * step
    assert platoon.reached(0.02, waits_for=None) == 5 * step + 20 * MS
    assert not platoon.covers(0.06, 0.07, 0.0)
    assert platoon.reached(0.06, waits_for=0.07) == 6 * step


def test_a_step_longer_than_max_gap_is_no_gap():
    platoon = Following(ODOMETRY, logging.getLogger())
    drive(platoon, [0])
    platoon.hear_clock(5000 * MS, 0.0)
    assert not platoon.covers(0, 0.01, 0.0)  # its odometry is on its way
    drive(platoon, [5000 * MS])
    assert platoon.covers(0, 0.01, 0.0)
    assert platoon.at(3).position[:, 0] == pytest.approx([30, 0])


def test_a_silent_vehicle_leaves_the_platoon_and_does_not_hold_up_a_waiting_simulator():
    platoon = Following(ODOMETRY, logging.getLogger())
    drive(platoon, [0, 100 * MS])
    assert platoon.covers(0, 0.01, 0.0)
    platoon.hear_clock(200 * MS, 0.0)
    for wall_time, reached in ((0.5, 100), (1.5, 200)):
        assert not platoon.covers(0.1, 0.11, wall_time)
        assert platoon.reached(0.1, waits_for=0.11) == reached * MS
    for time in range(400, 5000, 100):
        platoon.hear_clock(time * MS, 2.0)
        assert platoon.covers(time / 1e3 - 0.01, time / 1e3, 2.0)  # with no further wait
    drive(platoon, [5000 * MS])
    assert [platoon.at(time).present for time in (2, 3, 5)] == [[True] * 2, [False] * 2, [True] * 2]


@pytest.mark.parametrize("step", [2, 8, 20, 50, 130])
def test_a_lock_step_neither_stalls_nor_runs_ahead_of_odometry_that_is_due(step):
    platoon, slot = Following(ODOMETRY, logging.getLogger()), 0
    drive(platoon, [0, 20 * MS])

    def reached():
        nonlocal slot
        while platoon.covers(slot / 1e3, (slot + 10) / 1e3, wall_time=0.0):
            slot += 10
            assert platoon.at(slot / 1e3).position[0, 0] == pytest.approx(slot / 100)
        return platoon.reached(slot / 1e3, waits_for=(slot + 10) / 1e3) // MS

    for now in range(20 + step, 1000, step):
        for tick in range(now - step + 2, now + 1, 2):
            platoon.hear_clock(tick * MS, 0.0)
        if due := [time * MS for time in range(now - step + 1, now + 1) if time % 20 == 0]:
            assert reached() < now
            drive(platoon, due, clock=False)
        assert reached() == now


def test_odometry_from_before_a_reset_that_comes_after_it_is_dropped():
    platoon = Following(ODOMETRY, logging.getLogger())
    drive(platoon, [9000 * MS, 9010 * MS])
    assert platoon.covers(0, 0.01, 0.0)
    platoon.hear_clock(0, 0.0)
    drive(platoon, [9020 * MS], clock=False)
    drive(platoon, [20 * MS, 40 * MS])
    assert platoon.covers(0.01, 0.02, 0.0)
    assert platoon.at(0.01).position[0, 0] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("frame", "heard", "refused"),
    [
        ("odom", (0, 0), False),
        ("odom", (9, 4), False),
        ("odom", (36, 0), True),
        ("car{}/odom", (36, 0), False),
        ("car{}/odom", (30, 0), True),
        ("map", (5, 90), True),
    ],
)
def test_spawn_poses_are_refused_if_the_odometry_seems_to_hold_them(frame, heard, refused):
    platoon = Following(dataclasses.replace(ODOMETRY, spawn_x=(30, 0)), logging.getLogger())
    platoon.hear_clock(0, 0.0)
    for vehicle, x in enumerate(heard):
        platoon.hear_odometry(vehicle, 0, Point(frame.format(vehicle), (x, 0, 0)), 0.0)
    with pytest.raises(InputError, match="Leave those out") if refused else nullcontext():
        for wall_time in (0.0, 3.0):
            platoon.covers(0, 0.01, wall_time)
    assert (platoon.origin is None) == refused


def test_two_sources_with_the_same_frames_are_refused_once_they_keep_taking_turns():
    platoon = Following(ODOMETRY, logging.getLogger())
    for tick in range(6):
        platoon.hear_odometry(0, (tick + 1) * 10 * MS, Point("map", (tick % 2 * 60, 0, 0)), 0.0)
    with pytest.raises(InputError, match=r"vehicle_0/odom has two sources.* by 60\.0 m"):
        platoon.hear_odometry(0, 70 * MS, Point("map", (0, 0, 0)), 0.0)


def test_a_car_that_is_moved_to_and_fro_by_hand_is_not_taken_for_two_sources():
    platoon = Following(ODOMETRY, logging.getLogger())
    for tick in range(1, 2001):
        platoon.hear_odometry(0, tick * 10 * MS, Point("map", (tick // 200 % 2 * 60, 0, 0)), 0.0)
    assert platoon.time.now == 20_000 * MS


def test_a_noisy_receiver_is_not_taken_for_two_sources():
    platoon, random = Following(ODOMETRY, logging.getLogger()), np.random.default_rng(0)
    for tick, place in enumerate(random.normal(scale=5, size=(5000, 3)), 1):
        platoon.hear_odometry(0, tick * 10 * MS, Point("map", tuple(place)), 0.0)
    assert platoon.time.now == 50_000 * MS


def test_a_run_too_far_behind_skips_to_the_present(caplog):
    platoon = Following(ODOMETRY, logging.getLogger())
    drive(platoon, [0, 10 * MS])
    assert platoon.covers(0, 0.01, 0.0)
    drive(platoon, range(20 * MS, (KEPT_SAMPLES + 101) * 10 * MS, 10 * MS))
    platoon.covers(0.01, 0.02, 0.0)
    assert platoon.at(0.01).position[0, 0] == pytest.approx(610)
    assert "skipping 61.0 s" in caplog.text


def test_stamps_that_go_back_are_one_jump(caplog):
    platoon = Following(ODOMETRY, logging.getLogger())
    drive(platoon, [9000 * MS, 9010 * MS], clock=False)
    assert not platoon.covers(0, 0.01, wall_time=0.0)  # a clock may yet come
    assert platoon.covers(0, 0.01, wall_time=3.0)
    drive(platoon, [1000 * MS, 1010 * MS], clock=False)
    assert platoon.covers(0.01, 0.02, wall_time=3.0)
    assert platoon.at(0.01).position[:, 0] == pytest.approx([10, -20])
    assert caplog.text.count("jumped back from 9.010 s to 1.000 s") == 1


def test_a_late_copy_from_one_publisher_is_found_out_and_a_reset_still_heard():
    time, jumps = SimulatorTime(max_gap=2), 0
    for tick in range(100, 200):
        for delay in (0, 80):
            jumps += time.hear_clock((10 * tick - delay) * MS, tick / 100)
    assert (jumps, time.doubled, time.now) == (1, True, 1990 * MS)
    assert [time.hear_clock(0, wall_time) for wall_time in (2.1, 3.1)] == [False, True]
