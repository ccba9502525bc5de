"""Optional dependencies, and the one line that says how to get each."""

import importlib
import importlib.metadata
import importlib.util
import os
import shlex
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from platoon_core.support.errors import InputError
from platoon_core.support.workspace import workspace_python

_QT_BINDINGS = ("PyQt5", "PyQt6", "PySide6")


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
    modules = [qt_binding() if each in _QT_BINDINGS else each for each in extra.modules]
    if installer and not _found(modules):
        subprocess.run([installer, "setup", name], stdout=sys.stderr, check=False)
        importlib.invalidate_caches()
    if not _found(modules):
        remedy = shlex.join([installer, "setup", name]) if installer else _pip_remedy(extra)
        raise InputError(f"missing {extra.purpose}: {remedy}")


def require_solver(solver: str) -> None:
    """Make sure of a solver's library, which apt's Python lacks even in a sourced workspace."""
    library = "numba" if solver == "fast" else "cvxpy"
    if _found([library]):
        return
    if python := workspace_python():
        remedy = f"use the workspace's own Python: {shlex.quote(str(python))}"
    elif os.getenv("AMENT_PREFIX_PATH"):
        remedy = "in your workspace type src/platoon/run colcon, and then use .venv/bin/python"
    else:
        remedy = _pip_remedy(Extra("", (library,)))
    raise InputError(f"{sys.executable} lacks {library}, which the solver needs; {remedy}")


def qt_binding() -> str:
    """The Qt that this Python has, or else the one to install. Lyrical comes with Qt 6."""
    return next((each for each in _QT_BINDINGS if _found([each])), _QT_BINDINGS[0])


def _pip_remedy(extra: Extra) -> str:
    """Names the packages, since `platoon[extra]` would put the ROS wheels beside apt's ROS."""
    packages = list(extra.packages or extra.modules)
    if importlib.metadata.version("numpy").startswith("1."):
        packages.append("numpy<2")  # apt's ROS is built against numpy 1
    install = f"-m pip install {shlex.join(packages)}"
    if workspace := workspace_python():
        python = shlex.quote(str(workspace))
        return f"use the workspace's own Python, {python}, and if need be type {python} {install}"
    if _belongs_to_the_system():
        return (
            f"pip may not change {sys.executable}, so in your workspace type "
            f"src/platoon/run colcon, and then .venv/bin/python {install}"
        )
    return f"{shlex.quote(sys.executable)} {install}"


def _belongs_to_the_system() -> bool:
    marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")
    return sys.prefix == sys.base_prefix and marker.exists()


def _found(modules: Iterable[str]) -> bool:
    return all(importlib.util.find_spec(module) for module in modules)
