"""mobility:=gazebo, in which the run steps a Gazebo of its own."""

import contextlib
import json
import math
import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import psutil
import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

from graph import PLATOON, assert_ledger_is_exact, wait_until
from platoon import load_scenario, simulate
from platoon_core.engine import Engine
from platoon_core.mobility.gazebo.installation import find_gazebo
from platoon_core.mobility.motion import Mobility
from platoon_core.mobility.sources import open_source
from platoon_core.mobility.spacing import platoon_spacing
from platoon_core.support.errors import InputError, PlatoonError
from platoon_lab.sweep.grid import expand
from real_gazebo import example_world, glider, gz, plugin, processes, request, write_world

pytestmark = pytest.mark.usefixtures("gazebo")


def opened(scenario):
    return contextlib.closing(open_source(scenario))


def two_gliders(**settings):
    world = write_world([glider("a", 30, speed=20), glider("b", 0, speed=10)], **settings)
    return {"gazebo_world": world, "vehicle_ids": "a,b"}


def without_its_plugin(model):
    return model.replace("gz-sim-velocity", "my")


def test_it_has_only_loopback():
    assert list(psutil.net_if_addrs()) == ["lo"]


def test_simulate_and_up_give_one_digest_which_the_cars_motion_decides(up):
    settings = {"scenario": "highway", "vehicles": 3, "slots": 600, "arrival_rate": 30}
    run = up(mobility="gazebo", **settings)
    expected = simulate(load_scenario(mobility="gazebo", **settings))
    assert run.wait()["digest"] == expected.digest != simulate(load_scenario(**settings)).digest
    assert "WARN" not in run.log
    assert not processes()


def test_our_cars_pull_away_and_settle_at_the_speed_and_its_spacing():
    scenario = load_scenario(mobility="gazebo", vehicles=3, speed=8, vehicle_ids="a&b,<c>,d")
    with opened(scenario) as source:
        queue, before, after = (source.at(time).position[:, :2] for time in (0, 7, 7.5))
    assert queue.tolist() == [[0, 0], [-7, 0], [-14, 0]]
    assert after - before == pytest.approx(np.array([[4, 0]] * 3), abs=0.01)
    assert -np.diff(after[:, 0]) == pytest.approx(platoon_spacing(8, scenario), abs=0.02)


def test_the_distances_in_one_of_gazebo_s_own_worlds_are_those_that_gazebo_itself_tells(caplog):
    caplog.set_level("INFO", "platoon_core")
    world = example_world("velocity_control.sdf")  # in which a car drives a circle
    scenario = load_scenario(gazebo_world=world, start_time=1.5)
    assert "the platoon is 'vehicle_blue', 'vehicle_green'" in caplog.text
    with opened(scenario) as source:
        distance = Mobility(scenario, source).motion(0).distance(5)[0, 1]

    with subprocess.Popen(["gz", "sim", "-s", world], start_new_session=True) as plain:
        try:
            steps = "pause: true, multi_step: 1505"
            wait_until(lambda: "/world/velocity_control/control" in gz("service", "-l"), "Gazebo")
            assert request("/world/velocity_control/control", "WorldControl", steps)
            wait_until(
                lambda: "iterations: 1505" in gz("topic", "-e", "-n", 1, "-t", "/stats"), "it"
            )
            told = gz(
                "topic", "-e", "-n", 1, "--json-output", "-t", "/world/velocity_control/pose/info"
            )
        finally:
            os.killpg(plain.pid, signal.SIGKILL)
    poses = {each["name"]: each["position"] for each in json.loads(told.splitlines()[0])["pose"]}
    places = [[poses[name].get(axis, 0) for axis in "xyz"] for name in scenario.vehicle_ids]
    assert math.dist(*places) > 4.05  # they start 4 m apart
    assert distance == pytest.approx(math.dist(*places), abs=1e-4)


