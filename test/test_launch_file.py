"""The launch file under upstream's launch. Whole runs also need a sourced colcon build."""

import contextlib
import json
import os
import re
import runpy
import secrets
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from graph import PATIENCE, Probe, wait_until, words
from platoon import load_scenario, simulate
from platoon_core.scenario import SETTINGS

launch_ros = pytest.importorskip("launch_ros")  # our own launch/ folder would pass for launch
launch = pytest.importorskip("launch")

LAUNCH_FILE = Path(__file__).parents[1] / "launch" / "bringup.launch.py"
SMALL = {"vehicles": 2, "slots": 200, "arrival_rate": 30, "solver": "conic"}
ENDLESS = {"vehicles": 1, "slots": 10**6, "policy": "local", "real_time_factor": 0.05}
DOMAIN = "60"  # which the other tests leave free; each run here has a namespace of its own


@pytest.fixture
def bringup():
    return runpy.run_path(str(LAUNCH_FILE))


def context_with(**settings):
    context = launch.LaunchContext(argv=words(settings))
    context.launch_configurations.update({name: str(value) for name, value in settings.items()})
    return context


def test_every_setting_is_an_argument_with_a_default_and_a_description(bringup):
    arguments = bringup["generate_launch_description"]().get_launch_arguments()
    assert [argument.name for argument in arguments] == ["scenario", *SETTINGS]
    for argument in arguments[1:]:
        assert SETTINGS[argument.name].description in argument.description
        assert argument.default_value[0].text == SETTINGS[argument.name].default_text


@pytest.mark.parametrize(
    ("settings", "executables"),
    [
        ({"vehicles": 2}, ["scheduler", "channel", "mobility", "monitor", "vehicle", "vehicle"]),
        ({"nodes": "channel,vehicle_3"}, ["channel", "vehicle"]),
        ({"composed": True}, ["composed"]),
    ],
)
def test_the_settings_choose_the_nodes(bringup, settings, executables):
    nodes = bringup["start_nodes"](context_with(**settings))
    assert [node.node_executable for node in nodes] == executables


def test_an_unknown_name_is_left_to_a_launch_file_that_includes_ours(bringup, monkeypatch):
    context = context_with(world="oval", vehicles=3)
    monkeypatch.setattr(sys, "argv", ["ros2", "launch", "my_robot", LAUNCH_FILE.name])
    assert bringup["given_settings"](context) == {"vehicles": "3"}
    for ours in (["platoon", LAUNCH_FILE.name], [str(LAUNCH_FILE)]):
        monkeypatch.setattr(sys, "argv", ["ros2", "launch", *ours])
        assert "world" in bringup["given_settings"](context)


class Launch:
    """`ros2 launch` as a child, in a process group of its own as under a shell."""

    def __init__(self, settings):
        self.namespace = f"test_{secrets.token_hex(4)}"
        self._log = Path(f"{self.namespace}.log").absolute()
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                ["ros2", "launch", LAUNCH_FILE, *words({"namespace": self.namespace, **settings})],
                env={**os.environ, "ROS_DOMAIN_ID": DOMAIN, "ROS_LOG_DIR": os.getcwd()},
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    @property
    def log(self):
        return self._log.read_text()

    def wait_for_log(self, pattern):
        def found():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.log)
            assert match or not ended, f"never said {pattern!r}:\n{self.log}"
            return match

        return wait_until(found, repr(pattern))

    def wait(self, status=0):
        assert self.process.wait(PATIENCE) == status, self.log
        assert "Traceback" not in self.log
        with pytest.raises(ProcessLookupError):
            os.killpg(self.process.pid, 0)  # no node is left
        return self.log


@pytest.fixture
def ros2_launch():
    from ament_index_python import get_packages_with_prefixes

    if not shutil.which("ros2") or "platoon" not in get_packages_with_prefixes():
        pytest.skip("needs ros2 and a sourced colcon build")
    launches = []

    def start(**settings):
        launches.append(Launch(settings))
        return launches[-1]

    yield start
    for each in launches:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(each.process.pid, signal.SIGKILL)
        each.process.wait()


@pytest.mark.parametrize(("composed", "folder"), [(False, "123E5"), (True, "it's: ß #1")])
def test_a_run_follows_its_scenario_file_to_the_digest_of_simulate(ros2_launch, composed, folder):
    Path("scenario.yaml").write_text(json.dumps({**SMALL, "seed": 1}))
    log = ros2_launch(scenario="scenario.yaml", seed=7, composed=composed, output=folder).wait()
    digest = simulate(load_scenario(**SMALL, seed=7)).digest
    assert digest in log
    assert json.loads(Path(folder, "summary.json").read_text())["digest"] == digest


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [({"vehicels": 3}, "did you mean 'vehicles'?"), ({"trace": "absent.csv"}, "absent.csv")],
)
def test_a_bad_setting_exits_2_before_any_node(ros2_launch, settings, complaint):
    log = ros2_launch(**settings).wait(status=2)
    assert complaint in log
    assert "process started" not in log


def test_a_killed_node_is_restarted_and_ctrl_c_gives_the_summary(ros2_launch):
    run = ros2_launch(**ENDLESS | {"vehicles": 2})
    run.wait_for_log("slot/s")
    pid = run.wait_for_log(r"vehicle_1-\d+\]: process started with pid \[(\d+)")[1]
    os.kill(int(pid), signal.SIGKILL)
    run.wait_for_log("vehicle_1 is back")
    os.killpg(run.process.pid, signal.SIGINT)
    assert "Stopped after" in run.wait()


def test_a_run_that_fails_exits_1(ros2_launch):
    run = ros2_launch(**ENDLESS, composed=True)
    os.kill(int(run.wait_for_log(r"process started with pid \[(\d+)")[1]), signal.SIGKILL)
    assert "composed has failed" in run.wait(status=1)


def test_rqt_subscribes_its_stock_plots_and_our_view(ros2_launch, monkeypatch, tmp_path):
    pytest.importorskip("rqt_plot")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))  # spares the user's rqt settings
    run = ros2_launch(**ENDLESS, composed=True, rqt=True)

    def is_watched():
        listeners = probe.node.get_subscriptions_info_by_topic(f"/{run.namespace}/telemetry")
        names = sorted(each.node_name.rpartition("_")[0] for each in listeners)
        return names == ["platoon_view", *["rqt_gui_py_node"] * 4]  # one for each curve

    with contextlib.closing(Probe(int(DOMAIN))) as probe:
        probe.wait_until(is_watched, "rqt's subscriptions")
    os.killpg(run.process.pid, signal.SIGINT)
    assert "[ERROR]" not in run.wait()
