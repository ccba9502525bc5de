"""Positions from the real SUMO."""

import contextlib
import math
import shutil
import tempfile

import numpy as np
import psutil
import pytest

from platoon_core.engine import simulate
from platoon_core.loading import load_scenario
from platoon_core.mobility.motion import Mobility
from platoon_core.mobility.sources import open_source
from platoon_core.support.errors import InputError, PlatoonError
from sumo_roads import SUMO_HOME, TRAFFIC, configure, run_alone, run_sumo, vehicle

IDS = ("lorry", "car", "late")


@pytest.fixture
def start():
    with contextlib.ExitStack() as sources:
        yield lambda **settings: sources.enter_context(
            contextlib.closing(open_source(load_scenario(**settings)))
        )


def test_positions_are_sumos_own_through_a_late_start_and_an_overtaking(tmp_path, start):
    config = configure(tmp_path, TRAFFIC)
    _, truth = run_alone(config)
    source = start(sumo_config=config, vehicle_ids=IDS)
    for time, places in truth.items():
        present, position = source.at(time)
        assert present == [True, True, time >= 2]
        expected = [places.get(name, [np.nan] * 2) for name in IDS]
        np.testing.assert_allclose(position[:, :2], expected, atol=1e-5)
    assert truth[0]["car"] < truth[0]["lorry"]
    assert truth[19]["car"] > truth[19]["lorry"]


def test_distances_between_steps_from_a_start_time_with_a_seed(tmp_path):
    config = configure(tmp_path, TRAFFIC, step_length=0.5, begin=0, random="true")
    _, truth = run_alone(config, "--random", "false", "--seed", "7")
    scenario = load_scenario(sumo_config=config, vehicle_ids=IDS, start_time=4, seed=7)
    with contextlib.closing(open_source(scenario)) as source:
        distances = Mobility(scenario, source).motion(120).distances()
    lorry, car = (0.75 * np.array(truth[4][n]) + 0.25 * np.array(truth[4.5][n]) for n in IDS[:2])
    assert distances[5, 0, 1] == pytest.approx(math.dist(lorry, car), abs=1e-5)


def test_its_fcd_output_is_the_same_drive(tmp_path, start):
    config = configure(tmp_path, TRAFFIC)
    live = start(sumo_config=config, vehicle_ids=IDS)
    recorded = start(trace=run_alone(config)[0], vehicle_ids=IDS)
    for time in np.arange(0, 19, 0.33):
        assert recorded.at(time).present == live.at(time).present
        np.testing.assert_allclose(recorded.at(time).position, live.at(time).position, atol=1e-5)
        assert np.isfinite(live.at(time).position[:, 0]).tolist() == [True, True, time >= 2]


def test_a_hill_s_heights_count_in_sumo_and_in_its_fcd_output(tmp_path, start):
    config, net = configure(tmp_path, TRAFFIC), tmp_path / "road.net.xml"
    uphill = net.read_text().replace('"0,0 300,0"', '"0,0,200 300,0,230"')
    net.write_text(uphill.replace('"0,3.2 300,3.2"', '"0,3.2,200 300,3.2,230"'))
    for source in ({"sumo_config": config}, {"trace": run_alone(config)[0]}):
        x, _, z = start(**source, vehicle_ids=IDS).at(3).position.T
        assert z == pytest.approx(200 + x / 10, abs=1e-4)


