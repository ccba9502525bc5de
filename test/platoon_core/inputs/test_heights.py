"""Heights count in the distances, and a server stands on the road's level."""

import math

import numpy as np
import pytest

from platoon_core.mobility.motion import Mobility
from platoon_core.mobility.sources import open_source
from platoon_core.radio.models import make_channel
from platoon_ros.wire import Codec
from reading import load, refusal

STILL = {"channel": "highway", "fading": False, "shadowing": False}


def parked(header, *cars):
    rows = (f"{time},{name},{car}\n" for time in (0, 1) for name, car in enumerate(cars))
    return f"time,vehicle,{header}\n{''.join(rows)}"


def first_motion(scenario):
    return Mobility(scenario, open_source(scenario)).motion(0)


def links(content, **settings):
    scenario = load(content, **STILL, **settings)
    return make_channel(scenario).links(0, first_motion(scenario))


@pytest.mark.parametrize(
    ("content", "settings", "metres"),
    [
        (parked("x,y,z", "40,0,0", "0,0,30"), {}, 50),
        (parked("x,y,z", "40,0,0", "0,0,30"), {"heights": False}, 40),
        (parked("x,y,z", "0,0,0", "0,0,30"), {}, 30),
        (parked("x (ft),y (ft),z", "400,0,0", "0,0,300"), {}, 152.4),
        (parked("x,y,h", "40,0,0", "0,0,3000"), {"trace_columns": "z=h (cm)"}, 50),
        (parked("position,altitude (ft)", "0,1000", "0,1100"), {}, 30.48),
        (parked("lat,lon,alt,z", "45,7,240,0", "45,7,270,0"), {}, 30),
        (parked("x,y,height", "40,0,0", "0,0,30"), {}, 40),  # a vehicle's size, in some data sets
        ("Time,E1,N1,Alt1,E2,N2,Alt2\n0,40,0,,0,0,270\n1,40,0,240,0,0\n", {}, 50),
    ],
)
def test_a_trace_s_heights_count(content, settings, metres):
    motion = first_motion(load(content, **settings))
    assert motion.distance(3)[0, 1] == pytest.approx(metres)
    assert motion.position(3).shape == (2, 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (parked("x,y,alt", "40,0,240", "0,0,"), "vehicle '1' has no heights"),
        (parked("x,y,alt", "40,0,240", "0,0,high"), "line 3"),
        (parked("x,y,alt (hPa)", "40,0,990", "0,0,991"), "unknown unit"),
    ],
)
def test_bad_heights_are_refused_only_where_they_count(content, cause):
    assert cause in refusal(content)
    assert first_motion(load(content, heights=False)).distance(0)[0, 1] == 40


def test_the_highway_s_loss_is_that_of_the_slant():
    slanted, flat = (links(parked("x,y,z", "0,0,0", end)) for end in ("40,0,30", "50,0,0"))
    assert slanted.gain[0, 1] == pytest.approx(flat.gain[0, 1], rel=1e-9, abs=0)


@pytest.mark.parametrize(("middle", "blocked"), [(103, True), (110, False), (96, False)])
def test_a_car_on_the_same_slope_blocks_a_link_and_one_on_a_bridge_does_not(middle, blocked):
    content = parked("x,y,z", "0,0,100", f"30,0,{middle}", "60,0,106")
    assert links(content).blocked[0, 2] == blocked


def test_a_mast_stands_beside_the_nearest_car_and_not_at_sea_level_or_beside_a_drone():
    content = parked("x,y,z", "0,0,240", "200,0,250", "210,0,300")
    scenario = load(content, **STILL, server_x=210, server_y=0)
    motion = first_motion(scenario)
    assert motion.elevations()[0].tolist() == [240, 250, 300, 250]
    metres = math.hypot(10, 5 - 1.6)
    loss = 32.4 + 20 * math.log10(5.9 * metres)
    assert -10 * np.log10(make_channel(scenario).links(0, motion).gain[1, 3]) == pytest.approx(loss)

    message = Codec(scenario, run=1).write(motion)
    assert Codec(scenario, run=1).read(message).heights.tolist() == motion.heights.tolist()
