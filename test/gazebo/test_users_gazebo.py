"""mobility:=odometry, beside a Gazebo that the user starts and bridges."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import real_gazebo
from graph import wait_until
from platoon_core.mobility.gazebo.installation import find_gazebo
from real_gazebo import glider, gz, plugin, request, write_world

FOLLOW = {"mobility": "odometry", "odometry_topic": "/car{number}/odom", "vehicles": 3, "slots": 0}
FOLLOW |= {"composed": True, "policy": "local", "arrival_rate": 0}
PLACES = {"car1": 60, "car2": 30, "car3": 0}
WORLD_POSES = plugin("odometry-publisher", "OdometryPublisher", "")
IN_MAP = plugin("odometry-publisher", "OdometryPublisher", "<odom_frame>map</odom_frame>")
WHEELS = plugin(
    "diff-drive",
    "DiffDrive",
    "<left_joint>rear_left_axle</left_joint><right_joint>rear_right_axle</right_joint>"
    "<wheel_separation>1.6</wheel_separation><wheel_radius>0.33</wheel_radius>",
)


def cars(plugins):
    return [
        f"<include><uri>model://platoon/car.sdf</uri><name>{name}</name>"
        f"<pose>{x} 0 0 0 0 0</pose>{plugins}</include>"
        for name, x in PLACES.items()
    ]


def gliders():
    return [glider(k, x, 20).replace("</model>", f"{IN_MAP}</model>") for k, x in PLACES.items()]


@pytest.fixture
def start(gazebo, domain):
    """Starts a program of the user's, which the fixture `gazebo` ends."""
    real_gazebo.require_bindings("transport")

    def popen(*command, environment=os.environ, **options):
        return subprocess.Popen(
            command, env={**environment, "ROS_DOMAIN_ID": str(domain)}, **options
        )

    return popen


def start_gazebo(start, models, *flags, pace=1):
    world = Path(write_world(models))
    world.write_text(world.read_text().replace("factor>0<", f"factor>{pace}<"))
    start("gz", "sim", "-s", *flags, world, environment=find_gazebo().environment)
    topics = {
        f"/{name}/odom": (f"/model/{name}/odometry", "nav_msgs/msg/Odometry") for name in PLACES
    }
    entries = [
        {"ros_topic_name": ours, "gz_topic_name": theirs, "ros_type_name": kind}
        | {"gz_type_name": f"gz.msgs.{kind.split('/')[-1]}", "direction": "GZ_TO_ROS"}
        for ours, (theirs, kind) in {
            **topics,
            "/clock": ("/clock", "rosgraph_msgs/msg/Clock"),
        }.items()
    ]
    Path("bridge.yaml").write_text(json.dumps(entries))
    bridge = "-m", "platoon_examples.gazebo.bridge", "--ros-args", "-p", "config_file:=bridge.yaml"
    start(sys.executable, *bridge)


def start_stepper(start):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    process = start(
        sys.executable, Path(real_gazebo.__file__).with_name("gazebo_stepper.py"), **pipes
    )

    def call(*words):
        print(json.dumps(words), file=process.stdin, flush=True)
        return json.loads(process.stdout.readline())

    return call


def test_a_lock_step_of_any_length_has_gazebo_s_positions_and_outlasts_a_removed_car(start, up):
    start_gazebo(start, gliders(), pace=0)
    run, stepper = up(**FOLLOW, max_gap=0.2), start_stepper(start)
    stepper("step", 8, 25)
    stepper("step", 50, 8)
    (_, origin), (ours, told) = stepper("origin"), stepper("leader")
    slots, places = np.transpose(ours)
    assert slots[-1] >= 550
    assert places == pytest.approx(np.interp(origin + slots, *np.transpose(told)), abs=1e-9)
    assert "WARN" not in run.log

    assert request("/world/test/remove", "Entity", 'name: "car3", type: MODEL')
    stepper("step", 20, 25)
    run.wait_for_log(r"vehicle 2 has left the platoon at 0\.[78]\d* s.* /car3/odom")
    run.interrupt()
    summary = run.wait(130)
    assert summary["absent_slots"][:2] == [0, 0]
    assert summary["absent_slots"][2] == pytest.approx(300, abs=30)


def test_after_a_reset_times_are_valid_and_a_stamped_task_keeps_its_slot(start, up):
    start_gazebo(start, gliders(), pace=0)
    run, stepper = up(**FOLLOW), start_stepper(start)
    stepper("step", 100, 10)
    stepper("reset")
    stepper("send_task", 500)
    stepper("step", 100, 6)
    slot, time = stepper("origin")
    assert (time, stepper("task_slot")) == (0, slot + 500)
    assert slot == pytest.approx(960, abs=20)
    assert run.log.count("WARN") == run.log.count("the clock jumped back from 1.000 s") == 1


def test_world_poses_refuse_spawn_poses_and_a_composed_run_that_lags_gets_fit_advice(start, up):
    start_gazebo(start, cars(WORLD_POSES), "-r")
    refused = up(**FOLLOW, spawn_x="60,30,0")
    refused.wait(2)
    assert "added the vehicles start at (120.0, 0.0), (60.0, 0.0), (0.0, 0.0) m" in refused.log

    run = up(
        **FOLLOW | {"policy": "noma", "solver": "conic", "arrival_rate": 300},
        world_frame="car1/odom",
    )
    run.wait_for_log(r"behind the simulator.* Slow the simulator")
    assert "composed:=true" not in run.log
    assert "start at (60.0, 0.0), (30.0, 0.0), (0.0, 0.0) m" in run.log


def test_wheel_odometry_of_cars_that_have_moved_is_refused_unless_it_has_spawn_poses(start, up):
    drivers = [
        plugin(
            "triggered-publisher",
            "TriggeredPublisher",
            '<input type="gz.msgs.Odometry" topic="/model/car3/odometry"/>'
            f'<output type="gz.msgs.Twist" topic="/model/{name}/cmd_vel">'
            f"linear {{x: {speed}}}</output>",
        )
        for name, speed in (("car1", 1), ("car2", 0.5))
    ]
    start_gazebo(start, cars(WHEELS + "".join(drivers)), "-r")

    def driven():
        told = gz("topic", "-e", "-n", 1, "--json-output", "-t", "/model/car2/odometry")
        return json.loads(told.splitlines()[0])["pose"]["position"].get("x", 0)

    wait_until(lambda: driven() > 0.2, "the cars to move")
    wrong = up(**FOLLOW | {"slots": 10})
    wrong.wait(2)
    assert "Wheel odometry starts at zero for each car, and needs spawn_x" in wrong.log
    right = up(**FOLLOW | {"slots": 10}, spawn_x="160,30,0")
    right.wait()
    first, second, third = map(float, re.findall(r"\((\S+), 0\.0\)", right.log))
    assert (first - 160, third) == pytest.approx((2 * (second - 30), 0), abs=0.2)
    assert "spawn_x" not in right.log


def test_two_plugins_on_one_topic_are_refused(start, up):
    start_gazebo(start, cars(WHEELS + WORLD_POSES), "-r")
    run = up(**FOLLOW, spawn_x="60,30,0")
    run.wait(2)
    assert "/odom has two sources, since it jumps to and fro by " in run.log
    assert "metres" not in run.log