def test_the_configuration_s_own_outputs_are_left_alone(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (folder := tmp_path / "study").mkdir()
    loop = f'<inductionLoop id="l" lane="a_0" pos="70" period="1" file="{folder}/my_loop.xml"/>'
    (folder / "more.add.xml").write_text(f"<additional>{loop}</additional>")
    outputs = {"tripinfo_output": "trips.xml", "log": "log.txt", "output_prefix": "my_"}
    outputs |= {"save-state.times": 0.1, "additional_files": "more.add.xml"}
    config = configure(folder, TRAFFIC, **outputs)
    run_sumo(config, "fcd.xml")
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert folder / "my_trips.xml" in before
    assert simulate(load_scenario(sumo_config=config, slots=300)).complete
    assert {file: file.read_bytes() for file in folder.iterdir()} == before
    assert not list(scratch.iterdir())


def test_a_vehicle_teleported_after_a_collision_stays_without_links(tmp_path, start, caplog):
    stop = '<stop lane="a_0" endPos="60" duration="100"/>'
    vehicles = [
        vehicle("parked", 60, speed=0, inside=stop),
        vehicle("reckless", 40, speed=28, insertionChecks="none", type="stubborn"),
    ]
    stubborn = '<vType id="stubborn" lcSpeedGain="0" lcStrategic="-1" speedDev="0"/>'
    config = configure(tmp_path, [stubborn, *vehicles])
    source = start(sumo_config=config, vehicle_ids="parked, reckless")
    snapshots = [source.at(time) for time in np.arange(0, 3, 0.01)]
    assert all(snapshot.present == [True, True] for snapshot in snapshots)
    x = np.array([snapshot.position[1, 0] for snapshot in snapshots])
    assert np.isnan(x).any()
    assert x[-1] > 300
    assert np.nanmax(np.diff(x)) < 0.31  # never drawn along the jump
    assert "SUMO: Warning: Teleporting vehicle 'reckless'; collision" in caplog.text


def test_a_vehicle_that_leaves_loses_no_bit(tmp_path):
    leaves = vehicle("leaves", 290, speed=20, arrivalEdge=0)
    scenario = load_scenario(
        sumo_config=configure(tmp_path, [leaves, vehicle("stays", 200)]),
        vehicle_ids="leaves, stays",
        arrival_rate=100,
        slots=700,
    )
    run = simulate(scenario)
    assert run.transmissions > 0
    assert run.abandoned_bits > 0
    assert run.generated_bits == run.computed_bits + run.queued_bits + run.abandoned_bits
    assert simulate(scenario).digest == run.digest


@pytest.mark.parametrize("vehicles", [1, 64])
def test_our_motorway_brakes_and_recovers(start, vehicles):
    source = start(mobility="sumo", vehicles=vehicles)
    x = np.array([source.at(step / 10).position[:, 0] for step in range(450)])
    speed, spacing = np.diff(x[:, 0]) * 10, -np.diff(x)
    assert speed[[0, 15, 45]] == pytest.approx([25, 19, 25])
    assert np.all((spacing > 20) & (spacing < 35))
    assert np.all(spacing[20, :1] < spacing[0, :1] - 3)


def test_a_restart_enters_the_same_drive_late(start):
    first, restarted = (start(mobility="sumo", vehicles=3) for _ in range(2))
    for time in np.arange(0, 500, 0.97):
        first.at(time)
    assert first.at(500.05).position.tolist() == restarted.at(500.05).position.tolist()


def test_a_cacc_chain_is_chosen_before_a_tighter_one(tmp_path, start, caplog):
    queue = [vehicle(f"queue{n}", 100 - 10 * n, speed=0, departLane=1) for n in range(3)]
    platoon = [vehicle(name, 200 - 20 * n, type="cacc") for n, name in enumerate("bca")]
    caplog.set_level("INFO", "platoon_core")
    source = start(sumo_config=configure(tmp_path, queue + platoon), vehicles=3)
    assert source.at(0).position[:, 0].tolist() == [200, 180, 160]
    assert "the platoon is 'b', 'c', 'a', from start_time 0 s" in caplog.text


def test_without_a_chain_the_closest_group_is_chosen(tmp_path, start):
    vehicles = [vehicle("far", 10), vehicle("a", 250), vehicle("b", 260, departLane=1)]
    source = start(sumo_config=configure(tmp_path, vehicles), vehicles=2)
    assert source.platoon.ids == ("b", "a")


def two_flows(tmp_path, until, lane):
    flow = '<flow id="{}" type="slow" route="r" end="{}" period="3" departSpeed="8" {}/>'
    far = flow.format("far", 4, 'departEdge="1" departPos="200"')
    return configure(tmp_path, [far, flow.format("near", until, f'departLane="{lane}"')])


@pytest.mark.parametrize("lane", ["0", "free"])
def test_two_groups_far_apart_give_way_to_a_later_platoon(tmp_path, start, lane):
    source = start(sumo_config=two_flows(tmp_path, 600, lane), vehicles=4)
    assert source.platoon.ids == ("near.0", "near.1", "near.2", "near.3")
    assert source.platoon.start_time == 9


def test_if_none_comes_the_groups_are_taken_with_a_warning(tmp_path, start, caplog):
    source = start(sumo_config=two_flows(tmp_path, 7, "0"), vehicles=4)
    assert source.platoon.start_time == 3
    assert source.at(0).present == [True] * 4
    assert "no chain of 4 vehicles, and the closest group has a gap of" in caplog.text


def test_a_small_simulation_sets_the_vehicles_and_the_start(tmp_path, start):
    config = configure(tmp_path, TRAFFIC)
    source = start(sumo_config=config)
    assert source.platoon.start_time == 2
    assert source.at(0).present == [True] * 3
    with pytest.raises(InputError, match="vehicles: SUMO has at most 3 on the road at once, not 4"):
        start(sumo_config=config, vehicles=4)


def test_a_platoon_on_the_a10(tmp_path, start, capfd):
    game = SUMO_HOME / "tools" / "game"  # copied, as the scenario writes beside itself
    shutil.copytree(game / "A10KW", tmp_path / "A10KW")
    shutil.copy(game / "input_additional.add.xml", tmp_path)
    config = shutil.copy(game / "A10KW.sumocfg", tmp_path)
    run = simulate(load_scenario(sumo_config=config, slots=300))
    assert (run.vehicles, run.complete, run.abandoned_bits) == (8, True, 0)
    assert run.transmissions > 0
    assert capfd.readouterr().out == ""  # although this configuration is verbose


def test_a_mistyped_id(tmp_path, start):
    with pytest.raises(InputError, match="SUMO has no vehicle 'lory'; did you mean 'lorry'"):
        start(sumo_config=configure(tmp_path, TRAFFIC), vehicle_ids="car, lory")


def test_a_vehicle_that_misses_the_run_is_named(tmp_path, caplog):
    simulate(load_scenario(sumo_config=configure(tmp_path, TRAFFIC), vehicle_ids=IDS, slots=20))
    assert "never on SUMO's road in this run: 'late'" in caplog.text


@pytest.mark.parametrize(
    ("vehicles", "options", "words"),
    [
        (TRAFFIC, {"net_file": "nowhere.xml"}, "nowhere.xml' is not accessible"),
        (TRAFFIC, {"no_such_option": 1}, "No option with the name 'no-such-option'"),
        ([vehicle("a", 0, type="hover")], {}, "type 'hover' for vehicle 'a' is not known"),
        (["<vehicle"], {}, "At line/column"),
    ],
    ids=["file", "option", "type", "XML"],
)
def test_sumos_errors_come_as_they_are(tmp_path, start, vehicles, options, words):
    with pytest.raises(InputError, match=words):
        start(sumo_config=configure(tmp_path, vehicles, **options))


def test_a_crash_of_sumo_is_an_error_and_no_process_is_left(start):
    before = set(psutil.Process().children())
    source = start(mobility="sumo")
    (child,) = set(psutil.Process().children()) - before
    assert child.net_connections() == []
    child.kill()
    with pytest.raises(PlatoonError, match="SUMO ended unexpectedly"):
        source.at(0)
    source.close()
    assert not child.is_running()


def test_a_system_library_that_cannot_be_loaded(tmp_path, start, monkeypatch):
    (tmp_path / "libGL.so.1").touch()
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"^SUMO cannot be loaded .*libGL.*apt install libgl1.*$"):
        start(mobility="sumo")
