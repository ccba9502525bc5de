"""Optional dependencies, and the one line that says how to get each."""

import importlib
import importlib.util
import os
import subprocess
import sys

from platoon_core.errors import InputError

# Extra -> what it is for, and the modules that it brings.
EXTRAS = {
    "sumo": ("SUMO", ("libsumo", "traci")),
    "view": ("Qt for the live view", ("pyqtgraph", "PyQt5")),
    "record": ("rosbags for recording", ("rosbags",)),
    "lab": ("pandas and Matplotlib for tables and figures", ("pandas", "matplotlib")),
    "dask": ("Dask", ("distributed",)),
    "gym": ("Gymnasium", ("gymnasium",)),
}


def require(extra: str) -> None:
    """Make sure that an extra is installed. Under `./run`, install it."""
    purpose, modules = EXTRAS[extra]
    installer = os.environ.get("PLATOON_INSTALLER")
    if installer and not _found(modules):
        subprocess.run([installer, "setup", extra], stdout=sys.stderr, check=False)
        importlib.invalidate_caches()
    if not _found(modules):
        raise InputError(
            f"missing {purpose}: in Platoon's source folder, ./run setup {extra} or "
            f"pip install '.[{extra}]'"
        )


def _found(modules: tuple[str, ...]) -> bool:
    return all(importlib.util.find_spec(module) for module in modules)
