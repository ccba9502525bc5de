"""Which names an including file may pass to ours, and which `--show-args` lists."""

import pytest

from platoon.launching.spelling import is_misspelt
from platoon.reference import FILES, launch_arguments
from platoon_core.settings.scenario import SETTINGS

OURS = {*FILES, *SETTINGS}
# As Nav2, the TurtleBots, ros_gz and Autoware have them.
THEIRS = """use_namespace autostart use_composition use_respawn use_rviz rviz_config_file map slam
slam_params_file nav2_params_file container_name headless use_simulator use_sim sim_time robot_name
x_pose world world_name world_file gui gz_args vehicle_id vehicle_model map_path log_levels_file"""


@pytest.mark.parametrize("name", THEIRS.split())
def test_another_package_s_argument_is_no_misspelling(name):
    assert not is_misspelt(name, OURS)


@pytest.mark.parametrize(
    "name",
    [
        "vehicels",
        "vehicle",
        "sede",
        "slotss",
        "Policy",
        "name_space",
        "param_file",
        "lyapanov_wieght",
    ],
)
def test_a_slip_of_the_keys_is_one(name):
    assert is_misspelt(name, OURS)


def test_show_args_is_short_and_points_to_the_rest():
    *shown, (_, _, pointer) = launch_arguments()
    assert len(shown) <= 12
    assert {"scenario", "vehicles", "policy", "rqt"} <= {name for name, _, _ in shown} <= OURS
    assert "platoon up --help" in pointer
