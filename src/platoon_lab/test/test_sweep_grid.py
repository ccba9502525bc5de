import pytest

from platoon_core.support.errors import InputError
from platoon_lab.sweep.grid import expand, parse_grid, varied_settings


def scenarios(**assignments):
    return expand(parse_grid(assignments))


def test_every_combination_is_run_once():
    runs = scenarios(policy="noma,oma", speed="36 km/h, 10, 20", seed="0..2,7")
    assert [(run.policy, run.speed, run.seed) for run in runs] == [
        (policy, speed, seed)
        for policy in ("noma", "oma")
        for speed in (10, 20)
        for seed in (0, 1, 2, 7)
    ]
    assert varied_settings(runs) == ["policy", "speed"]


def test_a_unit_on_only_some_values_is_pointed_out(caplog):
    scenarios(speed="0,30 km/h,60 km/h", max_power="1,2")
    assert not caplog.text
    scenarios(speed="30,60 km/h")
    assert "a bare number is in m/s" in caplog.text


def test_brackets_make_one_value_only_of_a_setting_that_takes_a_list():
    runs = scenarios(vehicles="2", cycles_per_bit="[20,40],30", slots="[10,20]")
    assert {run.cycles_per_bit for run in runs} == {(20, 40), (30,)}
    assert {run.slots for run in runs} == {10, 20}


def test_runs_do_not_share_the_run_folder_of_a_scenario_file(tmp_path):
    (tmp_path / "base.yaml").write_text("vehicles: 3\noutput: run\n")
    runs = expand(parse_grid({"seed": "0,1"}), str(tmp_path / "base.yaml"))
    assert [(run.vehicles, run.output) for run in runs] == [(3, ""), (3, "")]


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        ({"sped": "10"}, "did you mean 'speed'"),
        ({"speed": "10,500"}, "speed: '500' is out of range"),
        ({"speed": "10,,20"}, "empty value"),
        ({"seed": "5..1"}, "must rise"),
        ({"seed": "0..1e12"}, "must rise"),
        ({"slots": "10,000"}, "commas separate values"),
        ({"seed": "0..999", "slots": "1..1000"}, "over the limit"),
        ({"composed": "true,false"}, "composed: it does not change"),
    ],
)
def test_a_mistake_is_named(assignments, message):
    with pytest.raises(InputError, match=message):
        scenarios(**assignments)
