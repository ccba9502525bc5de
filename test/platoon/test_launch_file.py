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

import psutil
import pytest

import real_gazebo
from graph import PATIENCE, Probe, is_alive, wait_until, words
from own_policies import FAILING, WITH_A_NOTE, contents, write_module
from platoon import load_scenario, simulate
from platoon.reference import launch_arguments
from platoon_core.settings.scenario import SETTINGS

pytest.importorskip("launch_ros")  # our own launch/ folder would pass for launch

LAUNCH_FILE = Path(__file__).parents[2] / "launch" / "bringup.launch.py"
SMALL = {"vehicles": 2, "slots": 200, "arrival_rate": 30, "solver": "conic"}
ENDLESS = {"vehicles": 1, "slots": 0, "policy": "local", "real_time_factor": 0.05}
DOMAIN = "60"  # which the other tests leave free; each run here has a namespace of its own


@pytest.fixture
def bringup():
    return runpy.run_path(str(LAUNCH_FILE))


def test_the_main_settings_are_declared_with_a_default_and_a_description(bringup):
    arguments = bringup["generate_launch_description"]().get_launch_arguments()
    declared = [(each.name, each.default_value[0].text, each.description) for each in arguments]
    assert declared == launch_arguments()


class Launch:
    """`ros2 launch` as a child, in a process group of its own as under a shell."""

    def __init__(self, file, settings):
        self.namespace = f"test_{secrets.token_hex(4)}"
        self._log = Path(f"{self.namespace}.log").absolute()
        if file == LAUNCH_FILE:
            settings = {"namespace": self.namespace, **settings}
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                ["ros2", "launch", file, *words(settings)],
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

    def pid(self, role):
        return int(self.wait_for_log(rf"{role}-\d+\]: process started with pid \[(\d+)")[1])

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

    def start(file=LAUNCH_FILE, **settings):
        launches.append(Launch(file, settings))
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
    os.kill(run.pid("vehicle_1"), signal.SIGKILL)
    run.wait_for_log("vehicle_1 is back")
    os.killpg(run.process.pid, signal.SIGINT)
    assert "Stopped after" in run.wait()


def test_a_run_that_fails_exits_1(ros2_launch):
    run = ros2_launch(**ENDLESS, composed=True)
    os.kill(run.pid("composed"), signal.SIGKILL)
    assert "composed has failed" in run.wait(status=1)


def test_only_a_result_replaces_a_run_and_its_warnings_are_simulate_s(ros2_launch, monkeypatch):
    write_module(monkeypatch)
    folder = os.fsdecode(b"run\xff")
    settings = {"vehicles": 2, "slots": 150, "arrival_rate": 50}
    simulate(load_scenario(output=folder, policy="local", **settings))
    earlier = contents(folder)
    log = ros2_launch(policy=FAILING, output=folder, overwrite=True, **settings).wait(status=1)
    assert re.search("Stopped after 100 slots(.|\n)*FAILED .*out of ideas", log)
    assert contents(folder).items() > earlier.items()

    Path("drive.csv").write_text("time,x1,y1,x2,y2,x3,y3\n0,50,0,30,0,5,0\n1,70,0,50,0,25,0\n")
    settings |= {"trace": "drive.csv", "policy": WITH_A_NOTE, "policy.note": 'say "hi"'}
    ros2_launch(output=folder, overwrite=True, log_level="error", **settings).wait()
    warnings = json.loads(Path(folder, "summary.json").read_text())["warnings"]
    assert warnings == simulate(load_scenario(**settings)).warnings
    assert 'told to say "hi"' in warnings


def test_rqt_subscribes_its_stock_plot_and_our_view(ros2_launch, monkeypatch, tmp_path):
    pytest.importorskip("rqt_plot")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))  # spares the user's rqt settings
    run = ros2_launch(**ENDLESS, composed=True, rqt=True)

    def is_watched():
        listeners = probe.node.get_subscriptions_info_by_topic(f"/{run.namespace}/telemetry")
        names = sorted(each.node_name.rpartition("_")[0] for each in listeners)
        return names == ["platoon_view", "rqt_gui_py_node"]

    with contextlib.closing(Probe(int(DOMAIN))) as probe:
        probe.wait_until(is_watched, "rqt's subscriptions")
    os.killpg(run.process.pid, signal.SIGINT)
    assert "[ERROR]" not in run.wait()


def test_rqt_outlives_a_short_run_and_closing_it_ends_a_long_one(
    ros2_launch, monkeypatch, tmp_path
):
    pytest.importorskip("rqt_plot")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    digest = simulate(load_scenario(**SMALL)).digest
    for settings, before, after in (
        (SMALL, "close rqt", digest),
        ({"policy": "local"}, "slot/s", "rqt was closed(.|\n)*Stopped after"),
    ):
        run = ros2_launch(**settings, composed=True, rqt=True)
        run.wait_for_log(before)
        os.kill(run.pid("open_rqt"), signal.SIGINT)  # which closes its window
        assert re.search(after, run.wait())
        assert "no view has opened" not in run.log


