"""Optional dependencies, and the one line that says how to get each."""

import importlib
import importlib.metadata
import importlib.util
import os
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

from platoon_core.support.errors import InputError


class Extra(NamedTuple):
    """An optional set of libraries, and what it is for."""

    purpose: str
    modules: tuple[str, ...]
    packages: tuple[str, ...] = ()  # if they are not named as the modules are


EXTRAS = {
    "sumo": Extra("SUMO", ("libsumo", "traci"), ("eclipse-sumo", "libsumo", "traci")),
    "view": Extra("Qt for the live view", ("PyQt5", "pyqtgraph")),
    "record": Extra("rosbags for recording", ("rosbags",)),
    "lab": Extra("the libraries for tables and figures", ("jinja2", "matplotlib", "pandas")),
    "dask": Extra("Dask", ("distributed",)),
    "gym": Extra("Gymnasium", ("gymnasium",)),
    "vision": Extra("OpenCV", ("cv2",), ("opencv-python-headless",)),
}


def require(name: str) -> None:
    """Make sure that an extra is installed. Under `./run`, install it."""
    extra = EXTRAS[name]
    installer = os.environ.get("PLATOON_INSTALLER")
    if installer and not _found(extra.modules):
        subprocess.run([installer, "setup", name], stdout=sys.stderr, check=False)
        importlib.invalidate_caches()
    if not _found(extra.modules):
        remedy = shlex.join([installer, "setup", name]) if installer else _pip_remedy(extra)
        raise InputError(f"missing {extra.purpose}: {remedy}")


def _pip_remedy(extra: Extra) -> str:
    """Names the packages, since `platoon[extra]` would put the ROS wheels beside apt's ROS."""
    packages = list(extra.packages or extra.modules)
    if importlib.metadata.version("numpy").startswith("1."):
        packages.append("numpy<2")  # apt's ROS is built against numpy 1
    install = f"-m pip install {shlex.join(packages)}"
    if _belongs_to_the_system():
        return (
            f"pip may not change {sys.executable}, so in your workspace type "
            f"src/platoon/run colcon, and then .venv/bin/python {install}"
        )
    return f"{shlex.quote(sys.executable)} {install}"


def _belongs_to_the_system() -> bool:
    marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")
    return sys.prefix == sys.base_prefix and marker.exists()


def _found(modules: tuple[str, ...]) -> bool:
    return all(importlib.util.find_spec(module) for module in modules)
