"""Builds platoon_msgs, or another interface package, with rosidl on the ROS wheels."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

PACKAGING = Path(__file__).resolve().parent
SOURCE = PACKAGING.parent / "src/platoon_msgs"
TOOLS = PACKAGING / "message_tools.txt"


class Built(NamedTuple):
    prefix: Path
    package: Path  # belongs in site-packages
    data: list[Path]  # belongs under an environment's prefix, as it lies under this one


def message_tools() -> list[str]:
    return [line for line in TOOLS.read_text().splitlines() if not line.startswith("#")]


def build_messages(
    python: Path, ros_prefix: Path, scratch: Path, spare_cores: int = 0, source: Path = SOURCE
) -> Built:
    """`python` must import the tools, which are installed under `ros_prefix`."""
    build, prefix = scratch / "build", scratch / "install"
    configure = [
        *("cmake", "-G", "Ninja", "-S", source, "-B", build),
        "-DBUILD_TESTING=OFF",
        "-DCMAKE_BUILD_TYPE=Release",
        f"-DCMAKE_INSTALL_PREFIX={prefix}",
        f"-DCMAKE_PROJECT_INCLUDE={PACKAGING / 'drop_missing_includes.cmake'}",
        f"-DCMAKE_PROJECT_platoon_msgs_INCLUDE={PACKAGING / 'unity_build.cmake'}",
        f"-DPython3_EXECUTABLE={python}",
    ]
    variables = {
        "AMENT_PREFIX_PATH": str(ros_prefix),
        "CMAKE_PREFIX_PATH": str(ros_prefix),
        "PATH": os.pathsep.join([str(ros_prefix / "bin"), os.environ["PATH"]]),
        "PYTHONDONTWRITEBYTECODE": "",  # ten generators import the same modules
    }
    jobs = max(len(os.sched_getaffinity(0)) - spare_cores, 1)
    for command in (configure, ["ninja", "-C", build, f"-j{jobs}", "install"]):
        run_in(scratch, command, **variables)
    package = next(prefix.glob("**/*-packages/*/__init__.py")).parent
    return Built(prefix, package, [*prefix.glob("lib/*.so"), prefix / "share"])


def run_in(scratch: Path, command: Sequence[str | Path], **variables: str) -> None:
    """Unlike `subprocess.run`, lets an interrupted command end its own children."""
    environment = {**os.environ, **variables, "TMPDIR": str(scratch)}
    with subprocess.Popen(command, env=environment) as process:
        if process.wait():
            raise subprocess.CalledProcessError(process.returncode, command)
