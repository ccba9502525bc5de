"""The Python that `run colcon` made for a workspace, which `python3` there is not."""

import contextlib
import os
import sys
from pathlib import Path


def workspace_python() -> Path | None:
    """The Python of the sourced workspace's nodes, if `run colcon` made it and we are another."""
    for prefix in filter(None, os.getenv("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        with contextlib.suppress(OSError), Path(prefix, "lib/platoon/platoon").open("rb") as script:
            python = Path(os.fsdecode(script.readline()).removeprefix("#!").strip().strip('"'))
            venv = python.parent.parent
            is_another = (venv / ".platoon").exists() and not venv.samefile(sys.prefix)
            return python if is_another else None
    return None