def test_sigterm_leaves_no_orphans(ros2_launch):
    run = ros2_launch(**ENDLESS, output="run")
    run.wait_for_log("slot/s")
    nodes = psutil.Process(run.process.pid).children()
    run.process.terminate()
    wait_until(lambda: not any(map(is_alive, nodes)), "the nodes to end")
    assert json.loads(Path("run/summary.json").read_text())["slots"] > 0


def parent(*body):
    """A user's launch file, in a namespace of its own. `{ours}` opens an include of ours."""
    namespace = f"user_{secrets.token_hex(4)}"
    inner = "".join(body).format(ours=f'<include file="{LAUNCH_FILE}">')
    group = f'<group><push_ros_namespace namespace="{namespace}"/>{inner}</group>'
    Path("parent.launch.xml").write_text(f"<launch>{group}</launch>")
    return Path("parent.launch.xml"), f"/{namespace}"


def include(**settings):
    arguments = (f'<arg name="{name}" value="{value}"/>' for name, value in settings.items())
    return "{ours}" + "".join(arguments) + "</include>"


def test_two_included_platoons_keep_apart_and_leave_the_parent_running(ros2_launch):
    file, _ = parent(
        '<arg name="output" default="screen"/><arg name="speed" default="fast"/>',
        '<set_parameter name="use_sim_time" value="true"/>',
        '<executable cmd="sleep 1000"/>',
        include(**SMALL, namespace="left", seed=1, composed=True, autostart=True),
        '<group><push_ros_namespace namespace="right"/>' + include(**SMALL) + "</group>",
    )
    run = ros2_launch(file, policy="oma", speed="slow")
    for seed in (1, 0):  # the first include's seed is not the second's
        run.wait_for_log(simulate(load_scenario(**SMALL, policy="oma", seed=seed)).digest)
    wait_until(lambda: run.log.count("has finished cleanly") == 1 + 6, "our processes to end")
    assert is_alive(psutil.Process(run.pid("sleep")))
    os.killpg(run.process.pid, signal.SIGINT)
    assert "there is no argument 'autostart'" in run.wait()
    assert not Path("screen").exists()


def test_remappings_and_parameters_of_a_group_outlive_a_restart(ros2_launch):
    from platoon_msgs.msg import Outcome, Telemetry

    Path("all.yaml").write_text("/**: {ros__parameters: {vehicles: 2, wheel_base: 2.7}}")
    Path("ours.yaml").write_text("scheduler: {ros__parameters: {arrival_rate: 30}}")
    settings = {"slots": 600, "policy": "local", "real_time_factor": 0.1}
    file, namespace = parent(
        '<set_parameters_from_file filename="all.yaml"/>',
        '<set_remap from="command" to="orders"/><set_remap from="outcome" to="results"/>',
        include(**settings, params_file="ours.yaml", use_sim_time=True),
    )
    run = ros2_launch(file)
    with contextlib.closing(Probe(int(DOMAIN))) as probe:
        results = probe.collect(Outcome, f"{namespace}/results")
        probe.wait_until(lambda: results, "the remapped topic")
        # A record that the monitor has missed while it was connecting would die with the channel.
        telemetry = probe.collect(Telemetry, f"{namespace}/telemetry")
        probe.wait_until(lambda: any(each.slot for each in telemetry), "the monitor")
    os.kill(run.pid("channel"), signal.SIGKILL)
    assert simulate(load_scenario(**settings, vehicles=2, arrival_rate=30)).digest in run.wait()
    assert "restarting channel" in run.log


def test_an_include_with_a_misspelt_argument_is_refused(ros2_launch):
    file, _ = parent(include(vehicels=3))
    assert "did you mean 'vehicles'?" in ros2_launch(file).wait(status=1)


def test_an_include_may_pass_every_setting_and_nav2_s_arguments(ros2_launch):
    defaults = {name: setting.default_text for name, setting in SETTINGS.items()}
    escaped = {name: re.sub("[{}]", r"\g<0>\g<0>", text) for name, text in defaults.items()}
    ours = {name: text for name, text in escaped.items() if text} | SMALL | {"seed": 3}
    file, _ = parent(include(**ours, use_namespace=True, use_composition=False))
    log = ros2_launch(file).wait()
    assert simulate(load_scenario(**SMALL, seed=3)).digest in log
    assert re.findall(r"warning +there is no argument '(\w+)'", log) == [
        "use_composition",
        "use_namespace",
    ]


