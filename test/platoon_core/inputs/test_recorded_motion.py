"""From the spacing law or a recording to each slot's distances."""

import numpy as np
import pytest

from platoon_core.engine import simulate
from platoon_core.loading import load_scenario
from platoon_core.mobility.motion import Mobility
from platoon_core.mobility.sources import open_source
from platoon_core.mobility.spacing import platoon_spacing
from platoon_core.settings.scenario import Scenario
from saved_forms import LONG, WIDE, place, text, write


@pytest.fixture
def drive(tmp_path):
    def of(content, **settings):
        return load_scenario(trace=write(tmp_path / "drive.csv", content), **settings)

    return of


def without_car_2(since, until):
    return text([LONG[0], *(r for r in LONG[1:] if r[1] != 2 or not since <= r[0] <= until)])


def spacing(source, time):
    position = source.at(time).position
    return position[0, 0] - position[1, 0]


def test_the_spacing_law():
    # (3 + 25) / sqrt(1 - 1/16) at 60 km/h
    assert spacing(open_source(Scenario()), 5) == pytest.approx(28.91828)
    assert platoon_spacing(0, Scenario()) == 3


def test_a_profile_is_interpolated_and_integrated(drive):
    source = open_source(drive("time,speed\n0,0\n1,\n2,4\n10,20\n", start_time=1))
    assert source.at(4).position[0, 0] == pytest.approx(25)
    assert spacing(source, 4) == pytest.approx(platoon_spacing(10, Scenario()))


def test_a_profile_past_max_speed_warns_once(drive, caplog):
    source = open_source(drive("time,speed\n0,30\n10,40\n", slots=10_000))
    source.at(0)
    assert not caplog.text
    assert [spacing(source, 5), spacing(source, 9)] == pytest.approx(
        [platoon_spacing(33, Scenario())] * 2
    )
    assert caplog.text.count("the spacing law has no value") == 1


def test_the_trace_sets_the_vehicles_and_bounds_the_slots(drive):
    scenario = drive(text(WIDE), start_time="500 ms")
    assert (scenario.mobility, scenario.vehicles, scenario.slots) == ("trace", 3, 1500)


def test_each_slot_has_its_own_distances(drive):
    scenario = drive(text(WIDE), start_time=0.5, vehicle_ids="3, 1")
    distances = Mobility(scenario, open_source(scenario)).motion(20).distances()
    times = 0.52 + np.arange(10) / 1000
    assert distances[:, 0, 1] == pytest.approx(np.hypot(40 - 2 * times, 7))
    assert distances[:, 1, 0].tolist() == distances[:, 0, 1].tolist()


def test_a_short_gap_is_bridged(drive, caplog):
    source = open_source(drive(without_car_2(0.5, 1.0), max_gap=1))
    assert source.at(0.8).position[1, :2] == pytest.approx(place(2, 0.8))
    assert not caplog.text


def test_in_a_long_gap_a_car_stays_without_links(drive, caplog):
    source = open_source(drive(without_car_2(0.5, 1.0), max_gap=0.9))
    assert source.at(0.8).present == [True] * 3
    assert np.isnan(source.at(0.8).position[:, 0]).tolist() == [False, True, False]
    assert source.at(1.25).position[1, :2] == pytest.approx(place(2, 1.25))
    assert "'2' has no links in gaps longer than max_gap, the first from 0.25 s" in caplog.text


def test_the_step_of_a_coarse_recording_is_no_gap(drive):
    source = open_source(drive("time,x1,y1\n0,0,0\n10,100,0\n20,300,0\n"))
    assert source.at(15).position.tolist() == [[200, 0, 0]]


def test_a_blank_first_row_is_no_late_start(drive):
    assert open_source(drive(without_car_2(0, 0))).at(0).position[1, :2] == pytest.approx(
        place(2, 0)
    )


def test_a_car_that_starts_late(drive):
    source = open_source(drive(without_car_2(0, 0.75)))
    assert [source.at(time).present[1] for time in (0, 0.99, 1)] == [False, False, True]


def test_a_car_that_is_missing_stays_out(drive, caplog):
    source = open_source(drive("time,x1,y1,x2,y2\n0,0,0,,\n1,9,0,NaN,NaN\n"))
    assert source.at(0.5).present == [True, False]
    assert "'2' has fewer than two positions" in caplog.text


def test_the_queue_of_a_car_that_leaves_is_abandoned(drive):
    run = simulate(drive(without_car_2(1, 2), policy="local", arrival_rate=100, slots=1000))
    assert run.abandoned_bits > 0
    assert run.generated_bits == run.computed_bits + run.queued_bits + run.abandoned_bits
