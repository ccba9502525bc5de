"""Settings in ROS's own format, and from a launch file that includes ours."""

from pathlib import Path

import pytest
import yaml

from platoon import Scenario, load_scenario
from platoon.launching.resolve import scenario_of

FLEET = """
/**:
  ros__parameters: {use_sim_time: true, seed: 1, slots: 50, wheels: {radius: 0.3}, vehicels: 2}
amcl:
  ros__parameters: {speed: fast}
scheduler:
  ros__parameters: {lyapunov_weight: 1e-7, seed: 2}
left:
  scheduler:
    ros__parameters: {seed: 3}
/right/*/vehicle:
  ros__parameters: {cycles_per_bit: [20, 20, 20, 20, 80, 80, 80, 80]}
"""


def written(text):
    Path("params.yaml").write_text(text)
    return "params.yaml"


@pytest.mark.parametrize(
    ("namespace", "seed", "workloads"), [("", 2, 1), ("left", 3, 1), ("/right", 2, 8)]
)
def test_a_params_file_gives_each_run_its_own_sections(namespace, seed, workloads, caplog):
    scenario = load_scenario(params_file=written(FLEET), namespace=namespace, slots=70)
    assert (scenario.seed, len(scenario.cycles_per_bit)) == (seed, workloads)
    assert (scenario.lyapunov_weight, scenario.slots, scenario.use_sim_time) == (1e-7, 70, True)
    assert caplog.text.count("line 3: 'vehicels' is left to other nodes; did you mean") == 1


def sections(**by_nodes):
    return written(
        yaml.dump({k: {"ros__parameters": v} for k, v in by_nodes.items()}, sort_keys=False)
    )


def test_the_later_section_wins_as_in_ros():
    own, wildcard = {"/scheduler": {"policy": "local"}}, {"/**": {"policy": "oma"}}
    assert load_scenario(params_file=sections(**own, **wildcard)).policy == "oma"
    assert load_scenario(params_file=sections(**wildcard, **own)).policy == "local"


def test_a_section_for_one_host_changes_that_host_alone():
    file = sections(
        **{
            "/**": {"vehicles": 3, "max_frequency": 2e9, "server_x": [0, 50]},
            "/vehicle_2/vehicle": {"max_frequency": 2e8, "energy_budget": "1 W"},
            "/vehicle_0/**": {"cycles_per_bit": 20},
            "/server_1/server": {"server_frequency": 4e9},
        }
    )
    scenario = load_scenario(params_file=file)
    assert scenario.by_host("max_frequency") == (2e9, 2e9, 2e8, 1e10, 4e9)
    assert (scenario.energy_budget, scenario.cycles_per_bit) == ((1e-4, 1e-4, 1e-3), (20, 40, 40))
    assert load_scenario(params_file=file, max_frequency=3e9).max_frequency == 3e9
    assert scenario_of({"max_frequency": "3e9"}, [file], "").max_frequency == 3e9


def test_what_param_dump_wrote_is_a_scenario():
    scenario = Scenario(vehicles=3, namespace="lane", cycles_per_bit=(1, 2, 3), policy="oma")
    extra = {"start_type_description_service": True, "qos_overrides": {"/clock": {"depth": 1}}}
    dump = {"/lane/vehicle_1/vehicle": {"ros__parameters": scenario.as_parameters() | extra}}
    assert load_scenario(written(yaml.dump(dump))) == scenario


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("vehicles: 3", "plain `name: value` lines are for scenario:=FILE"),
        ("/other/scheduler: {ros__parameters: {seed: 1}}", "is for the run with namespace:=/other"),
        ("/vehicle_1/vehicle: {ros__parameters: {deadline: 0.1}}", "line 1: .* the whole run"),
        ("/vehicle_8/vehicle: {ros__parameters: {max_power: 1}}", "line 1: .* no vehicle_8"),
        ("monitor: {ros__parameters: {sead: 1}}", "line 1: unknown setting 'sead'"),
        ("/**: {ros__parameters: {seed: -1}}", "line 1: seed: '-1' is out of range"),
        (
            "monitor: {ros__parameters: {seed: 1}}\nchannel: {ros__parameters: {seed: 2}}",
            "line 2: seed differs from line 1",
        ),
    ],
)
def test_a_params_file_that_would_do_nothing_or_two_things_is_refused(text, complaint):
    with pytest.raises(ValueError, match=complaint):
        load_scenario(params_file=written(text))


def test_an_including_file_s_parameters_give_way_to_our_arguments(caplog):
    inherited = [written(FLEET), ["vehicles", 3], ["wheel_base", 2.7], ["slots", 60]]
    scenario = scenario_of({"vehicles": "4"}, inherited, pushed="/left")
    assert (scenario.namespace, scenario.seed, scenario.slots) == ("/left", 3, 60)
    assert (scenario.vehicles, scenario.use_sim_time) == (4, True)
    assert scenario.lyapunov_weight == Scenario.lyapunov_weight  # that section is the root's
    assert "the section for /scheduler does not hold in /left" in caplog.text


@pytest.mark.parametrize(
    ("pushed", "given", "namespace"), [("", "", "/"), ("/a", "b", "/a/b"), ("/a", "/b", "/b")]
)
def test_a_pushed_namespace_holds_a_relative_one(pushed, given, namespace):
    assert scenario_of({"namespace": given}, [], pushed).namespace == namespace
