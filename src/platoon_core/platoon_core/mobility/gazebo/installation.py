"""The Gazebo whose `gz` is on the PATH: its Python, and the environment that it runs in."""

import contextlib
import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from platoon_core.support.errors import InputError

HOW_TO_GET = (
    "micromamba create -p ~/gazebo -c conda-forge gz-sim=10 gz-math-python gz-msgs-python "
    "gz-transport-python, and add ~/gazebo/bin to the PATH; or apt install ros-jazzy-gz-sim-vendor "
    "and source ROS"
)
_MODELS = Path(__file__).with_name("models")
_PLUGINS, _RESOURCES = "GZ_SIM_SYSTEM_PLUGIN_PATH", "GZ_SIM_RESOURCE_PATH"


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
    """The paths of the user's shell, and those that ros_gz_sim's launch file adds to them."""
    libraries = _not_ours(_entries("LD_LIBRARY_PATH"))
    resources = _exported("gazebo_model_path", "gazebo_media_path")
    paths = {
        "PATH": [gz.parent, *_entries("PATH")],  # conda's gz needs the ruby beside it
        "AMENT_PREFIX_PATH": _entries("AMENT_PREFIX_PATH"),
        "PYTHONPATH": [*_vendored_bindings(gz), *_not_ours(_entries("PYTHONPATH"))],
        "LD_LIBRARY_PATH": libraries,
        _PLUGINS: [*_entries(_PLUGINS), *libraries, *_exported("plugin_path")],
        _RESOURCES: [*_entries(_RESOURCES), *resources, _MODELS],
    }
    joined = {name: os.pathsep.join(map(str, folders)) for name, folders in paths.items()}
    return {**os.environ, **joined, "GZ_IP": os.environ.get("GZ_IP") or "127.0.0.1"}


def _vendored_bindings(gz: Path) -> list[Path]:
    """ROS's packages put each of Gazebo's libraries in a folder of its own."""
    places = "*_vendor/lib/python*", "*_vendor/lib/python*/*-packages"
    is_vendored = gz.parents[1].name == "gz_tools_vendor"
    return [each for place in places if is_vendored for each in sorted(gz.parents[2].glob(place))]


def _entries(variable: str) -> list[Path]:
    """A variable's folders, beginning with those of a sourced ROS, which ./run has set aside."""
    values = (os.environ.get(name, "") for name in (f"PLATOON_SOURCED_{variable}", variable))
    return [Path(each) for value in values for each in value.split(os.pathsep) if each]


def _exported(*attributes: str) -> list[Path]:
    """The folders that ROS packages name in `<export><gazebo_ros …/></export>`."""
    folders = []
    for prefix in _entries("AMENT_PREFIX_PATH"):
        for manifest in sorted(prefix.glob("share/*/package.xml")):
            with contextlib.suppress(OSError, ElementTree.ParseError):
                for export in ElementTree.parse(manifest).iterfind("export/gazebo_ros"):
                    named = filter(None, map(export.get, attributes))
                    folders += [each.replace("${prefix}", str(manifest.parent)) for each in named]
    return list(map(Path, folders))


def _not_ours(folders: Iterable[Path]) -> list[Path]:
    """Without our virtual environment's, where ROS's wheels have libraries that Gazebo has too."""
    in_a_venv = sys.prefix != sys.base_prefix
    return [each for each in folders if not (in_a_venv and each.is_relative_to(sys.prefix))]