@pytest.mark.parametrize("step", [0.003, 0.025])
def test_positions_are_interpolated_between_steps_of_any_length(step):
    with opened(load_scenario(**two_gliders(step=step))) as source:
        for time in np.arange(30) * 0.01:
            assert source.at(time).position[:, 0] == pytest.approx([30 + 20 * time, 10 * time])


def test_a_model_that_is_removed_has_left_the_platoon(caplog):
    with Engine(load_scenario(**two_gliders(), arrival_rate=200, slots=200)) as engine:
        for slot in range(200):
            if slot == 95:
                assert request("/world/test/remove", "Entity", 'name: "b", type: MODEL')
            engine.step()
    summary = engine.record.summary()
    assert summary.absent_slots == [0, 80]
    assert summary.abandoned_bits > 0
    assert_ledger_is_exact(vars(summary))
    assert "no vehicle has moved" not in caplog.text
    assert "the model 'b' has left Gazebo's world at 0.12 s" in caplog.text


def test_a_reset_ends_the_run_and_says_why():
    with opened(load_scenario(**two_gliders())) as source:
        source.at(0), source.at(0.5)
        assert request("/world/test/control", "WorldControl", "reset: {all: true}")
        with pytest.raises(PlatoonError, match="was reset"):
            source.at(0.51), source.at(0.52)


def test_a_second_run_does_not_hear_the_first_one_s_commands():
    scenario = load_scenario(**two_gliders())
    with opened(scenario) as first, opened(scenario) as second:
        assert request("/world/test/remove", "Entity", 'name: "b", type: MODEL')
        assert (first.at(0.1).present, second.at(0.1).present) == ([True, False], [True, True])


def test_a_bystander_s_broken_plugin_a_restart_and_a_standstill_are_warned_of(caplog):
    world = write_world([glider("a", 30), without_its_plugin(glider("b", 0))])
    with opened(load_scenario(gazebo_world=world, vehicle_ids="a")) as source:
        source.at(0.2)
    assert "Gazebo: Failed to load system plugin [my-control-system]" in caplog.text
    assert "Gazebo starts again, and catches up with 0.2 s" in caplog.text
    assert "no vehicle has moved" in caplog.text


def test_a_vehicle_s_plugin_is_refused_until_it_is_where_ros_gz_sim_would_find_it(monkeypatch):
    Path("car.sdf").write_text(f'<sdf version="1.9">{without_its_plugin(glider("a", 0, 20))}</sdf>')
    world = write_world([f"<include><uri>{Path('car.sdf').absolute()}</uri></include>"])
    scenario = load_scenario(gazebo_world=world, vehicle_ids="a")
    with pytest.raises(InputError, match="the plugin my-control-system, of the model 'a'"):
        open_source(scenario)
    prefix = Path(find_gazebo().gz).parents[1]
    real = next(prefix.parent.glob(f"{prefix.name}/lib/*/plugins/libgz-sim-velocity-control*.so"))
    Path("libmy-control-system.so").symlink_to(real)
    monkeypatch.setenv("PLATOON_SOURCED_LD_LIBRARY_PATH", str(Path.cwd()))
    with opened(scenario) as source:
        assert source.at(0.5).position[0, 0] == pytest.approx(10)


def test_a_vehicle_is_where_its_body_is_whatever_wraps_it_or_is_plugged_in():
    inner = '<model name="inner"><pose>50 0 0 0 0 0</pose><link name="body">'
    inner += "<gravity>false</gravity></link></model>"
    radio = plugin("comms-endpoint", "CommsEndpoint", "<address>a</address><topic>a/rx</topic>")
    turned = "<pose>10 0 0 0 0 1.5707963267949</pose>"
    models = [
        plugin("physics", "Physics", "") + plugin("rf-comms", "RFComms", ""),
        glider("radio", 100, speed=10, z=31).replace("</model>", f"{radio}</model>"),
        f'<model name="wrapper">{turned}{inner}</model>',
        glider("offset", 0).replace("<gravity>", "<pose>65 0 0 0 0 0</pose><gravity>"),
    ]
    scenario = load_scenario(gazebo_world=write_world(models), vehicle_ids="radio,wrapper,offset")
    with opened(scenario) as source:
        motion = Mobility(scenario, source).motion(500)
    assert motion.position(500) == pytest.approx(np.array([[105, 0], [10, 50], [65, 0]]))
    assert motion.distance(500)[0, 2] == pytest.approx(50)  # 40 m along, and 30 m up


