"""What the packages declare to colcon, rosdep and pip."""

import ast
import re
import runpy
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import platoon
from graph import PLATOON

ROOT = Path(__file__).parents[2]
PYTHON_PACKAGES = sorted(file.parent for file in ROOT.glob("src/*/setup.py"))
each_python_package = pytest.mark.parametrize("package", PYTHON_PACKAGES, ids=lambda p: p.name)

# rosdep has no key for these, or apt's version will not do. `run colcon` or an extra brings them.
FROM_PIP = {"clarabel", "cvxpy", "llvmlite", "numba", "rosbags"}
FROM_PIP |= {"distributed", "gymnasium", "libsumo", "sumo", "traci"}
FROM_GAZEBO = {"gz", "google"}
KEYS = {"cv2": "python3-opencv"}


def declared(package, tag):
    return {each.text for each in ElementTree.parse(package / "package.xml").iter(tag)}


def imported(package):
    for file in (package / package.name).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_file_gives_the_same_version():
    manifests = [*ROOT.glob("src/*/package.xml"), *ROOT.glob("examples/*/*/package.xml")]
    scripts = [ROOT / "pyproject.toml", *ROOT.glob("src/*/setup.py")]
    found = {file: ElementTree.parse(file).findtext("version") for file in manifests}
    found |= {file: re.search(r'\bversion ?= ?"(.*)"', file.read_text())[1] for file in scripts}
    assert len(found) > 2 * len(PYTHON_PACKAGES) > 0
    assert found == dict.fromkeys(found, platoon.__version__)
    printed = subprocess.check_output([*PLATOON, "--version"], text=True)
    assert printed == f"platoon {platoon.__version__}\n"


@each_python_package
def test_a_package_declares_what_it_imports(package):
    known = {package.name, *sys.stdlib_module_names, *FROM_PIP, *FROM_GAZEBO}
    needs = declared(package, "exec_depend")
    missing = {
        module
        for module in set(imported(package)) - known
        if not needs & {module, f"python3-{module}", KEYS.get(module)}
    }
    assert not missing


@each_python_package
def test_colcon_finds_a_test_in_each_package(package):
    assert list(package.glob("test/test_*.py"))
    assert "python3-pytest" in declared(package, "test_depend")
    assert '"test": ["pytest"]' in (package / "setup.py").read_text()  # or it runs unittest


def test_the_packages_tests_pass_without_what_apt_lacks():
    hidden = f"import sys; sys.modules.update(dict.fromkeys({sorted(FROM_PIP)}))"
    command = [sys.executable, "-c", f"{hidden}; import pytest; sys.exit(pytest.main())", "-q"]
    ended = subprocess.run([*command, *ROOT.glob("src/*/test")], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout


@pytest.mark.parametrize(("numpy", "held"), [("1.21.5", True), ("1.26.4", True), ("2.3.5", False)])
def test_a_workspace_gets_no_ros_wheel_and_keeps_the_numpy_of_its_ros(numpy, held):
    needed = runpy.run_path(str(ROOT / "packaging/workspace_requirements.py"))["requirements"](
        numpy
    )
    assert ("numpy<2" in needed) == held
    assert {"cvxpy", "numba", "rosbags"} <= {each.partition(">=")[0] for each in needed}
    assert not [each for each in needed if each.startswith(("ros-", "hatchling", "PyQt"))]
