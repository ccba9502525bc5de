"""Trucks need room between their centres, which is what the spacing law gives."""

import dataclasses
import re

import pytest

from platoon import Scenario
from platoon_core.loading.overlap import overlap

CLOSE = {"channel": "highway", "vehicles": 4, "speed": 80 / 3.6, "time_headway": 0.3}


def test_trucks_that_overlap_are_told_a_spacing_that_fits():
    scenario = Scenario(**CLOSE, trucks=("0", "1", "2", "3"))
    assert re.match(r"trucks: .* need 13 m, but at 80 km/h the spacing is 10.8", overlap(scenario))
    advised = float(overlap(scenario).rpartition("min_spacing:=")[2])
    assert not overlap(dataclasses.replace(scenario, min_spacing=advised))


def test_a_truck_between_cars_needs_less():
    assert not overlap(Scenario(**CLOSE, trucks=("0", "2")))


@pytest.mark.parametrize(("slots", "overlaps"), [(1000, False), (9000, True)])
def test_a_speed_profile_counts_at_its_slowest_in_the_run(tmp_path, slots, overlaps):
    (trace := tmp_path / "stop.csv").write_text("time,speed\n0,20\n10,0\n")
    scenario = Scenario(channel="highway", trace=str(trace), trucks=("1",), slots=slots)
    assert bool(overlap(scenario)) == overlaps
