"""Builds platoon_msgs with rosidl into the wheel, on platforms where ROS has wheels."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BuildMessages(BuildHookInterface):
    _scratch: Path | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        ament = importlib.util.find_spec("ament_package")
        if ament is None or ament.origin is None:
            return
        self._scratch = Path(tempfile.mkdtemp(prefix="platoon-msgs-"))
        installed = self._build(Path(ament.origin).parents[4], self._scratch)

        package = next(installed.glob("**/*-packages/platoon_msgs"))
        build_data["force_include"][str(package)] = "platoon_msgs"
        build_data["force_include_editable"] = dict(build_data["force_include"])
        for path in (*installed.glob("lib/*.so"), installed / "share"):
            build_data["shared_data"][str(path)] = str(path.relative_to(installed))
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._scratch:
            shutil.rmtree(self._scratch)

    def _build(self, ros_prefix: Path, scratch: Path) -> Path:
        root, build, installed = Path(self.root), scratch / "build", scratch / "install"
        configure = [
            *("cmake", "-G", "Ninja", "-S", root / "src/platoon_msgs", "-B", build),
            "-DBUILD_TESTING=OFF",
            "-DCMAKE_BUILD_TYPE=Release",
            f"-DCMAKE_INSTALL_PREFIX={installed}",
            f"-DCMAKE_PROJECT_INCLUDE={root / 'packaging/drop_missing_includes.cmake'}",
            f"-DPython3_EXECUTABLE={sys.executable}",
        ]
        environment = {
            **os.environ,
            "AMENT_PREFIX_PATH": str(ros_prefix),
            "CMAKE_PREFIX_PATH": str(ros_prefix),
            "PATH": os.pathsep.join([str(ros_prefix / "bin"), os.environ["PATH"]]),
        }
        for command in (configure, ["cmake", "--build", build, "--target", "install"]):
            subprocess.run(command, env=environment, check=True)
        return installed
