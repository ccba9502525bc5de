"""Puts platoon_msgs into the wheel, on platforms where ROS has wheels."""

import importlib.util
import platform
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

sys.path.append(str(Path(__file__).parent))  # hatchling loads this file by its path

from build_messages import build_messages, message_tools


class AddMessages(BuildHookInterface):
    _scratch: Path | None = None

    def dependencies(self) -> list[str]:
        return message_tools() if (sys.platform, platform.machine()) == ("linux", "x86_64") else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        ament = importlib.util.find_spec("ament_package")
        if ament is None or ament.origin is None:
            return
        self._scratch = Path(tempfile.mkdtemp(prefix="platoon-msgs-"))
        built = build_messages(Path(sys.executable), Path(ament.origin).parents[4], self._scratch)

        build_data["force_include"][str(built.package)] = "platoon_msgs"
        build_data["force_include_editable"] = dict(build_data["force_include"])
        for path in built.data:
            build_data["shared_data"][str(path)] = str(path.relative_to(built.prefix))
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._scratch:
            shutil.rmtree(self._scratch)