def test_an_included_run_that_fails_ends_alone(ros2_launch):
    file, _ = parent('<executable cmd="sleep 1000"/>', include(**ENDLESS, composed=True))
    run = ros2_launch(file)
    os.kill(run.pid("composed"), signal.SIGKILL)
    run.wait_for_log("composed has failed")
    os.kill(run.pid("sleep"), signal.SIGTERM)
    assert "sending signal" not in run.wait()


@pytest.mark.parametrize("composed", [True, False])
def test_ros2_service_call_reaches_a_server_of_the_same_launch_file(ros2_launch, composed):
    import real_servers

    pytest.importorskip("ros2service")
    file, namespace = parent(
        f'<node exec="{sys.executable}" args="{real_servers.__file__} vehicle_1 0 0"'
        ' namespace="vehicle_1"/>',
        include(services=real_servers.SERVICES, vehicles=3, arrival_rate=0, composed=composed),
    )
    run = ros2_launch(file)
    run.wait_for_log("slot/s")

    def response_of(service):
        command = ["ros2", "service", "call", f"{namespace}/{service}", "nav_msgs/srv/LoadMap"]
        environment = {**os.environ, "ROS_DOMAIN_ID": DOMAIN}
        printed = subprocess.check_output(
            [*command, "{map_url: 50 7}"], env=environment, text=True, timeout=PATIENCE
        )
        return printed.split("response:")[1]

    assert response_of("vehicle_2/offload/load_map") == response_of("vehicle_1/load_map")
    os.killpg(run.process.pid, signal.SIGINT)
    assert "load_map: 1 answered, 0 abandoned" in run.wait()


def test_a_service_type_that_is_not_installed_exits_2_before_any_node(ros2_launch):
    log = ros2_launch(services="detect:nosuch_msgs/srv/Detect").wait(status=2)
    assert "nosuch_msgs/srv/Detect is not installed" in log
    assert "process started" not in log


def installed_example(name):
    from ament_index_python import get_package_share_path

    return get_package_share_path("platoon") / f"launch/{name}.launch.py"


@pytest.mark.parametrize("composed", [True, False])
def test_the_installed_example_shows_a_stream_from_end_to_end(ros2_launch, composed):
    pytest.importorskip("cv2")
    file = installed_example("stream")
    settings = {
        "composed": composed,
        "slots": 990,
        "stream.detect.cycles": "4e7",
        "placement": "local",
    }
    log = ros2_launch(file, **settings).wait()
    assert re.search(r"a cone \d\d\.\d m ahead", log)
    assert "detect: 9 answered, 0 skipped, 0 silent" in log
    assert "latency 80 ms on average, 80 ms at most" in log


def test_gazebo_gives_the_digest_of_simulate(gazebo, ros2_launch):
    settings = {"mobility": "gazebo", "scenario": "highway", "vehicles": 3, "slots": 600}
    assert simulate(load_scenario(**settings)).digest in ros2_launch(**settings).wait()
    assert not real_gazebo.processes()


def test_the_installed_example_stops_a_platoon_in_gazebo(gazebo, ros2_launch):
    real_gazebo.require_bindings("transport")
    file = installed_example("gazebo")
    log = ros2_launch(file, detector_on="leader").wait()
    assert re.search(r"latency 240 ms, brakes after 2[456]0 ms, 2\.\d\d m left", log)
    assert "detect: 36 answered, 0 skipped, 0 silent" in log
    wait_until(lambda: not real_gazebo.processes(), "Gazebo to end")


def test_the_installed_example_refuses_a_setting_that_its_nodes_rely_on(ros2_launch):
    file = installed_example("gazebo")
    log = ros2_launch(file, namespace="mine").wait(status=1)
    assert "namespace: the example's nodes rely on its default" in log
    assert "process started" not in log


@pytest.mark.parametrize("example", ["stream", "gazebo"])
def test_an_installed_example_refuses_a_misspelt_setting(ros2_launch, example):
    file = installed_example(example)
    assert "did you mean 'seed'?" in ros2_launch(file, sede=2).wait(status=2)


@pytest.mark.parametrize("role", ["composed", "detector"])
def test_an_installed_example_exits_1_if_a_process_fails(ros2_launch, role):
    file = installed_example("stream")
    run = ros2_launch(file, composed=True, slots=0)
    run.wait_for_log("a cone")
    os.kill(run.pid(role), signal.SIGKILL)
    assert re.search(f"{role}.* has failed", run.wait(status=1))


def test_a_message_type_that_is_not_installed_exits_2_before_any_node(ros2_launch):
    topics = {"stream.detect.inputs": "a:nosuch_msgs/msg/A", "stream.detect.outputs": "b:c/msg/D"}
    log = ros2_launch(**topics).wait(status=2)
    assert "stream.detect.inputs: nosuch_msgs/msg/A is not installed" in log
    assert "process started" not in log