def test_a_bag_has_gazebo_s_time(up):
    up(**two_gliders(), start_time=2, slots=60, output="run", record=True, composed=True).wait()
    with Path("run/bag/bag.mcap").open("rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        _, _, kept, odometry = next(reader.iter_decoded_messages(["/vehicle_0/odom"]))
    stamp, place = odometry.header.stamp, odometry.pose.pose.position
    assert (stamp.sec, stamp.nanosec, kept.log_time) == (2, 0, 2_001_000_000)
    assert (place.x, place.z) == pytest.approx((70, 1))


@pytest.mark.parametrize(
    ("models", "settings", "complaint"),
    [
        (["<model"], {}, "cannot load .*\n.*Error parsing XML"),
        (["<include><uri>model://no</uri></include>"], {}, r"Unable to find uri\[model://no\]"),
        (
            [glider("car1", 0)],
            {"vehicle_ids": "car"},
            "no model 'car'. It has 'car1', 'ground'; did",
        ),
        ([glider("car1", 0)], {"vehicles": 2}, "vehicles: 2 is too many.* 'car1'"),
        (['<actor name="walker"/>'], {"vehicle_ids": "walker"}, "'walker' is an actor"),
        ([glider("a", 0), glider("b", 0)], {"vehicle_ids": "a,b"}, "0 mm apart.*<pose>"),
    ],
)
def test_a_wrong_world_is_refused_with_its_cause(models, settings, complaint):
    with pytest.raises(InputError, match=complaint):
        simulate(load_scenario(gazebo_world=write_world(models), **settings))
    wait_until(lambda: not processes(), "Gazebo to end")


def test_a_world_in_which_time_stands_still_is_refused():
    with pytest.raises(InputError, match="max_step_size"):
        open_source(load_scenario(**two_gliders(step=0)))


def test_a_window_that_cannot_open_is_refused(monkeypatch):
    monkeypatch.setenv("DISPLAY", f"{Path.cwd()}/no_display")
    with pytest.raises(InputError, match="gazebo_gui: Gazebo's window has ended"):
        open_source(load_scenario(**two_gliders(), gazebo_gui=True))


def test_a_sweep_chooses_a_world_s_models_once_for_each_size_of_platoon(caplog):
    caplog.set_level("INFO", "platoon_core")
    world = two_gliders()["gazebo_world"]
    runs = expand({"gazebo_world": [world], "seed": [0, 1, 2], "vehicles": [1, 2]})
    assert [each.vehicle_ids for each in runs] == [("a",), ("a", "b")] * 3
    assert caplog.text.count("so the platoon is") == 2


def test_a_sweep_refuses_a_misspelt_model_before_its_first_run():
    with pytest.raises(InputError, match="has no model 'c'"):
        expand({"gazebo_world": [two_gliders()["gazebo_world"]], "vehicle_ids": [["a", "c"]]})


def test_speed_is_refused_beside_a_world():
    with pytest.raises(InputError, match="speed: it has no effect with gazebo_world"):
        load_scenario(**two_gliders(), speed=10)


def test_no_process_outlives_a_run_that_is_killed_while_gazebo_is_stuck():
    command = [*PLATOON, "simulate", "mobility:=gazebo", "vehicles:=1", "slots:=0"]
    with subprocess.Popen(command) as run:
        try:
            wait_until(lambda: "/world/road/control" in gz("service", "-l"), "Gazebo")
            (worker,) = psutil.Process(run.pid).children()
            worker.suspend()
        finally:
            run.kill()
    wait_until(lambda: not processes(), "Gazebo to end")
