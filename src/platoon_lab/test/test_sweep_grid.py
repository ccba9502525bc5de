import pytest

from platoon_core.support.errors import InputError
from platoon_lab.sweep.grid import expand, parse_grid, varied_settings


def scenarios(**assignments):
    return expand(parse_grid(assignments))


def test_every_combination_is_run_once():
    runs = scenarios(policy="noma,oma", speed="36 km/h, 10 m/s, 20 m/s", seed="0..2,7")
    assert [(run.policy, run.speed, run.seed) for run in runs] == [
        (policy, speed, seed)
        for policy in ("noma", "oma")
        for speed in (10, 20)
        for seed in (0, 1, 2, 7)
    ]
    assert varied_settings(runs) == ["policy", "speed"]


@pytest.mark.parametrize("name", ["max_power", "cycles_per_bit", "trucks"])
@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2", ["1", "2"]),
        ("[1,2]", ["[1,2]"]),
        ("[[1,2]]", ["[1,2]"]),
        ("[1,2],[2,1],3", ["[1,2]", "[2,1]", "3"]),
        ("[[1,2],[2,1]]", ["[1,2]", "[2,1]"]),
    ],
)
def test_commas_separate_values_and_brackets_make_a_list(name, text, values, caplog):
    assert parse_grid({name: text}) == {name: values}
    assert not caplog.text


def test_brackets_make_one_value_only_of_a_setting_that_takes_a_list():
    runs = scenarios(vehicles="4", channel="highway", trucks="[[0,1]]", slots="[10,20]")
    assert [(run.truck_indices(), run.slots) for run in runs] == [([0, 1], 10), ([0, 1], 20)]


def test_a_setting_needs_only_one_run_that_uses_it():
    assert len(scenarios(policy="local,noma", sic_residual="0,0.1")) == 4
    assert len(scenarios(channel="paper,highway", trucks="2")) == 2


def test_runs_do_not_share_the_run_folder_of_a_scenario_file(tmp_path):
    (tmp_path / "base.yaml").write_text("vehicles: 3\noutput: run\n")
    runs = expand(parse_grid({"seed": "0,1"}), str(tmp_path / "base.yaml"))
    assert [(run.vehicles, run.output) for run in runs] == [(3, ""), (3, "")]


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        ({"sped": "10"}, "did you mean 'speed'"),
        ({"speed": "10,500"}, "speed: '500' is out of range"),
        ({"energy_budget": "0.1,0.2mJ"}, "as in 0.1mJ"),
        ({"policy": "local", "sic_residual": "0,0.1"}, "sic_residual: it has no effect"),
        ({"trucks": "2", "seed": "0,1"}, "trucks: it has no effect"),
        ({"cycles_per_bit": "20,20,80,80"}, r"write \[20,20,80,80\]"),
        ({"arrival_rate": "1,000"}, "commas separate values"),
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


def test_a_length_that_follows_from_a_file_is_not_swept(tmp_path):
    (tasks := tmp_path / "tasks.csv").write_text("time,vehicle,size\n0,0,8\n")
    own = {"tasks": str(tasks), "energy_budget": "none"}
    assert varied_settings(scenarios(**own, slot_duration="1ms,2ms")) == ["slot_duration"]
    assert varied_settings(scenarios(**own, max_frequency="1GHz,2GHz")) == ["max_frequency"]
    assert varied_settings(scenarios(**own, slots="10,20")) == ["slots"]
