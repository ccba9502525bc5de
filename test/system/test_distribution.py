"""What depends on the ROS distribution. `.ci/test_kilted` runs these on Kilted too."""

import subprocess
from pathlib import Path

import pytest
import yaml

from graph import PLATOON
from platoon import load_scenario, simulate
from platoon_core.support.distribution import NEWER_PROFILE, OLDER_PROFILE

SMALL = {"vehicles": 2, "slots": 100, "arrival_rate": 30}


@pytest.mark.parametrize("variable", [None, OLDER_PROFILE, NEWER_PROFILE])
def test_a_run_gives_the_digest_of_simulate_and_ros_complains_of_nothing(up, variable):
    profile = subprocess.check_output([*PLATOON, "profile"], text=True).strip()
    run = up({variable: profile} if variable else {}, **SMALL, composed=bool(variable))
    assert run.wait()["digest"] == simulate(load_scenario(**SMALL)).digest
    assert "deprecated" not in run.log.lower()
    assert "XMLPARSER" not in run.log


@pytest.mark.parametrize("variable", [OLDER_PROFILE, NEWER_PROFILE])
def test_the_user_s_profile_is_loaded_from_either_variable(up, variable):
    Path("mine.xml").write_text("<profiles><no_such_tag/></profiles>")
    run = up({variable: str(Path("mine.xml").absolute())}, **SMALL, composed=True)
    run.wait()
    assert "no_such_tag" in run.log
    assert "deprecated" not in run.log.lower()


def test_a_bag_has_the_form_that_humble_reads(up):
    pytest.importorskip("rosbags")
    up(**SMALL, composed=True, record=True, output="run").wait()
    bag = yaml.safe_load(Path("run/bag/metadata.yaml").read_text())["rosbag2_bagfile_information"]
    offers = [t["topic_metadata"]["offered_qos_profiles"] for t in bag["topics_with_message_count"]]
    assert bag["version"] == 8
    assert set(map(type, offers)) == {str}  # at a list, Humble gives up
