"""Positions that no platoon has are refused or warned of, with a way out that works."""

import numpy as np
import pytest

from platoon_core.engine import simulate
from platoon_core.loading import load_scenario
from platoon_core.mobility.sense import SenseCheck
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from reading import load, offered, positions, refusal
from saved_forms import LONG, fcd, text

GEO = '<!-- <fcd-output.geo value="true"/> -->\n<fcd-export>'
SUMO_HEADER = ["timestep_time", "vehicle_id", "vehicle_x", "vehicle_y"]
METRE = 1 / 78847  # in degrees of longitude, at 45° north


def drive(x=lambda metres: metres, y=0.0, header=LONG[0]):
    """Three cars, 30 m apart at 20 m/s."""
    return [header, *([t, n, x(90 - 30 * n + 20 * t), y] for t in range(4) for n in range(3))]


def in_degrees(metres):
    return 7 + metres * METRE


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (text(drive(in_degrees, 45, SUMO_HEADER), ";"), "0.38 mm apart"),
        (fcd(drive(in_degrees, 45)), "0.38 mm apart"),
        (fcd(drive()).replace("<fcd-export>", GEO), "km apart"),
        (fcd(drive(y=500)).replace("<fcd-export>", GEO), "out of range"),
        (text(drive(header=["time", "car", "lon", "lat"])), "km apart"),
        (text([row[:3] for row in drive(lambda metres: metres / 1e3)]), "30 mm apart"),
        (text(drive(lambda metres: metres * 1e3)), "moves at 72,000 km/h"),
    ],
    ids=["degrees", "degrees in FCD", "false flag", "far false flag", "not degrees", "km", "mm"],
)
def test_a_wrong_unit_is_refused_with_the_argument_that_mends_it(content, complaint):
    message = refusal(content)
    assert complaint in message
    found = positions(content, **offered(message, "trace_columns"))
    assert np.hypot(*np.diff(found, axis=0).T) == pytest.approx([30, 30], abs=0.01)


def test_a_wrong_unit_shows_though_the_first_vehicle_is_alone_at_first():
    rows = [[t / 4, n, in_degrees(5 * t - 30 * n), 45] for n in (0, 1) for t in range(6 * n, 20)]
    assert "mm apart at 1.5 s" in refusal(text([LONG[0], *rows]))


def test_a_scenario_that_was_not_loaded_is_refused_too(tmp_path):
    (tmp_path / "drive").write_text(text(drive(in_degrees, 45)))
    with pytest.raises(InputError, match="mm apart"):
        simulate(Scenario(trace="drive", vehicles=3, policy="local"))


def test_a_lost_fix_is_warned_of_once(caplog):
    rows = drive()
    rows[8][2] = 5e4
    assert simulate(load(text(rows), slot_duration=0.01)).complete
    assert caplog.text.count("vehicle 1 moves at") == caplog.text.count("km apart") == 1


def gps(speed_title=None):
    rows = drive(in_degrees, 45, ["time", "car", "lon", "lat"])
    return [[*row, 20 if n else speed_title] for n, row in enumerate(rows)] if speed_title else rows


def gaps(places):
    return np.hypot(*np.diff(places, axis=0).T)


@pytest.mark.parametrize("fix", [(0, 0), (121.5, 31.2), (12, 45), (181, 91)])
def test_a_wrong_first_fix_does_not_bend_the_map(fix):
    rows = gps()
    rows[1][2:] = fix
    assert gaps(positions(text(rows), start_time=1)) == pytest.approx([30, 30], abs=0.01)


def test_zero_zero_is_no_fix(caplog):
    rows = gps()
    rows[1][2:] = rows[8][2:] = 0, 0
    for time in (0, 2):
        assert gaps(positions(text(rows), time)) == pytest.approx([30, 30], abs=0.01)
    assert "line 2: skipping 0, 0 as no fix" in caplog.text


def test_a_simulator_may_start_at_zero_zero(caplog):
    rows = drive(lambda metres: (metres - 90) / 111319.5, 0, ["time", "car", "lon", "lat"])
    assert positions(text(rows), 0)[:, 0] == pytest.approx([0, -30, -60], abs=0.01)
    assert not caplog.text


