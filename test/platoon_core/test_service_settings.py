"""What `services` accepts, and what follows from it."""

import pytest

from platoon import load_scenario, simulate
from platoon_core.support.errors import InputError
from platoon_lab.sweep.grid import expand

TWO = "detect:my_pkg/srv/Detect, lidar/plan: my_pkg/Plan"


def test_services_imply_whole_tasks_and_a_run_without_an_end():
    scenario = load_scenario(services=TWO, service_cycles="1e6,0")
    assert (scenario.pieces, scenario.slots) == (1, 0)
    assert [(str(each), each.cycles) for each in scenario.offloaded()] == [
        ("detect:my_pkg/srv/Detect", 1e6),
        ("lidar/plan:my_pkg/srv/Plan", 0),
    ]


def test_a_length_that_is_given_holds_even_if_it_is_the_default():
    scenario = load_scenario(services=TWO, slots=3000)
    assert load_scenario(scenario, seed=1).slots == scenario.slots == 3000


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"services": "detect"}, "not a name and a type"),
        ({"services": "detect:my_pkg/msg/Detect"}, "not a name and a type"),
        ({"services": "/detect:my_pkg/srv/Detect"}, "not a relative ROS name"),
        ({"services": "calls:my_pkg/srv/Detect"}, "a name of our own"),
        ({"services": "a:one/srv/A,a:other/srv/A"}, "a is named twice"),
        ({"services": TWO, "service_cycles": "1,2,3"}, "3 values for 2 services"),
        ({"services": [f"s{n}:p/srv/S" for n in range(17)]}, "the limit is 16"),
    ],
)
def test_mistakes_are_named(settings, said):
    with pytest.raises(InputError, match=said):
        load_scenario(**settings)


def test_one_process_refuses_them_and_does_not_pretend():
    with pytest.raises(InputError, match="real calls need the ROS graph"):
        simulate(load_scenario(services=TWO, slots=10))


def test_a_sweep_refuses_them_before_any_run():
    with pytest.raises(InputError, match="real calls need the ROS graph"):
        expand({"services": ["detect:my_pkg/srv/Detect"], "seed": [0, 1]})
