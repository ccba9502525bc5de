"""The Gazebo whose `gz` is on the PATH: its Python, and the environment that it runs in."""

import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from platoon_core.support.errors import InputError

HOW_TO_GET = (
    "micromamba create -p ~/gazebo -c conda-forge gz-sim=10 gz-math-python gz-msgs-python "
    "gz-transport-python, and add ~/gazebo/bin to the PATH; or apt install ros-jazzy-gz-sim-vendor "
    "and source ROS"
)
_MODELS = Path(__file__).with_name("models")


class Installation(NamedTuple):
    """A Gazebo. Its bindings load only in its own Python, which need not be ours."""

    gz: str
    python: str
    environment: dict[str, str]


def find_gazebo() -> Installation:
    if not (found := shutil.which("gz")):
        raise InputError(f"missing Gazebo, as there is no gz on the PATH: {HOW_TO_GET}")
    gz = Path(found).resolve()
    pythons = gz.with_name("python3"), Path("/usr/bin/python3"), Path(sys.executable)
    return Installation(str(gz), str(next(filter(Path.exists, pythons))), _environment(gz))


def _environment(gz: Path) -> dict[str, str]:
    # ROS's packages put each of Gazebo's libraries in a folder of its own, which ./run forgets.
    prefix = gz.parents[1]
    vendors = sorted(prefix.parent.glob("*_vendor")) if prefix.name == "gz_tools_vendor" else []
    libraries = [each / "lib" for each in vendors]
    modules = [each for lib in libraries for each in lib.glob("python*")]
    modules += [each for lib in libraries for each in lib.glob("python*/*-packages")]
    paths = {
        "PATH": [gz.parent, *_entries("PATH")],  # conda's gz needs the ruby beside it
        "PYTHONPATH": [*modules, *_not_ours(_entries("PYTHONPATH"))],
        "LD_LIBRARY_PATH": [*libraries, *_not_ours(_entries("LD_LIBRARY_PATH"))],
        "GZ_SIM_RESOURCE_PATH": [*_entries("GZ_SIM_RESOURCE_PATH"), _MODELS],
    }
    joined = {name: os.pathsep.join(map(str, folders)) for name, folders in paths.items()}
    return {**os.environ, **joined, "GZ_IP": os.environ.get("GZ_IP") or "127.0.0.1"}


def _entries(variable: str) -> list[Path]:
    return [Path(each) for each in os.environ.get(variable, "").split(os.pathsep) if each]


def _not_ours(folders: Iterable[Path]) -> list[Path]:
    """Without our virtual environment's, where ROS's wheels have libraries that Gazebo has too."""
    in_a_venv = sys.prefix != sys.base_prefix
    return [each for each in folders if not (in_a_venv and each.is_relative_to(sys.prefix))]