def test_a_long_drive_keeps_its_origin_and_is_refused_where_the_earth_curves_away():
    rows = [[1800 * n, car, 7, 45 + n / 2 - car / 1e3] for n in range(21) for car in (0, 1)]
    content = text([["time", "car", "lon", "lat"], *rows])
    assert positions(content, 0, slots=3000)[0].tolist() == [0, 0]
    ahead, behind = positions(content, 0, start_time=1800 * 15, slots=3000)
    assert ahead[1] - behind[1] == pytest.approx(111.3, rel=0.01)
    assert "1,107 km from the drive's first position" in refusal(content, slot_duration=1)


@pytest.mark.parametrize(("unit", "per_second"), [("ms", 1e3), ("us", 1e6), ("ns", 1e9)])
@pytest.mark.parametrize("title", ["speed_ms", "Velocity (m/s)"])
def test_speeds_show_a_wrong_unit_of_time(caplog, title, unit, per_second):
    header, *rows = gps(title)
    content = text([header, *([time * per_second, *rest] for time, *rest in rows)])
    load(content)
    (message,) = (each for each in caplog.messages if "its speeds average 20" in each)
    assert f"time=time ({unit})" in message
    caplog.clear()
    assert load(content, **offered(message, "trace_columns")).slots == 3000
    assert not caplog.text


def test_speeds_show_feet_in_a_wide_table(caplog):
    load("time,speed1,x1,y1\n0,20,0,0\n1,20,65.6,0\n")
    assert "its speeds average 20, but its positions move at 65.6 m/s" in caplog.text


@pytest.mark.parametrize("speed", [20, 72, 44.7, 0, ""], ids=["m/s", "km/h", "mph", "0", "blank"])
def test_speeds_in_any_usual_unit_get_no_word(caplog, speed):
    load(text([[*row, speed if n else "speed"] for n, row in enumerate(drive())]))
    assert not caplog.text


def test_two_cars_side_by_side_on_one_axis_only_warn(caplog):
    content = "time,x1,x2,x3\n0,60,30,30\n1,80,50,55\n"
    assert simulate(load(content, slots=20)).complete
    assert "vehicles 1 and 2 are 0 mm apart at 0 s" in caplog.text


def test_a_sound_drive_gets_no_word(caplog):
    long_slots = {"slot_duration": 0.01, "energy_budget": "0.1 W"}
    simulate(load(text(drive()), **long_slots))
    simulate(load("time,speed\n0,0\n1,32\n", **long_slots))  # its tail leaps back
    assert not caplog.text


def test_the_spacing_law_may_part_the_platoon(caplog):
    assert simulate(load_scenario(speed="119.999999 km/h", policy="local", slots=30)).complete
    assert caplog.text.count("290 km apart at 0 s of the run. The spacing law") == 1


def test_odometry_that_leaps_is_warned_of(caplog):
    here = np.array([[30.0, 0], [0, 0]])
    SenseCheck().look_at(0, 0.01, here, np.add(here, (10, 0)))
    assert "moves at 3,600 km/h at 0 s of the run. Odometry" in caplog.text


def two_convoys():
    entries = {"a": 0, "b": 1, "c": 10, "d": 11}
    return fcd([[], *([t + s, n, 20 * t, 0] for n, s in entries.items() for t in range(5))])


def test_nobody_on_the_road():
    message = refusal(two_convoys(), vehicles=2, start_time=11, slots=3000)
    assert "not on the road from 11 to 14 s: 'a', 'b'" in message
    earlier = offered(message, "start_time")
    others = offered(message.partition("or choose")[2], "vehicle_ids", "start_time")
    assert (earlier["start_time"], others["vehicle_ids"]) == ("1", "c,d")
    for settings in (earlier, others):
        assert positions(two_convoys(), 0, vehicles=2, **settings)[:, 0].tolist() == [20, 0]


def test_some_are_not_on_the_road(caplog):
    load(two_convoys(), slots=3000)
    assert "not on the road from 0 to 3 s: 'c', 'd'. The platoon is never" in caplog.text


def test_among_too_many_vehicles_a_platoon_is_offered():
    content = text([LONG[0], *([n + t, n, 20 * t, 0] for n in range(70) for t in range(12))])
    settings = offered(refusal(content), "vehicle_ids", "start_time")
    assert settings == {"vehicle_ids": "0,1,2,3,4,5,6,7", "start_time": "7"}
