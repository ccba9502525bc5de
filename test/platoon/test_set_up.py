"""`./run`'s refusals, and the caches that checkouts share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from platoon_core.solvers.fast import FastSolver

ROOT = Path(__file__).parents[2]


@pytest.fixture
def checkout(tmp_path):
    """Another one, whose files have other paths and times."""
    for folder in ("packaging", "src/platoon_core", "src/platoon_msgs"):
        shutil.copytree(ROOT / folder, tmp_path / "other" / folder, copy_function=shutil.copy)
    return tmp_path / "other"


def output_of(code, path):
    environment = os.environ | {"PYTHONPATH": str(path)}
    return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).strip()


def append_comment(path):
    path.write_text(path.read_text() + "# changed\n")


def test_another_checkout_loads_our_solver_until_its_sources_differ(checkout):
    FastSolver()
    core = checkout / "src/platoon_core"
    load = "from platoon_core.solvers import fast; stats = fast.FastSolver()._solve.stats\n"
    load += "print(fast.__file__, len(stats.cache_hits), len(stats.cache_misses))"
    assert output_of(load, core) == f"{core}/platoon_core/solvers/fast/__init__.py 1 0"

    append_comment(core / "platoon_core/solvers/fast/cholesky.py")
    ask = "from platoon_core.solvers.fast import compiled; print(compiled.is_cached())"
    assert output_of(ask, core) == "False"


def test_another_processor_with_our_home_folder_announces_its_compilation():
    FastSolver()
    code = "from platoon_core.solvers.fast import compiled; compiled.compiled_entry_points()"

    def said(**variables):
        command, environment = [sys.executable, "-c", code], os.environ | variables
        return subprocess.run(command, env=environment, capture_output=True, check=True).stderr

    assert b"compiling" not in said()
    assert b"compiling the fast solver" in said(NUMBA_CPU_NAME="nocona", NUMBA_CPU_FEATURES="")


@pytest.mark.parametrize(
    "changed",
    [
        "src/platoon_msgs/msg/Task.msg",
        "src/platoon_msgs/CMakeLists.txt",
        "packaging/message_tools.txt",
        "packaging/unity_build.cmake",
    ],
)
def test_another_checkout_shares_our_messages_until_their_inputs_differ(checkout, changed):
    code = "import cached_messages; print(cached_messages.entry_name())"
    ours = output_of(code, ROOT / "packaging")
    assert output_of(code, checkout / "packaging") == ours
    append_comment(checkout / changed)
    assert output_of(code, checkout / "packaging") != ours


def test_colcon_is_refused_where_no_ros_is_sourced(tmp_path, monkeypatch):
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    (tmp_path / "src").mkdir()
    ended = subprocess.run([ROOT / "run", "colcon"], capture_output=True, text=True)
    assert ended.returncode == 2
    assert "source /opt/ros/jazzy/setup.bash" in ended.stderr
    assert not (tmp_path / ".venv").exists()


@pytest.mark.skipif(Path(sys.prefix) != ROOT / ".venv", reason="./run would have to set up")
@pytest.mark.parametrize(("middleware", "lines"), [("cyclonedds", 1), ("fastrtps", 0)])
def test_another_middleware_is_declined_in_one_line(middleware, lines, monkeypatch):
    monkeypatch.setenv("RMW_IMPLEMENTATION", f"rmw_{middleware}_cpp")
    ended = subprocess.run([ROOT / "run", "--help"], capture_output=True, text=True, check=True)
    assert len(ended.stderr.splitlines()) == ended.stderr.count("using Fast DDS") == lines


@pytest.mark.skipif(Path(sys.prefix) != ROOT / ".venv", reason="./run would have to set up")
@pytest.mark.parametrize(
    ("folder", "said"),
    [
        ("docs", "is not a ROS package"),
        ("src/vehicle_node", "not name a member of rosidl_interface_packages"),
        ("src/platoon_msgs", "platoon_msgs is installed already"),
    ],
)
def test_only_a_new_interface_package_is_built(folder, said):
    command = [ROOT / "run", "interfaces", ROOT / folder]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 2
    assert said in ended.stderr


@pytest.mark.skipif(Path(sys.prefix) != ROOT / ".venv", reason="./run would have to set up")
def test_an_interface_package_that_lacks_another_says_how_to_get_it():
    package = Path(shutil.copytree(ROOT / "examples/braking/detector_msgs", "mine"))
    for file in package / "package.xml", package / "CMakeLists.txt":
        text = file.read_text().replace("detector_msgs", "my_msgs")
        file.write_text(text.replace("sensor_msgs", "nosuch_msgs"))
    ended = subprocess.run([ROOT / "run", "interfaces", package], capture_output=True, text=True)
    assert ended.returncode == 1
    assert "pip install ros-jazzy-nosuch-msgs" in ended.stderr
    assert "Traceback" not in ended.stderr
